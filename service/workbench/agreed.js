/** From a plan to its verdict: at once, or later from a saved plan. */

import { send } from "./api.js";
import { button, h } from "./dom.js";
import { addressOf } from "./questions.js";
import { counted } from "./words.js";

/** @typedef {{path: string, body: Record<string, any>}} VerdictRequest */

const MARK = "zerofail-verdict-request", KEPT_DAYS = 730;

/** @param {VerdictRequest} wanted */
export const verdictAddress = ({ path, body }) => addressOf(path.replace(/^\/v1/, ""), body);

/**
 * @param {any} result
 * @param {() => string | undefined} legOf The programme's leg that the plan is, by then.
 * @returns {import("./dom.js").Child}
 */
export function nextSteps({ verdict_request: wanted }, legOf) {
  if (!wanted) return null;
  const { job_id } = wanted.body;
  /** @type {HTMLButtonElement} */
  const keep = button("Keep its job for two years", async () => {
    await send(`/v1/jobs/${job_id}/keep?days=${KEPT_DAYS}`, { method: "POST" });
    keep.textContent = "Kept for two years";
  });
  const href = verdictAddress(wanted),
    onclick = (/** @type {any} */ event) => {
      const leg = legOf();
      if (leg) event.currentTarget.href = `${href}&${new URLSearchParams({ leg })}`;
    };
  return h(
    "div",
    { class: "actions next" },
    h("a", { class: "button primary", href, onclick }, "Judge this test"),
    job_id && keep,
    h(
      "span",
      {},
      "To judge it later, keep this plan's link, or save it and drop it on the first screen.",
    ),
  );
}

/**
 * A report from which the verdict can be opened.
 * @param {string} html
 * @param {any} result
 */
export function withVerdictRequest(html, { verdict_request: wanted }) {
  if (!wanted) return html;
  const mark = h("meta", { name: MARK, content: encodeURIComponent(JSON.stringify(wanted)) });
  return html.replace("</head>", () => `${mark.outerHTML}</head>`);
}

/**
 * The address of the verdict, if this file is a saved plan.
 * @param {File} file
 */
export async function verdictOfSaved(file) {
  if (!/\.(json|html?)$/i.test(file.name)) return undefined;
  const text = await file.text();
  const marked = new RegExp(`name="${MARK}" content="([^"]*)"`).exec(text);
  try {
    const wanted = marked
      ? JSON.parse(decodeURIComponent(marked[1]))
      : JSON.parse(text).verdict_request;
    return verdictAddress(wanted);
  } catch {
    throw new Error("That is not a saved test plan. Choose one that was saved from a plan's page.");
  }
}

/**
 * Fills in a test that went to plan, which the engineer can then correct.
 * @param {string} path
 * @param {import("./draft.js").Draft} draft
 */
export function asPlanned(path, draft) {
  if (path === "/verdicts/system") return allAsPlanned(draft);
  const { plan, data, dataset_id, total_time, trials, failures } = draft.request;
  const isTold = [data, dataset_id, total_time, trials, failures].some((each) =>
    each !== undefined
  );
  if (!plan || isTold || path === "/verdicts/variables") return null;
  const { sample_size: count, test_time: time } = plan;
  const happened = path === "/verdicts/mtbf"
    ? { total_time: plan.total_time, failures: 0 }
    : path === "/verdicts/attribute"
    ? { trials: count, failures: 0 }
    : { data: [{ time, failed: false, count }] };
  const given = Object.values(happened.data?.[0] ?? happened);
  if (given.some((each) => each === undefined || typeof each === "string")) return null;
  const fillIn = () => {
    for (const [name, value] of Object.entries(happened)) {
      draft.reshape(`/${name}`, value, `/${name}`);
    }
  };
  const subject = time ? `All ${counted(Number(count), "unit")}` : "It";
  return h(
    "div",
    { class: "actions" },
    button(`${subject} ran as planned, with no failure`, fillIn),
  );
}

/**
 * The same for a system, in which each part has a plan of its own.
 * @param {import("./draft.js").Draft} draft
 */
function allAsPlanned(draft) {
  const { parts = [], whole_systems: whole, data, dataset_id } = draft.request;
  /** @type {[string, any][]} */
  const subjects = [
    ...parts.map((
      /** @type {any} */ each,
      /** @type {number} */ index,
    ) => [`/parts/${index}`, each]),
    ["/whole_systems", { name: "system", ...whole }],
  ].filter(([, each]) => each.plan);
  const isTold = data || dataset_id || subjects.some(([, each]) => each.trials);
  if (isTold || !subjects.length) return null;
  const fillIn = () => {
    const rows = [];
    for (
      const [pointer, { name: group, plan: { sample_size: count, test_time: time } }] of subjects
    ) {
      if (time) rows.push({ group, time, failed: false, count });
      else draft.set(`${pointer}/trials`, count);
    }
    draft.reshape("/data", rows.length ? rows : undefined);
  };
  return h(
    "div",
    { class: "actions" },
    button("Every test ran as planned, with no failure", fillIn),
  );
}
