/** A labelled field for any schema, from a number to a table or a system's tree. */

import { control, idOf, isSimple, pastedList } from "./controls.js";
import { button, h, menu, row, table, unseen } from "./dom.js";
import { child } from "./draft.js";
import { helpFor } from "./help.js";
import { described, resolve } from "./schema.js";
import { label, when } from "./words.js";

/** @typedef {import("./schema.js").Schema} Schema */
/** @typedef {import("./draft.js").Draft} Draft */
/** @typedef {(draft: Draft, schema: Schema, pointer: string) => import("./dom.js").Child[]} Editor */

/**
 * The columns in view. A row's other fields unfold below it.
 * @type {Record<string, string[]>}
 */
const COLUMNS = {
  LifeRow: ["time", "failed", "count", "group"],
  DegradationReading: ["unit", "time", "value"],
  ProfilePart: ["share"],
  Population: ["name", "failures", "total_time"],
  Task: ["name", "demands", "test_cost"],
  FailureFreeTask: ["name", "demands", "test_cost"],
  MinimumCostTask: ["name", "demands", "test_cost", "failure_cost"],
};

const UNSHOWN = ["kind", "dataset_id", "callback_url"];
const IN_THE_TABLE_OF_CONDITIONS = ["Predict", "FitClaim"];

/**
 * The fields of a model that have these names.
 * @param {Draft} draft
 * @param {Schema} model
 * @param {string} pointer
 * @param {string[]} names
 * @returns {HTMLElement}
 */
export function fields(draft, model, pointer, names = namesIn(model)) {
  const { properties = {} } = model;
  return h(
    "div",
    { class: "fields" },
    names.map((name) => field(draft, resolve(properties[name]), child(pointer, name), name)),
  );
}

/** @param {Schema} model */
export const namesIn = (model) =>
  Object.keys(model.properties ?? {})
    .filter((name) => !UNSHOWN.includes(name))
    .filter((name) =>
      name !== "covariates" || !IN_THE_TABLE_OF_CONDITIONS.includes(model.model ?? "")
    )
    // A profile stands in for other fields, so it follows them.
    .sort((one, other) => Number(one === "use_profile") - Number(other === "use_profile"));

/**
 * @param {Draft} draft
 * @param {Schema} schema
 * @param {string} pointer
 * @param {string} name
 */
function field(draft, schema, pointer, name) {
  const id = idOf(pointer), text = label(name);
  const help = h("p", { class: "help", id: `${id}-help` }, helpFor(name, schema));
  if (name === "values" || name === "batches") {
    const isUploaded = draft.get("/dataset_id");
    if (isUploaded && name === "batches") return null;
    return h(
      "div",
      { class: `field ${isUploaded ? "wide" : "pasted"}` },
      h("label", { for: isUploaded ? idOf("/dataset_id") : id }, text),
      !isUploaded && pastedList(draft, schema, pointer, { "aria-describedby": help.id }),
      name === "values" && source(draft, pointer, "Typed or pasted here"),
      help,
    );
  }
  if (pointer === "/group") {
    const chosen = draft.get(pointer) ?? "", groups = draft.known.groups;
    if (!groups.length && !chosen) return null;
    const options = including(groups.map((each) => [each, each]), chosen);
    const choose = (/** @type {string} */ group) => draft.set(pointer, group || undefined);
    const input = menu([["", "–"], ...options], chosen, choose, { id, "data-pointer": pointer });
    return h(
      "div",
      { class: "field wide" },
      h("label", { for: id }, "Population or element"),
      input,
    );
  }
  if (name === "job_id" || isSimple(schema) && !schema.items?.enum) {
    const input = name === "job_id"
      ? jobMenu(draft, pointer)
      : control(draft, schema, pointer, { "aria-describedby": help.id });
    const kind = name === "job_id" ? "wide" : schema.type === "boolean" ? "tick" : "";
    return h("div", { class: `field ${kind}` }, h("label", { for: id }, text), input, help);
  }
  const isData = ["data", "readings", "systems"].includes(name);
  const content = (isData ? typedOrUploaded : editorOf(schema))(draft, schema, pointer);
  return h(
    "fieldset",
    { "data-pointer": pointer },
    h("legend", {}, text),
    !isData && help,
    content,
  );
}

