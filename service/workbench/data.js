/** The screens for data: all data sets, and one as it was read. */

import { read, Refusal, send } from "./api.js";
import { columnTable, kindMenu, KINDS, question } from "./columns.js";
import { button, fill, h, heading, messageOf, row, table } from "./dom.js";
import { recordList } from "./lists.js";
import { fileRemedies } from "./remedies.js";
import { summary } from "./summary.js";
import { dropZone, keep, latestUpload } from "./upload.js";
import { label, when } from "./words.js";

/** @typedef {import("./upload.js").Upload} Upload */

const SHOWN_ROWS = 8;

/** @param {AbortSignal} left */
export async function datasetsScreen(left) {
  const line = (/** @type {any} */ each) => [
    h("a", { href: `#/data/${each.id}` }, each.name ?? "Data"),
    KINDS[each.kind],
    each.units.toLocaleString("en"),
    when(each.created_at),
  ];
  const headings = ["Data set", "Holds", "Units", "Uploaded"];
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
    const again = h("p", { class: "hint" }, "To read this file in another way, upload it again.");
    fill(body, summary(dataset), rows, again);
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
    fault
      ? question(fault, preview, options, reread)
      : summary(dataset, (each) => fileRemedies(each, dataset, options, reread)),
    hasColumns && card(
      "The file's first rows, and how each column is read",
      kindMenu(dataset?.kind ?? options.kind, options, reread),
      columnTable(
        preview,
        dataset?.reading ?? options,
        dataset?.kind ?? options.kind,
        options,
        reread,
      ),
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
