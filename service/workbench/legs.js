/** The programme that this browser is working on, and its file. */

import { read, Refusal, urlOf } from "./api.js";
import { button, fill, h } from "./dom.js";
import { put } from "./pointers.js";
import { questionAt } from "./questions.js";

/**
 * @typedef {object} Leg
 * @property {string} key By which a form finds it again.
 * @property {string} name
 * @property {string} [requirement]
 * @property {string} path
 * @property {Record<string, any>} body
 * @property {Record<string, any>} [rows] In a file: its body, with its data sets' rows copied in.
 * @property {{path: string, body: unknown}} [job] In a file: the request of the job that it names.
 */

/** @typedef {{reference?: string, details?: Record<string, string>, items: Leg[]}} Programme */

const KEY = `zerofail programme ${urlOf("/")}`, FORMAT = "zerofail-programme", VERSION = 1;
/** Where a draft notes the leg that its form was opened for. No control shows it. */
export const LEG = "/leg of the programme";

/** @returns {Programme} */
export const current = () => JSON.parse(localStorage.getItem(KEY) ?? '{"items": []}');

/** @param {Programme} programme */
export function keep(programme) {
  try {
    localStorage.setItem(KEY, JSON.stringify(programme));
  } catch {
    throw new Error("The browser has no room for this. Upload long data as a file, and use that.");
  }
}

/**
 * Another tab may have changed it, so each change starts from what is kept.
 * @param {(programme: Programme) => unknown} edit
 */
export function change(edit) {
  const programme = current();
  edit(programme);
  keep(programme);
}

const newKey = () => `${Date.now()} ${Math.random()}`;

/**
 * What puts a form's answer into the programme.
 * @param {string} path The question's.
 * @param {Record<string, any>} body
 * @param {import("./draft.js").Draft} draft
 * @param {() => unknown} keepDraft
 */
export function programmeActions(path, body, draft, keepDraft) {
  const actions = h("div", { class: "actions" }), sent = { path: `/v1${path}`, body };
  const own = current().items.find(({ key }) => key === draft.get(LEG));
  const done = (/** @type {string} */ text) =>
    fill(actions, h("span", { role: "status" }, text), h("a", { href: "#/programme" }, "See it"));
  const add = () => {
    const key = newKey(), wanted = body.reference ?? questionAt(path)?.title;
    change(({ items }) => items.push({ key, name: freeName(wanted, items), ...sent }));
    put(draft.entries, LEG, key);
    keepDraft();
    done("Added to the programme.");
  };
  const replace = () => {
    change(({ items }) => {
      const index = items.findIndex(({ key }) => key === own?.key);
      if (index < 0) throw new Error("That leg has been removed. Add this as a new one.");
      const { key, name, requirement } = items[index];
      items[index] = { key, name, requirement, ...sent };
    });
    done("The programme now has this answer.");
  };
  return fill(
    actions,
    own && button(`Put in the programme, as “${own.name}”`, replace, { class: "primary" }),
    button(own ? "Add as a new leg" : "Add to the programme", add),
  );
}

/**
 * @param {string} wanted
 * @param {Leg[]} items
 */
function freeName(wanted, items) {
  const taken = new Set(items.map(({ name }) => name));
  let name = wanted;
  for (let number = 2; taken.has(name); number++) name = `${wanted.slice(0, 190)} ${number}`;
  return name;
}

/**
 * The request for these legs.
 * @param {Programme} programme
 */
export const requestOf = ({ reference, details, items }) => ({
  reference: reference || undefined,
  details,
  items: items.map(({ name, requirement, path, body }) => ({
    name,
    requirement: requirement || undefined,
    path,
    body,
  })),
});

/**
 * Data sets and jobs stay on their server, and expire. So the file has a copy of each.
 * @param {Programme} programme
 */
export async function fileOf(programme) {
  const items = [];
  for (const leg of programme.items) items.push({ ...leg, ...await copiesFor(leg) });
  const content = { format: FORMAT, version: VERSION, ...programme, items };
  return new Blob([JSON.stringify(content)], { type: "application/json" });
}