/**
 * @param {Schema} schema
 * @returns {Editor}
 */
function editorOf(schema) {
  if (schema.oneOf) return alternatives;
  if (schema.model === "Element") {
    return (...place) => [h("ul", { class: "outline" }, element(...place))];
  }
  if (schema.properties) return (...place) => [fields(...place)];
  if (schema.propertyNames?.enum) return knownNames;
  if (!schema.items) return namedValues;
  if (schema.items.oneOf) return severalAlternatives;
  return schema.items.enum ? ticks : rows;
}

/** @type {Editor} */
function alternatives(draft, schema, pointer) {
  const title = label(pointer.split("/").at(-1) ?? "");
  return choiceOfKind(draft, schema, pointer, title, () => draft.reshape(pointer, undefined));
}

/**
 * @param {Draft} draft
 * @param {Schema} schema
 * @param {string} pointer
 * @param {string} title
 * @param {() => void} remove
 */
function choiceOfKind(draft, schema, pointer, title, remove) {
  const kinds = new Map(
    schema.oneOf?.map(resolve).map((model) => [model.properties?.kind.const ?? "", model]),
  );
  const chosen = draft.get(`${pointer}/kind`) ?? "", model = kinds.get(chosen);
  const choice = menu(
    ["", ...kinds.keys()].map((kind) => [kind, kind ? label(kind) : "None"]),
    chosen,
    (kind) => kind ? draft.reshape(pointer, { kind }) : remove(),
    { id: idOf(pointer), "aria-label": `Kind of ${title}` },
  );
  return [choice, model && fields(draft, model, pointer)];
}

/** @type {Editor} */
function severalAlternatives(draft, schema, pointer) {
  /** @type {unknown[]} */
  const items = draft.get(pointer) ?? [];
  const item = schema.items ?? {}, kind = resolve(item.oneOf?.[0] ?? {}).properties?.kind.const;
  const entries = items.map((_, index) => {
    const place = child(pointer, index), title = `model ${index + 1}`;
    const remove = () => removeItem(draft, pointer, index);
    return h(
      "fieldset",
      { "data-pointer": place },
      h("legend", {}, label(title), " ", removal(title, remove)),
      choiceOfKind(draft, item, place, title, remove),
    );
  });
  const add = () => addItem(draft, pointer, { kind });
  return [...entries, button("Add a model", add, { class: "small" })];
}

/**
 * A value for any of a fixed set of names.
 * @type {Editor}
 */
function knownNames(draft, schema, pointer) {
  const names = schema.propertyNames?.enum ?? [], item = schema.additionalProperties || {};
  const properties = Object.fromEntries(names.map((name) => [name, item]));
  return [fields(draft, { properties }, pointer)];
}

/** @type {Editor} */
function ticks(draft, schema, pointer) {
  const all = schema.items?.enum ?? [];
  const chosen = new Set(draft.get(pointer) ?? described(schema).usual);
  const boxes = all.map((name) => {
    const onchange = () => {
      if (!chosen.delete(name)) chosen.add(name);
      draft.set(pointer, chosen.size ? all.filter((each) => chosen.has(each)) : undefined);
    };
    const box = h("input", { type: "checkbox", checked: chosen.has(name), onchange });
    return h("label", {}, box, label(name));
  });
  return [h("div", { class: "ticks" }, boxes)];
}

/**
 * A value for each of some covariates.
 * @type {Editor}
 */
