/** One table for a form's stresses: each one's law, and its level in use or on the bench. */

import { control } from "./controls.js";
import { button, h, row, table } from "./dom.js";
import { addItem, covariatesIn, itemsAt, removal, removeItem } from "./items.js";
import { child } from "./pointers.js";
import { resolve } from "./schema.js";

/** @typedef {import("./schema.js").Schema} Schema */
/** @typedef {import("./draft.js").Draft} Draft */

/** The fields that the table stands for. */
export const CONDITION_FIELDS = ["stresses", "covariates", "test_covariates"];
const CASES = "/predict/covariates", NUMBER = { type: "number" };

/**
 * Those of the job, the data set or the typed rows. Levels typed for others are set aside.
 * @param {Draft} draft
 * @param {Schema} model
 * @returns {string[]}
 */
function covariateNames(draft, { properties = {} }) {
  if (properties.job_id) return draft.job?.covariates ?? [];
  if (!properties.predict) return [];
  const { data, readings, dataset_id, stresses = {} } = draft.entries;
  if (dataset_id) return draft.dataset?.covariates ?? [];
  // A plan names its stress before there is any row.
  return data || readings ? covariatesIn(data ?? readings) : Object.keys(stresses);
}

/**
 * @param {Draft} draft
 * @param {Schema} model
 */
export function conditions(draft, model) {
  const names = covariateNames(draft, model), { properties = {} } = model;
  if (!names.length) return null;
  /** @type {[heading: string, pointer: string, schema: Schema, tool?: HTMLElement][]} */
  const columns = [];
  if (properties.stresses) {
    const law = resolve(properties.stresses.additionalProperties || {});
    columns.push(["Law", "/stresses", { ...law, "x-default": "linear" }]);
    columns.push(["In use", `${CASES}/0`, NUMBER]);
    const places = draft.get(`${CASES}/1`) ? itemsAt(draft, CASES) : [];
    for (const [index, place] of [...places.entries()].slice(1)) {
      const remove = removal(`case ${index + 1}`, () => removeItem(draft, CASES, index));
      columns.push([`Case ${index + 1}`, place, NUMBER, remove]);
    }
  } else if (!draft.get("/use_profile/0")) {
    columns.push(["In use", "/covariates", NUMBER]);
  }
  if (draft.get("/claim/covariates")) columns.push(["For the claim", "/claim/covariates", NUMBER]);
  if (properties.test_covariates) columns.push(["On test", "/test_covariates", NUMBER]);
  const lines = names.map((name) =>
    row([
      name,
      ...columns.map(([heading, pointer, schema]) =>
        control(draft, schema, child(pointer, name), { "aria-label": `${heading}, ${name}` })
      ),
    ])
  );
  const another = () => {
    if (!draft.get(`${CASES}/0`)) draft.set(CASES, [{}]);
    addItem(draft, CASES, {});
  };
  const help = properties.stresses
    ? "Check each law, and type the level in service. Arrhenius suits a temperature, and a power law a voltage or a load."
    : properties.test_covariates
    ? "Leave the test's level empty if it runs as in use."
    : "Left empty, each unit stays at its own level.";
  const headings = columns.map(([heading, , , tool]) => h("span", {}, heading, tool && " ", tool));
  return h(
    "section",
    { id: "conditions" },
    h("h2", {}, "Stresses and conditions of use"),
    h("p", { class: "hint" }, help),
    table("Stresses", ["Stress", ...headings], lines),
    properties.stresses && button("Compare another case", another, { class: "small" }),
  );
}
