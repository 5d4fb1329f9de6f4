/** The screen of one question: its form, and beside that its answer. */

import { nextSteps } from "./agreed.js";
import { opening, report } from "./answer.js";
import { curl, read, Refusal, send } from "./api.js";
import { button, copyButton, fill, h, heading, messageOf } from "./dom.js";
import { Draft } from "./draft.js";
import { mark, unreadable } from "./faults.js";
import { Form } from "./form.js";
import { startJob } from "./jobs.js";
import { addressOf } from "./questions.js";
import { answerRemedies } from "./remedies.js";
import { operation } from "./schema.js";
import { label, plain } from "./words.js";

/** @typedef {import("./questions.js").Question} Question */

const PAUSE_MS = 250;
const SOURCES = ["/data", "/values", "/readings", "/systems"];

/**
 * @param {Question} question
 * @param {URLSearchParams} query
 * @param {AbortSignal} left
 */
export async function askScreen(question, query, left) {
  const route = `/v1${question.path}`, { schema, examples, datasetKind } = operation(route);
  const isJob = question.path.startsWith("/jobs/");
  const draft = new Draft(await firstRequest(examples, query, left));
  await listRecords(draft, schema, datasetKind);
  await learnOfJob(draft);
  const form = new Form(
    question,
    withUsual(schema, question.usual?.({})),
    draft,
    query.get("solve"),
  );
  const answer = h("section", { class: "answer", "aria-label": "Answer" });
  const said = h("div", { "aria-live": "polite" }), shown = h("div");
  const toSend = () => ({ ...question.usual?.(draft.request), ...draft.request });
  /** @type {(pointer: string, value: unknown) => unknown} */
  const change = (pointer, value) =>
    pointer === "/conditions" ? form.goTo(pointer) : draft.reshape(pointer, value);
  const sharing = () => [
    copyButton("Copy link", () => location.href),
    copyButton("Copy as curl", () => curl(route, toSend())),
  ];
  let current = new AbortController(), timer = 0;
  left.addEventListener("abort", () => current.abort());

  /** @param {unknown} error */
  function refuse(error) {
    const isAbsent = (/** @type {string} */ pointer) =>
      SOURCES.includes(pointer) && !draft.get(pointer) && !draft.request.dataset_id;
    const faults = (error instanceof Refusal ? error.faults : [])
      .map((each) => isAbsent(each.pointer) ? { ...each, code: "missing" } : each);
    mark(form.element, faults);
    fill(said, complaint(error, faults, form));
    fill(shown);
  }

  function check() {
    const errors = unreadable(form.element);
    if (errors.length) throw new Refusal({ status: 422, detail: "", errors });
    mark(form.element, []);
  }

  /** @param {AbortSignal} signal */
  async function solve(signal) {
    check();
    const sending = { json: toSend(), signal };
    const result = await read(route, sending);
    form.showResult(result);
    const remedies = (/** @type {any} */ each) =>
      answerRemedies(each, question.path, draft.request, change);
    fill(said, opening(route, result, remedies), nextSteps(result)).classList.remove("stale");
    const html = await (await send(`${route}?format=html`, sending)).text();
    fill(shown, report(html, question.path.replaceAll("/", "-").slice(1), result, sharing()));
  }

  /** @param {boolean} isStale */
  function setStale(isStale) {
    answer.ariaBusy = String(isStale);
    for (const part of [said, shown]) part.classList.toggle("stale", isStale);
    shown.inert = isStale;
  }

  function refresh() {
    if (left.aborted) return;
    history.replaceState(null, "", addressOf(question.path, draft.request, form.solve));
    current.abort();
    clearTimeout(timer);
    if (isJob) {
      mark(form.element, unreadable(form.element));
      return fill(
        said,
        h(
          "p",
          { class: "hint" },
          "This analysis runs as a job, usually for a few seconds. Its report is kept under Jobs.",
        ),
      );
    }
    const { signal } = current = new AbortController();
    form.showResult({});
    setStale(true);
    timer = setTimeout(async () => {
      if (Object.keys(draft.request).length) {
        await solve(signal).catch((error) => signal.aborted || refuse(error));
      } else {
        mark(form.element, []);
        fill(said, h("p", { class: "hint" }, "The answer appears here as you type."));
        fill(shown);
      }
      if (!signal.aborted) setStale(false);
    }, PAUSE_MS);
  }

  async function run() {
    try {
      check();
      await startJob(question.path, draft.request);
    } catch (error) {
      refuse(error);
    }
  }

  draft.redraw = (focusOn) => form.draw(focusOn);
  draft.onEdit = (pointer) => {
    if (pointer === "/job_id") learnOfJob(draft).then(() => form.draw());
    form.showUnits();
    refresh();
  };
  form.draw();
  if (query.has("conditions")) setTimeout(() => form.goTo("/conditions"));
  if (isJob) {
    fill(
      shown,
      h("div", { class: "actions" }, button("Run", run, { class: "primary" }), sharing()),
    );
    answer.append(shown, said);
    answer.classList.add("run");
  } else {
    answer.append(said, shown);
  }
  refresh();
  if (query.has("run") && isJob) await run();
  const links = examples.map(({ summary }, number) =>
    h("a", { href: `#${question.path}?example=${number}` }, summary)
  );
  return [
    heading(question.title),
    h("p", { class: "lead" }, question.asks, question.says && ` ${question.says}`),
    h("p", { class: "examples" }, h("span", {}, "Examples"), links),
    h("div", { class: "bench" }, form.element, answer),
  ];
}