/** @param {any[]} warnings */
const doubts = (warnings) =>
  warnings.filter(({ effect }) => effect !== "note").map(({ code }) => code).join();

/**
 * A copy would lose any doubt that came from reading a file. So none is made where there is one.
 * @param {Leg} leg
 * @returns {Promise<Partial<Leg>>}
 */
async function copiesFor({ path, body }) {
  const rows = structuredClone(body),
    holders = [rows, rows.prior].filter((each) => each?.dataset_id);
  try {
    let job;
    if (body.job_id) {
      const at = `/v1/jobs/${encodeURIComponent(body.job_id)}`;
      const [{ kind }, result] = await Promise.all([read(at), read(`${at}/result`)]);
      if (result.provenance.files && doubts(result.warnings)) return {};
      job = { path: `/v1/jobs/${kind}`, body: await read(`${at}/request`) };
    }
    if (!holders.length) return { job };
    const answer = await read(path, { json: body });
    for (const holder of holders) await copyRows(holder, rows, path);
    rows.time_unit = answer.time_unit ?? undefined;
    if (answer.value_unit) rows.value_unit = answer.value_unit;
    const copy = await read(path, { json: rows });
    return { job, ...doubts(copy.warnings) === doubts(answer.warnings) && { rows } };
  } catch (error) {
    if (error instanceof Refusal && error.status >= 400 && error.status < 500) return {};
    throw error;
  }
}

/**
 * @param {Record<string, any>} holder The request, or its earlier tests.
 * @param {Record<string, any>} request
 * @param {string} path
 */
async function copyRows(holder, request, path) {
  const dataset = await read(`/v1/datasets/${encodeURIComponent(holder.dataset_id)}`);
  delete holder.dataset_id;
  const names = {
    "/v1/verdicts/variables": ["values", "batches"],
    "/v1/fits/repairs": ["systems"],
  };
  for (const name of names[/** @type {keyof names} */ (path)] ?? ["data"]) {
    holder[name] = dataset[name] ?? undefined;
  }
  const label = holder === request ? "Rows copied from" : "Earlier rows copied from";
  const file = [dataset.name, dataset.sha256 && `SHA-256 ${dataset.sha256}`].filter(Boolean);
  if (file.length) request.details = { ...request.details, [label]: file.join(", ") };
}

/**
 * The programme in a saved file, or in a request for one.
 * @param {File} file
 * @returns {Promise<Programme | undefined>}
 */
export async function programmeIn(file) {
  if (!/\.json$/i.test(file.name)) return undefined;
  const content = await file.text().then(JSON.parse).catch(() => undefined);
  if (!Array.isArray(content?.items)) return undefined;
  const { version = VERSION, reference, details, items } = content;
  if (version > VERSION) throw new Error("A later release saved this programme. Open it there.");
  const isLeg = (/** @type {any} */ each) =>
    typeof each?.name === "string" && typeof each.path === "string" && each.body instanceof Object;
  if (!items.every(isLeg)) {
    throw new Error("That file has no requests in it. Choose one from “Save programme”.");
  }
  return {
    reference,
    details,
    items: items.map((/** @type {Leg} */ each) => ({ ...each, key: newKey() })),
  };
}

/**
 * Makes it the current programme, and keeps the one that it displaces.
 * @param {Programme} programme
 */
export function open(programme) {
  displaced = current().items.length ? current() : undefined;
  keep(programme);
}

/** @type {Programme | undefined} */
export let displaced;

/**
 * Puts a leg's copies in place of a data set or a job that this server does not have.
 * @param {Leg} leg
 */
export async function restore({ key, body, rows, job }) {
  const restored = { ...rows ?? body };
  if (job) {
    let run = await read(job.path, { json: job.body });
    while (!run.finished_at) run = await read(`/v1/jobs/${run.id}?wait=60`);
    restored.job_id = run.id;
  }
  change(({ items }) =>
    Object.assign(items.find((each) => each.key === key) ?? {}, { body: restored })
  );
}
