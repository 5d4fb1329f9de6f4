/** One table for a form's stresses: each one's law, and its level in use or on the bench. */

import { control } from "./controls.js";
import { button, h, row, table } from "./dom.js";
import { child } from "./draft.js";
import { resolve } from "./schema.js";

/** @typedef {import("./schema.js").Schema} Schema */
/** @typedef {import("./draft.js").Draft} Draft */

/** The fields that the table stands for. */
export const CONDITION_FIELDS = ["stresses", "covariates", "test_covariates"];
const NUMBER = { type: "number" };

/**
 * A first choice of law for each stress, which the form then shows.
 * @param {string[]} names
 */
export function likelyLaws(names) {
  /** @type {[RegExp, string][]} */
  const signs = [
    [/=|fahrenheit|°\s*F|deg\s*F|\(F\)/i, ""],
    [/kelvin|[([]K[)\]]/i, "arrhenius_kelvin"],
    [/temp|celsius|oven|°|deg|[([]C[)\]]/i, "arrhenius"],
    [/volt|\bk?V\b|load|stress|pressure|current|force|torque/i, "power"],
  ];
  const laws = names.map((name) => [name, signs.find(([sign]) => sign.test(name))?.[1]]);
  const known = laws.filter(([, law]) => law);
  return known.length ? Object.fromEntries(known) : undefined;
}

/**
 * @param {Draft} draft
 * @param {Schema} model
 * @returns {string[]}
 */
function covariateNames(draft, { properties = {} }) {
  if (!properties.predict && !properties.job_id) return [];
  const { data, readings, dataset_id, stresses, covariates } = draft.request;
  const dataset = draft.known.datasets.find((each) => each.id === dataset_id);
  const uploaded = dataset?.covariates.length
    ? dataset.covariates
    : dataset?.reading.covariate_columns;
  const typed = Object.keys((data ?? readings)?.[0]?.covariates ?? {});
  const own = properties.job_id ? draft.known.covariates : uploaded ?? typed;
  return [...new Set([...own, ...Object.keys({ ...stresses, ...covariates })])];
}

/**
 * @param {Draft} draft
 * @param {Schema} model
 */
export function conditions(draft, model) {
  const names = covariateNames(draft, model), { properties = {} } = model;
  if (!names.length) return null;
  /** @type {[heading: string, pointer: string, schema: Schema][]} */
  const columns = [];
  const curves = draft.get("/predict/covariates")?.length || 1;
  if (properties.stresses) {
    const law = resolve(properties.stresses.additionalProperties || {});
    columns.push(["Law", "/stresses", { ...law, "x-default": "linear" }]);
    for (let index = 0; index < curves; index++) {
      columns.push([
        index ? `Case ${index + 1}` : "In use",
        `/predict/covariates/${index}`,
        NUMBER,
      ]);
    }
  } else {
    columns.push(["In use", "/covariates", NUMBER]);
  }
  if (properties.test_covariates) columns.push(["On test", "/test_covariates", NUMBER]);
  const lines = names.map((name) =>
    row([
      name,
      ...columns.map(([heading, pointer, schema]) =>
        control(draft, schema, child(pointer, name), { "aria-label": `${heading}, ${name}` })
      ),
    ])
  );
  const another = () =>
    draft.reshape("/predict/covariates", [...draft.get("/predict/covariates") ?? [{}], {}]);
  const help = properties.stresses
    ? "Check each law, and type the level in service. Arrhenius suits a temperature, and a power law a voltage or a load."
    : properties.test_covariates
    ? "Leave the test's level empty if it runs as in use."
    : "Left empty, each unit stays at its own level.";
  return h(
    "section",
    { id: "conditions" },
    h("h2", {}, "Stresses and conditions of use"),
    h("p", { class: "hint" }, help),
    table("Stresses", ["Stress", ...columns.map(([heading]) => heading)], lines),
    properties.stresses && button("Compare another case", another, { class: "small" }),
  );
}