/**
 * @param {ReturnType<typeof operation>["examples"]} examples
 * @param {URLSearchParams} query
 * @param {AbortSignal} signal
 * @returns {Promise<Record<string, any>>}
 */
async function firstRequest(examples, query, signal) {
  const example = examples[Number(query.get("example") ?? -1)]?.value;
  if (!example) return { ...JSON.parse(query.get("request") ?? "{}") };
  if (!example.job_id) return example;
  const source = "/v1/jobs/exponential-populations";
  let job = await read(source, { json: operation(source).examples[0].value, signal });
  while (!job.finished_at) job = await read(`/v1/jobs/${job.id}?wait=60`, { signal });
  return { ...example, job_id: job.id };
}

/**
 * Plans answer without Redis, so a list that cannot be had is left empty.
 * @param {Draft} draft
 * @param {import("./schema.js").Schema} model
 * @param {string} kind
 */
async function listRecords(draft, { properties = {} }, kind) {
  const items = (/** @type {string} */ path) => read(path).then((page) => page.items, () => []);
  if (properties.job_id) draft.known.jobs = await items("/v1/jobs?status=succeeded");
  if (!properties.dataset_id && !properties.prior) return;
  /** @type {any[]} */
  const datasets = await items("/v1/datasets");
  draft.known.datasets = datasets.filter((each) =>
    each.kind === kind || kind === "life" && each.life_warnings
  );
}

/** @param {Draft} draft */
async function learnOfJob(draft) {
  const id = draft.request.job_id;
  const result = id && await read(`/v1/jobs/${encodeURIComponent(id)}/result`).catch(() => ({}));
  /** @type {any[]} */
  const groups = result?.populations ?? result?.elements ?? [];
  draft.known.groups = groups.map((each) => each.name);
  draft.known.covariates = Object.keys(
    (result?.curves ?? groups[0]?.curves)?.[0]?.covariates ?? {},
  );
}

/**
 * The model, showing the page's own defaults in place of the API's.
 * @param {import("./schema.js").Schema} model
 * @param {Record<string, unknown>} usual
 */
function withUsual(model, usual = {}) {
  const properties = { ...model.properties };
  for (const [name, value] of Object.entries(usual)) {
    properties[name] = { ...properties[name], "x-default": value };
  }
  return { ...model, properties };
}

/**
 * @param {unknown} error
 * @param {import("./api.js").Fault[]} faults
 * @param {Form} form
 */
function complaint(error, faults, form) {
  const items = new Map(faults.map(({ pointer, code, detail }) => {
    const name = label(pointer.split("/").findLast((part) => !/^\d+$/.test(part)) ?? "");
    const text = code === "missing" ? `Still needed: ${name}.` : plain(detail);
    const canPredict = pointer === "/design_life" && code === "no-plan" &&
      form.model.properties?.allow_extrapolation;
    const predict = () => form.draft.reshape("/allow_extrapolation", true);
    const naming = { class: "small", "aria-label": `Go to ${name}` };
    const remedy = canPredict
      ? button("Give it as a prediction", predict, { class: "small" })
      : name && button(name, () => form.goTo(pointer), naming);
    return [text, h("li", {}, text, " ", remedy)];
  }));
  const lines = items.size ? [...items.values()] : [h("li", {}, messageOf(error))];
  return h("div", { class: "refusal" }, h("h2", {}, "No answer yet"), h("ul", {}, lines));
}
