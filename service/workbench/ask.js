/** The screen of one question: its form, and beside that its answer. */

import { nextSteps } from "./agreed.js";
import { opening, report } from "./answer.js";
import { curl, read, Refusal, send } from "./api.js";
import { button, copyButton, fill, h, heading } from "./dom.js";
import { Draft } from "./draft.js";
import { complaint } from "./faults.js";
import { Form } from "./form.js";
import { startJob } from "./jobs.js";
import { earlierForm, keeperOf, keptDraft, resumeAddress } from "./keeping.js";
import { LEG, programmeActions } from "./legs.js";
import { leavesOf, partsOf, put } from "./pointers.js";
import { addressOf } from "./questions.js";
import { answerRemedies } from "./remedies.js";
import { operation } from "./schema.js";
import { attributeToSources, learnOfSources, listRecords } from "./sources.js";
import { label } from "./words.js";

/** @typedef {import("./questions.js").Question} Question */

const PAUSE_MS = 250;
const ROWS = ["/data", "/values", "/readings", "/systems"];
const SOURCES = ["/job_id", "/dataset_id"];
const AS_A_JOB =
  "This analysis runs as a job, usually for a few seconds. Its report is kept under Jobs.";

/**
 * @param {Question} question
 * @param {URLSearchParams} query
 * @param {AbortSignal} left
 */
export async function askScreen(question, query, left) {
  const route = `/v1${question.path}`, { schema, examples, datasetKind } = operation(route);
  const isJob = question.path.startsWith("/jobs/");
  const kept = keptDraft(query), given = kept ? {} : await firstRequest(examples, query, left);
  const draft = kept ?? new Draft({ entries: given, solve: query.get("solve") ?? undefined });
  await listRecords(draft, schema, datasetKind);
  await learnOfSources(draft);
  left.throwIfAborted();
  if (!kept) attributeToSources(draft, JSON.parse(query.get("supplied") ?? "[]"));
  if (query.has("leg")) put(draft.entries, LEG, query.get("leg"));
  const form = new Form(question, schema, draft, !kept);
  form.draw();
  const earlier = !query.has("resume") && earlierForm(question.path);
  const notes = h("div", {}, leftOut(given, draft), earlier && offerOf(earlier, draft));
  const keep = keeperOf(question.path);
  const answer = h("section", { class: "answer", "aria-label": "Answer" });
  const said = h("div", { "aria-live": "polite" }), shown = h("div");
  /** @type {(pointer: string, value: unknown) => unknown} */
  const change = (pointer, value) =>
    pointer === "/conditions" ? form.goTo(pointer) : draft.reshape(pointer, value);
  const link = () => new URL(addressOf(question.path, draft.request, draft), location.href);
  const sharing = () => [
    copyButton("Copy link", () => link().href),
    copyButton("Copy as curl", () => curl(route, checked())),
  ];
  let current = new AbortController(), timer = 0, lookingUp = Promise.resolve();
  left.addEventListener("abort", () => current.abort());

  /** @param {unknown} error */
  function refuse(error) {
    const faults = (error instanceof Refusal ? error.faults : [])
      .flatMap((each) => asNeeded(each, form) ?? each);
    form.mark(faults);
    fill(said, complaint(error, faults, form, isJob ? run : refresh));
    if (!isJob) fill(shown);
  }

  /** The request, once every field can be read. */
  function checked() {
    const errors = draft.unreadable, detail = "Settle the marked fields first.";
    if (errors.length) throw new Refusal({ status: 422, detail, errors });
    return { ...form.usual, ...draft.request };
  }

  /** @param {AbortSignal} signal */
  async function solve(signal) {
    const sending = { json: checked(), signal };
    form.mark([]);
    const result = await read(route, sending);
    signal.throwIfAborted();
    form.showResult(result);
    const remedies = (/** @type {any} */ each) =>
      answerRemedies(each, question.path, sending.json, change);
    fill(
      said,
      opening(route, result, remedies),
      nextSteps(result, () => draft.get(LEG)),
      programmeActions(question.path, sending.json, draft, () => keep(draft)),
    );
    setStale(said, false);
    const html = await (await send(`${route}?format=html`, sending)).text();
    signal.throwIfAborted();
    fill(shown, report(html, question.path.replaceAll("/", "-").slice(1), result, sharing()));
  }

  /** @param {AbortSignal} signal */
  async function respond(signal) {
    await lookingUp;
    if (signal.aborted) return;
    if (isJob) {
      form.mark(draft.unreadable);
      fill(said, h("p", { class: "hint" }, AS_A_JOB));
    } else if (Object.keys(draft.request).length) {
      await solve(signal).catch((error) => signal.aborted || refuse(error));
    } else {
      form.mark([]);
      fill(said, h("p", { class: "hint" }, "The answer appears here as you type."));
      fill(shown);
    }
    if (signal.aborted) return;
    for (const part of [said, shown]) setStale(part, false);
    answer.ariaBusy = "false";
  }

  /** Ends whatever was under way for the form as it stood. */
  function interrupt() {
    current.abort();
    clearTimeout(timer);
    return (current = new AbortController()).signal;
  }

  function refresh() {
    const signal = interrupt();
    form.showResult({});
    answer.ariaBusy = "true";
    for (const part of isJob ? [said] : [said, shown]) setStale(part, true);
    timer = setTimeout(() => respond(signal), PAUSE_MS);
  }

  async function run() {
    await respond(interrupt());
    try {
      await startJob({ ...keep(draft), request: checked() }, left);
    } catch (error) {
      refuse(error);
    }
  }

  draft.redraw = (focusOn) => {
    form.draw(focusOn);
    keep(draft);
  };
  draft.onEdit = (pointer) => {
    if (left.aborted) return;
    if (SOURCES.includes(pointer)) {
      lookingUp = learnOfSources(draft).then(() => void (left.aborted || draft.redraw()));
    }
    keep(draft, true);
    form.showEdit(pointer);
    refresh();
  };
  keep(draft);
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
    notes,
    h("div", { class: "bench" }, form.element, answer),
  ];
}