function namedValues(draft, schema, pointer) {
  const item = resolve(schema.additionalProperties || {});
  const name = h("input", {
    "aria-label": "Covariate",
    placeholder: "Covariate",
  });
  const add = () => {
    if (!name.value.trim()) throw new Error("Type the covariate's name first.");
    const place = child(pointer, name.value.trim());
    draft.reshape(place, draft.get(place) ?? item.enum?.[0] ?? (item.properties ? {} : ""), place);
  };
  const lines = Object.keys(draft.get(pointer) ?? {}).map((key) => {
    const place = child(pointer, key);
    return h(
      "div",
      { class: "named" },
      h("span", {}, key),
      isSimple(item)
        ? control(draft, item, place, { "aria-label": key })
        : fields(draft, item, place),
      removal(key, () => draft.reshape(place, undefined, pointer)),
    );
  });
  return [...lines, h("div", { class: "named" }, name, button("Add", add, { class: "small" }))];
}

/** @type {Editor} */
function rows(draft, schema, pointer) {
  const model = resolve(schema.items ?? {}), { properties = {} } = model;
  const columns = COLUMNS[model.model ?? ""] ?? namesIn(model);
  const others = namesIn(model).filter((name) =>
    !columns.includes(name) && !(name === "covariates" && draft.get(`${pointer}/0/covariates`))
  );
  /** @type {unknown[]} */
  const items = draft.get(pointer) ?? [];
  const covariates = Object.keys(draft.get(`${pointer}/0/covariates`) ?? {});
  const lines = items.flatMap((_, index) => {
    const place = child(pointer, index), title = `row ${index + 1}`;
    const cells = columns.map((name) =>
      control(draft, resolve(properties[name]), child(place, name), {
        "aria-label": `${label(name)}, ${title}`,
      })
    );
    for (const name of covariates) {
      const naming = { "aria-label": `${name}, ${title}` };
      cells.push(control(draft, { type: "number" }, child(`${place}/covariates`, name), naming));
    }
    const content = model.properties ? cells : [h("div", {}, namedValues(draft, model, place))];
    const more = others.length > 0 && unfolding(draft, place, title, others);
    const remove = removal(title, () => removeItem(draft, pointer, index));
    const line = row([...content, h("span", { class: "tools" }, more, remove)]);
    line.dataset.pointer = place;
    if (!draft.unfolded.has(place)) return [line];
    const cell = h(
      "td",
      { colspan: String(content.length + 1) },
      fields(draft, model, place, others),
    );
    return [line, h("tr", { class: "more" }, cell)];
  });
  const headings = [
    ...model.properties ? columns.map(label) : ["Covariates"],
    ...covariates,
    unseen("Actions"),
  ];
  const blank = properties.failed ? { failed: false } : {};
  return [
    items.length > 0 && table(`Rows of ${pointer.split("/").at(-1)}`, headings, lines),
    button("Add a row", () => addItem(draft, pointer, blank), { class: "small" }),
  ];
}

/**
 * Typed rows, or a data set in their place.
 * @type {Editor}
 */
function typedOrUploaded(draft, schema, pointer) {
  const typed = draft.get(idPointerOf(pointer)) ? [] : rows(draft, schema, pointer);
  return [source(draft, pointer, "Rows typed here"), ...typed];
}

/** @param {string} pointer */
const idPointerOf = (pointer) => pointer.replace(/\w+$/, "dataset_id");

/**
 * The choice of a data set, in place of the field at this pointer.
 * @param {Draft} draft
 * @param {string} pointer
 * @param {string} typed What to call the choice of none.
 */
function source(draft, pointer, typed) {
  const idPointer = idPointerOf(pointer), chosen = draft.get(idPointer) ?? "";
  /** @type {[string, string][]} */
  const options = draft.known.datasets.map((
    each,
  ) => [each.id, `${each.name ?? "Data"}, ${when(each.created_at)}`]);
  const choose = (/** @type {string} */ id) => {
    draft.set(idPointer, id || undefined);
    if (pointer === "/values") draft.set("/batches", undefined);
    draft.reshape(pointer, undefined);
  };
  const naming = {
    id: idOf(idPointer),
    "data-pointer": idPointer,
    "aria-label": "Source of the data",
  };
  const link = h("a", { href: `#/data${chosen && `/${chosen}`}` }, chosen ? "View" : "Upload");
  const choice = menu([["", typed], ...including(options, chosen)], chosen, choose, naming);
  return h("div", { class: "named" }, choice, link);
}

