/** The screens for data: all data sets, and one as it was read. */

import { warningList } from "./answer.js";
import { read, Refusal, send } from "./api.js";
import { columnTable, question } from "./columns.js";
import { button, fill, h, heading, messageOf, row, table } from "./dom.js";
import { startJob } from "./jobs.js";
import { recordList } from "./lists.js";
import { addressOf, questionAt } from "./questions.js";
import { dropZone, keep, latestUpload } from "./upload.js";
import { counted, label, when } from "./words.js";

/** @typedef {import("./upload.js").Upload} Upload */

const SHOWN_ROWS = 8;

/** @param {AbortSignal} left */
export async function datasetsScreen(left) {
  const line = (/** @type {any} */ each) => [
    h("a", { href: `#/data/${each.id}` }, each.name ?? "Data"),
    ...[each.units, each.failures].map((count) => count.toLocaleString("en")),
    when(each.created_at),
  ];
  const headings = ["Data set", "Units", "Failures", "Uploaded"];
  const list = await recordList("/v1/datasets", headings, line, "Nothing has been uploaded yet.");
  return [heading("Data"), dropZone(left), list];
}

/**
 * @param {string} id Or "new", for the file that was just chosen.
 * @param {AbortSignal} left
 */
export async function datasetScreen(id, left) {
  const latest = await latestUpload(), body = h("div", { class: "reading" });
  if (id === "new" && latest) {
    await readUpload(latest, body, left);
    return [heading(latest.file.name), body];
  }
  const dataset = await read(`/v1/datasets/${id}`);
  if (latest?.id === id) {
    await readUpload(latest, body, left, dataset);
  } else {
    const rows = card("The first rows, as they were read", rowTable(rowsOf(dataset)));
    fill(body, summary(dataset), rows);
  }
  return [heading(dataset.name ?? "Data"), body];
}

/**
 * @param {Upload} upload
 * @param {HTMLElement} body
 * @param {AbortSignal} signal
 * @param {any} [dataset] What it is already known to be.
 */
async function readUpload({ file, options }, body, signal, dataset) {
  const pairs = Object.entries({ ...options, name: file.name.slice(0, 200) })
    .flatMap(([name, values]) => [values].flat().map((value) => [name, value]));
  const post = (/** @type {string} */ route) =>
    read(`${route}?${new URLSearchParams(pairs)}`, { file, signal });
  const isNew = !dataset;
  const preview = await post("/v1/files/preview").catch(() => ({ sheets: [], columns: [] }));
  let fault;
  try {
    dataset ??= await post("/v1/datasets");
  } catch (error) {
    if (signal.aborted) throw error;
    fault = (error instanceof Refusal && error.faults[0]) ||
      { pointer: "", code: "invalid-input", detail: messageOf(error) };
  }
  await keep({ file, options, id: dataset?.id });
  history.replaceState(null, "", `#/data/${dataset?.id ?? "new"}`);

  /** @type {(options: Upload["options"], focusOn?: string) => Promise<void>} */
  const reread = async (changed, focusOn) => {
    body.inert = true;
    // A reading that was corrected before anything could use it would only clutter the list.
    if (isNew && dataset) {
      await send(`/v1/datasets/${dataset.id}`, { method: "DELETE" }).catch(() => {});
    }
    await readUpload({ file, options: changed }, body, signal).catch(() => {});
    body.inert = false;
    const next = body.querySelector("#question") ??
      body.querySelector(focusOn ? `#${focusOn}` : ".primary");
    if (next instanceof HTMLElement) next.focus();
  };
  const hasColumns = preview.columns.length > 0 && dataset?.reading.layout !== "nevada_chart";
  fill(
    body,
    fault ? question(fault, preview, options, reread) : summary(dataset),
    hasColumns && card(
      "The file's first rows, and how each column is read",
      columnTable(preview, dataset?.reading ?? options, options, reread),
      Object.keys(options).length > 0 &&
        button("Undo my choices", () => reread({}), { class: "small" }),
    ),
  );
}