/**
 * Where the service wants one of several fields, the form knows which of them is still empty.
 * @param {import("./api.js").Fault} fault
 * @param {Form} form
 */
function asNeeded(fault, { draft: { request, solve }, solvable }) {
  const name = fault.pointer.slice(1);
  if (request[name] !== undefined) return undefined;
  if (ROWS.includes(fault.pointer) && !request.dataset_id) return [{ ...fault, code: "missing" }];
  const empty = solvable.filter((each) => each !== solve && request[each] === undefined);
  if (!solvable.includes(name) || !empty.length) return undefined;
  return empty.map((each) => ({ ...fault, pointer: `/${each}`, code: "missing" }));
}

/**
 * An answer to what the form no longer says is dimmed, and none of its controls works.
 * @param {HTMLElement} part
 * @param {boolean} isStale
 */
function setStale(part, isStale) {
  part.classList.toggle("stale", isStale);
  part.inert = isStale;
}

/**
 * @param {ReturnType<typeof operation>["examples"]} examples
 * @param {URLSearchParams} query
 * @param {AbortSignal} signal
 * @returns {Promise<Record<string, any>>}
 */
async function firstRequest(examples, query, signal) {
  const example = examples[Number(query.get("example") ?? -1)]?.value;
  if (!example) {
    try {
      return { ...JSON.parse(query.get("request") ?? "{}") };
    } catch {
      throw new Error("This link is damaged, or was cut short. Ask for the whole of it.");
    }
  }
  if (!example.job_id) return example;
  const source = "/v1/jobs/exponential-populations";
  let job = await read(source, { json: operation(source).examples[0].value, signal });
  while (!job.finished_at) job = await read(`/v1/jobs/${job.id}?wait=60`, { signal });
  return { ...example, job_id: job.id };
}

/**
 * Says what a link holds that the form has no place for, and so will not send.
 * @param {Record<string, any>} request
 * @param {Draft} draft
 */
function leftOut(request, draft) {
  const names = leavesOf(request).filter((pointer) => !draft.shown.has(pointer))
    .map((pointer) => `“${label(partsOf(pointer).at(-1) ?? "")}”`);
  const text = `This form has no place for the link's ${[...new Set(names)].join(", ")}.`;
  return names.length > 0 && h("p", { class: "notice" }, `${text} The answer leaves that out.`);
}

/**
 * What was typed for other data is not carried over unasked, since it may be for another product.
 * @param {string} key The earlier form's.
 * @param {Draft} draft
 */
function offerOf(key, draft) {
  const source = SOURCES.find((pointer) => draft.get(pointer));
  const bringBack = () => location.hash = resumeAddress(key, source, source && draft.get(source));
  return h("p", {}, button("Bring back what I last typed here", bringBack, { class: "small" }));
}
