/** Starting a job, following it, and listing them all. */

import { opening, report } from "./answer.js";
import { curl, read, Refusal, send } from "./api.js";
import { button, copyButton, fill, h, heading, messageOf, save } from "./dom.js";
import { Draft } from "./draft.js";
import { recordList } from "./lists.js";
import { addressOf, questionAt } from "./questions.js";
import { answerRemedies } from "./remedies.js";
import { operation } from "./schema.js";
import { label, plain, when } from "./words.js";

const REFRESH_SECONDS = 0.5;
/** @type {Record<string, string>} */
const DOING = {
  queued: "Waiting for a worker…",
  compilation:
    "Compiling the sampler for this machine. That takes up to a minute, and is done once.",
  running: "Sampling…",
};

/** @param {{kind: string}} job */
const titleOf = (job) => questionAt(`/jobs/${job.kind}`)?.title ?? label(job.kind);

/**
 * @param {string} path
 * @param {Record<string, unknown>} request
 * @param {string} [then] The address of a form to open, with this job in it, once it has succeeded.
 */
export async function startJob(path, request, then) {
  const job = await read(`/v1${path}`, { json: request });
  location.hash = `#/job/${job.id}${then ? `?${new URLSearchParams({ then })}` : ""}`;
  // The service gives a request back with all its rows, so this tab remembers it as it was typed.
  try {
    sessionStorage.setItem(`request ${job.id}`, JSON.stringify(request));
  } catch { /* The job runs all the same. */ }
}

export async function jobsScreen() {
  const line = (/** @type {any} */ job) => [
    h("a", { href: `#/job/${job.id}` }, titleOf(job)),
    job.reference,
    h("span", { class: `badge ${job.status}` }, label(job.status)),
    when(job.created_at),
  ];
  const empty = "No job has run yet. Start from a question, or from your data.";
  const headings = ["Analysis", "Reference", "Status", "Submitted"];
  return [heading("Jobs"), await recordList("/v1/jobs", headings, line, empty)];
}

/**
 * @param {string} id
 * @param {AbortSignal} left
 * @param {URLSearchParams} query
 */
export async function jobScreen(id, left, query) {
  const route = `/v1/jobs/${id}`, job = await read(route);
  const panel = h("section", { class: "answer alone", "aria-label": "Answer" });
  follow(route, job, panel, left, query.get("then")).catch((error) =>
    fill(panel, h("p", { class: "refusal" }, messageOf(error)))
  );
  const lead = [job.reference, `Submitted ${when(job.created_at)}`].filter(Boolean).join(" · ");
  return [heading(titleOf(job)), h("p", { class: "lead" }, lead), panel];
}

/**
 * @param {string} route
 * @param {any} job
 * @param {HTMLElement} panel
 * @param {AbortSignal} signal
 * @param {string | null} then
 */
async function follow(route, job, panel, signal, then) {
  const said = h("div", { role: "status" }), bar = h("progress", { "aria-label": "Progress" });
  const cancel = button("Cancel", () => send(`${route}/cancel`, { method: "POST" }));
  const running = h("div", { class: "actions" }, bar, cancel);
  fill(panel, said, running);
  const say = (/** @type {string} */ text) =>
    said.textContent === text || fill(said, h("p", {}, text));
  while (!job.finished_at) {
    if (job.status === "running") bar.value = job.progress;
    try {
      say(DOING[job.waiting_for ?? job.status]);
      job = await read(`${route}?wait=${REFRESH_SECONDS}`, { signal });
    } catch (error) {
      const isPassing = error instanceof Refusal && (!error.status || error.status >= 500);
      if (signal.aborted || !isPassing) throw error;
      say(`${error.message} Trying again…`);
      await new Promise((done) => setTimeout(done, 2000));
    }
  }
  const sent = JSON.parse(sessionStorage.getItem(`request ${job.id}`) ?? "null");
  const path = `/jobs/${job.kind}`;
  const again = sent &&
    h("a", { class: "button", href: addressOf(path, sent) }, "Change the inputs");
  if (job.status !== "succeeded") {
    fill(
      said,
      h("p", { class: "refusal" }, job.error ? plain(job.error.detail) : "The job was cancelled."),
    );
    return fill(running, again);
  }
  const result = await read(`${route}/result`, { signal });
  const isAtMean = result.warnings.some((/** @type {any} */ each) =>
    each.code === "use_conditions_missing"
  );
  const inUse = isAtMean ? {} : result.curves?.[0].covariates ?? {};
  const next = {
    job_id: job.id,
    time_unit: result.time_unit ?? undefined,
    covariates: Object.keys(inUse).length ? inUse : undefined,
  };
  if (then) {
    const [wanted, query] = then.slice(1).split("?");
    const more = JSON.parse(new URLSearchParams(query).get("request") ?? "{}");
    return location.replace(addressOf(wanted, { ...next, ...more }));
  }
  /** @type {(pointer: string, value: unknown) => void} */
  const change = (pointer, value) => {
    const draft = new Draft(sent);
    draft.set(pointer, value);
    const action = pointer === "/conditions" ? "conditions" : "run";
    location.hash = `${addressOf(path, draft.request)}&${action}`;
  };
  const remedies = (/** @type {any} */ each) =>
    sent ? answerRemedies(each, path, sent, change) : [];
  fill(said, opening(`/v1${path}`, result, remedies));
  /** @type {(text: string, wanted: string, look?: string) => HTMLElement} */
  const step = (text, wanted, look = "") =>
    h("a", { class: `button ${look}`, href: addressOf(wanted, next) }, text);
  fill(
    running,
    step("Judge a claim", "/verdicts/from-job", "primary"),
    step("Plan the next test", "/plans/from-job"),
    operation(`/v1${path}`).feedsForecasts && step("Forecast", "/forecasts/from-job"),
    again,
  );
  const draws = async () =>
    save(await (await send(`${route}/draws`)).blob(), `draws-${job.id}.csv`);
  const copying = sent ? [copyButton("Copy as curl", () => curl(`/v1${path}`, sent))] : [];
  const html = await (await send(`${route}/report`, { signal })).text();
  panel.append(...report(html, job.kind, result, [button("Save draws", draws), ...copying]));
}