/**
 * @param {Draft} draft
 * @param {string} pointer
 */
function jobMenu(draft, pointer) {
  const chosen = draft.get(pointer) ?? "";
  /** @type {[string, string][]} */
  const options = draft.known.jobs.map((
    job,
  ) => [job.id, `${job.reference ?? label(job.kind)}, ${when(job.created_at)}`]);
  return menu(
    [
      ["", options.length ? "Choose a finished job" : "Run a job on your data first"],
      ...including(options, chosen),
    ],
    chosen,
    (id) => draft.set(pointer, id || undefined),
    { id: idOf(pointer), "data-pointer": pointer },
  );
}

/**
 * An address may name a record that is too old for the list.
 * @param {[string, string][]} options
 * @param {string} id
 * @returns {[string, string][]}
 */
const including = (options, id) =>
  !id || options.some(([each]) => each === id) ? options : [...options, [id, id]];

/**
 * One element of a system, and those below it.
 * @param {Draft} draft
 * @param {Schema} model
 * @param {string} pointer
 * @returns {HTMLElement}
 */
function element(draft, model, pointer) {
  const { name = "this element", structure, children = [] } = draft.get(pointer) ?? {};
  const own = ["name", children.length ? "structure" : "quantity"];
  if (structure === "k_of_n" || structure === "paths") {
    own.push(structure === "paths" ? "paths" : "k");
  }
  const others = namesIn(model).filter((each) => !own.includes(each) && each !== "children");
  const [, siblings, index] = /^(.*\/children)\/(\d+)$/.exec(pointer) ?? [];
  const below = `${pointer}/children`;
  const tools = [
    button("Add a part", () => addItem(draft, below, {}), {
      class: "small",
      "aria-label": `Add a part to ${name}`,
    }),
    unfolding(draft, pointer, name, others),
    siblings && removal(name, () => removeItem(draft, siblings, Number(index))),
  ];
  const parts = [...children.keys()].map((each) => element(draft, model, child(below, each)));
  return h(
    "li",
    {},
    h(
      "div",
      { class: "element", "data-pointer": pointer },
      fields(draft, model, pointer, own),
      h("span", { class: "tools" }, tools),
      draft.unfolded.has(pointer) && fields(draft, model, pointer, others),
    ),
    parts.length > 0 && h("ul", {}, parts),
  );
}

/**
 * @param {Draft} draft
 * @param {string} pointer
 * @param {string} title
 * @param {string[]} hidden
 */
function unfolding(draft, pointer, title, hidden) {
  const toggle = () => {
    if (!draft.unfolded.delete(pointer)) draft.unfolded.add(pointer);
    draft.redraw();
  };
  const isUsed = hidden.some((name) => draft.get(child(pointer, name)) !== undefined);
  return button("More", toggle, {
    class: `small ${isUsed ? "used" : ""}`,
    id: `${idOf(pointer)}-more`,
    "aria-label": `More for ${title}`,
    "aria-expanded": String(draft.unfolded.has(pointer)),
  });
}

/**
 * @param {string} title
 * @param {() => void} remove
 */
const removal = (title, remove) =>
  button("×", remove, { class: "small", "aria-label": `Remove ${title}`, title: "Remove" });

/**
 * @param {Draft} draft
 * @param {string} pointer
 * @param {object} item
 */
function addItem(draft, pointer, item) {
  const items = draft.get(pointer) ?? [];
  draft.reshape(pointer, [...items, item], child(pointer, items.length));
}

/**
 * @param {Draft} draft
 * @param {string} pointer
 * @param {number} index
 */
function removeItem(draft, pointer, index) {
  const items = draft.get(pointer).toSpliced(index, 1);
  draft.reshape(pointer, items.length ? items : undefined, pointer);
}
