/** What a data set holds, and the questions that suit it. */

import { warningList } from "./answer.js";
import { likelyLaws } from "./conditions.js";
import { button, h } from "./dom.js";
import { startJob } from "./jobs.js";
import { addressOf, questionAt } from "./questions.js";
import { counted } from "./words.js";

// In a warranty chart's periods.
const HORIZONS = [1, 3, 6, 12];

/**
 * @param {any} dataset
 * @param {(warning: any) => import("./dom.js").Child[]} [remedies]
 */
export function summary(dataset, remedies) {
  const { kind, rows, units, failures, reading, warnings } = dataset;
  /** @type {Record<string, string>} */
  const titles = {
    life: `${counted(failures, "failure")} among ${counted(units, "unit")}`,
    measurements: counted(units, "measured value") + (reading.batch_column ? ", in batches" : ""),
    degradation: `${counted(rows, "reading")} of ${counted(units, "unit")}`,
    repairs: `${counted(failures, "repair")} of ${counted(units, "system")}`,
  };
  /** @type {(values: string[], meaning: string) => string | false} */
  const statuses = (values, meaning) =>
    values.length > 0 &&
    `${
      values.slice(0, 8).map((each) => each ? `“${each}”` : "a blank").join(" or ")
    } means ${meaning}`;
  const codes = [
    statuses(reading.failed_values, "failed"),
    statuses(reading.survived_values, "still working"),
  ].filter(Boolean);
  const [first, ...others] = questionsFor(dataset).filter((each) => each !== false);
  // A doubt that would change the answer comes before any question.
  if (warnings.every((/** @type {any} */ each) => each.effect === "note")) {
    first.classList.add("primary");
  }
  return h(
    "section",
    { class: "card" },
    h("h2", {}, titles[kind]),
    h(
      "p",
      { class: "lead" },
      kind !== "measurements" && reading.time_unit && `Times are in ${reading.time_unit}. `,
      codes.length > 0 && `Under “${reading.status_column}”, ${codes.join(", and ")}.`,
    ),
    warningList(warnings, remedies),
    h("div", { class: "actions" }, first, others),
  );
}

/**
 * @param {any} dataset
 * @returns {(HTMLElement | false)[]}
 */
function questionsFor({ id, name, kind, failures, covariates, reading }) {
  const request = {
    dataset_id: id,
    reference: name ?? undefined,
    time_unit: kind === "measurements" ? undefined : reading.time_unit ?? undefined,
    value_unit: reading.value_unit ?? undefined,
  };
  const isStressed = reading.covariate_columns.length > 0;
  const stresses = likelyLaws(covariates);
  const titleOf = (/** @type {string} */ path) => questionAt(path)?.title ?? "";
  const form = (/** @type {string} */ path, more = {}) =>
    h("a", { class: "button", href: addressOf(path, { ...request, ...more }) }, titleOf(path));
  // Where the job needs more than the data, its form says what.
  const job = (/** @type {string} */ path, text = titleOf(path), then = "") =>
    button(text, () =>
      startJob(path, request, then).catch((error) => {
        if (error.status !== 422) throw error;
        location.hash = `${addressOf(path, request)}&run`;
      }));
  const learning = (/** @type {string} */ path) =>
    isStressed ? form(path, { stresses }) : job(path);
  if (kind === "measurements") return [form("/verdicts/variables")];
  if (kind === "degradation") return [form("/jobs/degradation", { stresses })];
  if (kind === "repairs") return [form("/fits/repairs")];
  const isChart = reading.layout === "nevada_chart", hasGroups = !!reading.group_column;
  const forecast = addressOf("/forecasts/from-job", {
    horizons: HORIZONS,
    warranty_limit: reading.warranty_limit ?? undefined,
  });
  return [
    isChart && failures > 0 && job("/jobs/life-model", "Forecast the returns", forecast),
    failures > 0 && form("/fits/life", { stresses }),
    failures > 0 && learning("/jobs/life-model"),
    failures > 0 && learning("/jobs/weibull-mixture"),
    hasGroups && job("/jobs/exponential-populations"),
    hasGroups && form("/jobs/system-reliability"),
    (!isChart || !failures) && form("/verdicts/weibull"),
  ];
}
