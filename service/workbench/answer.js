/** An answer on the screen: its statement, its warnings, and then its report. */

import { withVerdictRequest } from "./agreed.js";
import { urlOf } from "./api.js";
import { button, h, save } from "./dom.js";
import { outcomeHeading } from "./schema.js";
import { plain } from "./words.js";

// On screen, the page around the frame already shows these.
const FRAMED = `@media screen {
  html { overflow: auto hidden; }
  body { max-width: none; margin: 0; padding: 0; font-size: 11pt; }
  .opening, .signatures { display: none; }
}`;

/**
 * @param {any[]} warnings
 * @param {(warning: any) => import("./dom.js").Child[]} remedies
 */
export function warningList(warnings, remedies = () => []) {
  const item = (/** @type {any} */ warning) => {
    const controls = remedies(warning).filter(Boolean);
    return h(
      "li",
      { class: warning.effect },
      plain(warning.detail),
      controls.length > 0 && h("div", { class: "actions" }, controls),
    );
  };
  return warnings.length > 0 &&
    h("ul", { class: "warnings", "aria-label": "Warnings" }, warnings.map(item));
}

/**
 * The outcome, the statement's first sentence, and then whatever the warnings do not say.
 * @param {string} route The operation that gave the result.
 * @param {any} result
 * @param {(warning: any) => import("./dom.js").Child[]} [remedies]
 */
export function opening(route, result, remedies) {
  const { outcome, statement, warnings } = result;
  /** @type {string[]} */
  const [first, ...rest] = sentencesOf(statement);
  const warned = new Set(warnings.flatMap((/** @type {any} */ each) => sentencesOf(each.detail)));
  const isInDoubt = warnings.some((/** @type {any} */ each) => each.effect !== "note");
  const word = outcomeHeading(route, result) ?? (isInDoubt && "In doubt");
  const isAdverse = (outcome ?? "demonstrated") !== "demonstrated" || isInDoubt;
  return [
    h(
      "div",
      { class: `statement ${outcome ?? ""} ${isAdverse ? "adverse" : ""}` },
      word && h("strong", { class: "outcome" }, word),
      h("p", { class: "headline" }, plain(first)),
      h("p", { class: "grounds" }, plain(rest.filter((each) => !warned.has(each)).join(" "))),
    ),
    warningList(warnings, remedies),
  ];
}

/** @param {string} text */
export const sentencesOf = (text) => text.split(/(?<=\.) (?=[A-Z'])/);

/**
 * The report is in a frame that runs no script, and whose own policy allows its styles.
 * @param {string} html
 * @param {string} name For the saved file.
 * @param {any} result
 * @param {HTMLElement[]} moreActions
 */
export function report(html, name, result, moreActions) {
  const frame = h("iframe", {
    title: "Report",
    src: urlOf("/app/frame.html"),
    sandbox: "allow-same-origin allow-modals",
  });
  frame.addEventListener("load", () => {
    const page = /** @type {Document} */ (frame.contentDocument);
    page.documentElement.innerHTML = html;
    page.head.appendChild(page.createElement("style")).textContent = FRAMED;
    const fit = () => frame.height = String(page.documentElement.offsetHeight + 20);
    new ResizeObserver(() => requestAnimationFrame(fit)).observe(frame);
    fit();
  });
  const file = `${name}-${result.provenance.request_sha256.slice(0, 8)}`;
  const actions = [
    button("Print", () => frame.contentWindow?.print()),
    button(
      "Save report",
      () =>
        save(new Blob([withVerdictRequest(html, result)], { type: "text/html" }), `${file}.html`),
    ),
    button("Save JSON", () => save(new Blob([JSON.stringify(result)]), `${file}.json`)),
    ...moreActions,
  ];
  return [h("div", { class: "actions" }, actions), frame];
}
