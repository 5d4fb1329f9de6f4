/** Fields that hold any number of items: a table's rows, and a system's parts. */

import { control, idOf, isSimple } from "./controls.js";
import { button, h, row, table, unseen } from "./dom.js";
import { fields, nameAdder, namesIn } from "./fields.js";
import { child } from "./pointers.js";
import { resolve } from "./schema.js";
import { label } from "./words.js";

/** @typedef {import("./schema.js").Schema} Schema */
/** @typedef {import("./draft.js").Draft} Draft */

/**
 * The columns that are always in view. Any other field becomes one once a row uses it.
 * @type {Record<string, string[]>}
 */
const COLUMNS = {
  LifeRow: ["time", "failed", "count", "group"],
  DegradationReading: ["unit", "time", "value"],
  ProfilePart: ["share"],
  Population: ["name", "failures", "total_time"],
  PlannedPart: ["name", "quantity", "shape", "unit_cost"],
  TestedPart: ["name", "quantity", "shape", "trials", "failures"],
  Task: ["name", "demands", "test_cost"],
  FailureFreeTask: ["name", "demands", "test_cost"],
  MinimumCostTask: ["name", "demands", "test_cost", "failure_cost"],
};

/**
 * The pointers of a list's items. Each is in the request even while it is empty, so that the
 * service's errors point at the right one.
 * @param {Draft} draft
 * @param {string} pointer
 */
export function itemsAt(draft, pointer) {
  /** @type {string[]} */
  const places = (draft.get(pointer) ?? []).map(
    (/** @type {unknown} */ _, /** @type {number} */ index) => child(pointer, index),
  );
  if (places.length) draft.shown.set(pointer, { value: [] });
  for (const place of places) draft.shown.set(place, { value: {} });
  return places;
}

/**
 * @param {Record<string, any>[]} items
 * @returns {string[]}
 */
export const covariatesIn = (items = []) => [
  ...new Set(items.flatMap((item) => Object.keys(item.covariates ?? {}))),
];

/** @type {import("./fields.js").Editor} */
export function rows(draft, schema, pointer) {
  const model = resolve(schema.items ?? {}), properties = { ...model.properties };
  // A belief's points are reliabilities or lives, as the field beside them says.
  if (draft.get(pointer.replace(/points$/, "of")) === "reliability") {
    properties.value = properties.probability;
  }
  const places = itemsAt(draft, pointer), usual = COLUMNS[model.model ?? ""] ?? namesIn(model);
  const rest = namesIn(model).filter((name) => !usual.includes(name) && name !== "covariates");
  const used = rest.filter((name) =>
    isSimple(resolve(properties[name])) && places.some((place) => draft.holds(child(place, name)))
  );
  const columns = [...usual, ...used], others = rest.filter((name) => !used.includes(name));
  const ofJob = model.model === "ProfilePart" ? draft.job?.covariates ?? [] : [];
  const covariates = [...new Set([...ofJob, ...covariatesIn(draft.get(pointer))])];
  const lines = places.flatMap((place, index) => {
    const title = `row ${index + 1}`;
    /** @type {(schema: Schema, pointer: string, heading: string) => HTMLElement} */
    const cell = (schema, pointer, heading) =>
      control(draft, schema, pointer, { "aria-label": `${heading}, ${title}` });
    const cells = [
      ...columns.map((name) => cell(resolve(properties[name]), child(place, name), label(name))),
      ...covariates.map((name) =>
        cell({ type: "number" }, child(`${place}/covariates`, name), name)
      ),
    ];
    const [toggle, more] = unfolding(draft, model, place, title, others);
    const remove = removal(title, () => removeItem(draft, pointer, index));
    const line = row([...cells, h("span", { class: "tools" }, toggle, remove)]);
    line.dataset.pointer = place;
    if (!more) return [line];
    const adder = properties.covariates && nameAdder(draft, `${place}/covariates`, "");
    const wide = h("td", { colspan: String(cells.length + 1) }, more, adder);
    return [line, h("tr", { class: "more" }, wide)];
  });
  const headings = [...columns.map(label), ...covariates, unseen("Actions")];
  return [
    places.length > 0 && table(`Rows of ${pointer.split("/").at(-1)}`, headings, lines),
    button("Add a row", () => addItem(draft, pointer, {}), { class: "small" }),
  ];
}

/**
 * One element of a system, and those below it.
 * @param {Draft} draft
 * @param {Schema} model
 * @param {string} pointer
 * @returns {HTMLElement}
 */
export function element(draft, model, pointer) {
  const below = `${pointer}/children`, places = itemsAt(draft, below);
  const name = String(draft.get(`${pointer}/name`) || "this element");
  const structure = draft.get(`${pointer}/structure`);
  const own = ["name", places.length ? "structure" : "quantity"];
  if (places.length && structure === "k_of_n") own.push("k");
  if (places.length && structure === "paths") own.push("paths");
  const others = namesIn(model)
    .filter((each) => ![...own, "structure", "k", "paths", "children"].includes(each));
  const inSeries = { ...model.properties?.structure, "x-default": "series" };
  const shown = { ...model, properties: { ...model.properties, structure: inSeries } };
  const main = fields(draft, shown, pointer, own);
  const [toggle, more] = unfolding(draft, model, pointer, name, others);
  const [, siblings, index] = /^(.*\/children)\/(\d+)$/.exec(pointer) ?? [];
  const tools = [
    button("Add a part", () => addItem(draft, below, {}), {
      class: "small",
      "aria-label": `Add a part to ${name}`,
    }),
    toggle,
    siblings && removal(name, () => removeItem(draft, siblings, Number(index))),
  ];
  return h(
    "li",
    {},
    h(
      "div",
      { class: "element", "data-pointer": pointer },
      main,
      h("span", { class: "tools" }, tools),
      more,
    ),
    places.length > 0 && h("ul", {}, places.map((place) => element(draft, model, place))),
  );
}

/**
 * An item's "More" button, and the fields that it unfolds. They stay in view while any is in use.
 * @param {Draft} draft
 * @param {Schema} model
 * @param {string} pointer
 * @param {string} title
 * @param {string[]} names
 */
function unfolding(draft, model, pointer, title, names) {
  if (!names.length && !model.properties?.covariates) return [];
  const toggle = () => {
    if (!draft.unfolded.delete(pointer)) draft.unfolded.add(pointer);
    draft.redraw();
  };
  const isUsed = names.some((name) => draft.holds(child(pointer, name)));
  const isOpen = isUsed || draft.unfolded.has(pointer);
  return [
    button("More", toggle, {
      class: `small ${isUsed ? "used" : ""}`,
      id: `${idOf(pointer)}-more`,
      "aria-label": `More for ${title}`,
      "aria-expanded": String(isOpen),
    }),
    isOpen && fields(draft, model, pointer, names),
  ];
}

/**
 * @param {string} title
 * @param {() => void} remove
 */
export const removal = (title, remove) =>
  button("×", remove, { class: "small", "aria-label": `Remove ${title}`, title: "Remove" });

/**
 * @param {Draft} draft
 * @param {string} pointer
 * @param {object} item
 */
export function addItem(draft, pointer, item) {
  const items = draft.get(pointer) ?? [];
  draft.reshape(pointer, [...items, item], child(pointer, items.length));
}

/**
 * @param {Draft} draft
 * @param {string} pointer
 * @param {number} index
 */
export function removeItem(draft, pointer, index) {
  draft.discard(pointer, draft.get(pointer).toSpliced(index, 1));
}
