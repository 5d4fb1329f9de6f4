/** An answer on the screen: its statement, its warnings, and then its report. */

import { urlOf } from "./api.js";
import { button, h, save } from "./dom.js";
import { plain } from "./words.js";

// On screen, the page around the frame already shows these.
const FRAMED = `@media screen {
  html { overflow: auto hidden; }
  body { max-width: none; margin: 0; padding: 0; font-size: 11pt; }
  .opening, .signatures { display: none; }
}`;

/** @param {{detail: string}[]} warnings */
export const warningList = (warnings) =>
  warnings.length > 0 && h(
    "ul",
    { class: "warnings", "aria-label": "Warnings" },
    warnings.map((warning) => h("li", {}, plain(warning.detail))),
  );

/** @param {any} result */
export function opening(result) {
  const isAdverse = (result.outcome ?? "demonstrated") !== "demonstrated" ||
    result.warnings.some((/** @type {{effect: string}} */ each) => each.effect !== "note");
  return [
    h("p", { class: `statement ${isAdverse ? "adverse" : ""}` }, result.statement),
    warningList(result.warnings),
  ];
}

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
    button("Save report", () => save(new Blob([html], { type: "text/html" }), `${file}.html`)),
    button("Save JSON", () => save(new Blob([JSON.stringify(result)]), `${file}.json`)),
    ...moreActions,
  ];
  return [h("div", { class: "actions" }, actions), frame];
}