/**
 * @param {string} title
 * @param {import("./dom.js").Child[]} content
 */
const card = (title, ...content) => h("section", { class: "card" }, h("h2", {}, title), content);

/** @param {any} dataset */
function summary({ id, name, kind, rows, units, failures, reading, warnings }) {
  const request = {
    dataset_id: id,
    reference: name ?? undefined,
    time_unit: reading.time_unit ?? undefined,
  };
  const titleOf = (/** @type {string} */ path) => questionAt(path)?.title ?? "";
  const form = (/** @type {string} */ path, look = "") =>
    h("a", { class: `button ${look}`, href: addressOf(path, request) }, titleOf(path));
  if (kind === "measurements") {
    delete request.time_unit;
    return card(
      counted(units, "measured value") + (reading.batch_column ? ", in batches" : ""),
      warningList(warnings),
      h("div", { class: "actions" }, form("/verdicts/variables", "primary")),
    );
  }
  if (kind === "degradation") {
    return card(
      `${counted(rows, "reading")} of ${counted(units, "unit")}`,
      warningList(warnings),
      h("div", { class: "actions" }, form("/jobs/degradation", "primary")),
    );
  }
  if (kind === "repairs") {
    return card(
      `${counted(failures, "repair")} of ${counted(units, "system")}`,
      warningList(warnings),
      h("div", { class: "actions" }, form("/fits/repairs", "primary")),
    );
  }
  // Where the job needs more than the data, its form says what.
  const job = (/** @type {string} */ path) =>
    button(titleOf(path), () =>
      startJob(path, request).catch((error) => {
        if (error.status !== 422) throw error;
        location.hash = `${addressOf(path, request)}&run`;
      }));
  const statuses = (/** @type {string[]} */ values, /** @type {string} */ meaning) =>
    values.length > 0 &&
    `${meaning}: ${values.slice(0, 8).map((each) => each || "blank").join(", ")}. `;
  return card(
    `${counted(failures, "failure")} among ${counted(units, "unit")}`,
    h(
      "p",
      { class: "lead" },
      `${counted(rows, "row")}${reading.time_unit ? `, with times in ${reading.time_unit}` : ""}. `,
      statuses(reading.failed_values, "Read as failed"),
      statuses(reading.survived_values, "Read as still working"),
    ),
    warningList(warnings),
    h(
      "div",
      { class: "actions" },
      form("/fits/life", "primary"),
      reading.covariate_columns.length ? form("/jobs/life-model") : job("/jobs/life-model"),
      job("/jobs/weibull-mixture"),
      reading.group_column &&
        [job("/jobs/exponential-populations"), form("/jobs/system-reliability")],
      form("/verdicts/weibull"),
    ),
  );
}

/**
 * @param {any} dataset
 * @returns {Record<string, any>[]}
 */
function rowsOf({ data, values, batches, readings, systems }) {
  /** @type {(value: number, index: number) => object} */
  const measured = (value, index) => ({ value, ...batches && { batch: batches[index] } });
  return values?.slice(0, SHOWN_ROWS).map(measured) ?? readings ?? systems ?? data;
}

/** @param {Record<string, any>[]} data */
function rowTable(data) {
  const rows = data.slice(0, SHOWN_ROWS).map(({ covariates, ...own }) =>
    new Map([
      ...Object.entries(own).map(([name, value]) => /** @type {const} */ ([label(name), value])),
      ...Object.entries(covariates ?? {}),
    ])
  );
  const names = [...new Set(rows.flatMap((each) => [...each.keys()]))];
  const text = (/** @type {unknown} */ value) =>
    typeof value === "boolean" ? value ? "yes" : "no" : String(value ?? "");
  return table(
    "The first rows",
    names,
    rows.map((each) => row(names.map((name) => text(each.get(name))))),
  );
}
