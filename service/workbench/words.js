/** The API's names in an engineer's words. */

import { questionAt } from "./questions.js";
import { FIELD_NAMES } from "./schema.js";

/** @type {Record<string, string>} */
const LABELS = {
  a: "Shape a",
  activation_energy_ev: "Activation energy (eV)",
  arrhenius_kelvin: "Arrhenius (kelvin)",
  b: "Scale b",
  b_life: "B-life",
  b_lives: "B-lives",
  beta: "Beta distribution",
  between: "Times between repairs",
  callback_url: "Webhook address",
  children: "Parts",
  coefficient_sd: "Spread of the coefficients",
  coffin_manson: "Coffin-Manson (cycling)",
  cumulative: "Ages at each repair",
  covariate_columns: "Stress or covariate",
  covariates: "Conditions",
  data: "Life data",
  dataset_id: "Data set",
  dmy: "Day, month, year",
  expert: "An expert's estimate",
  fit: "Failure rate (FIT)",
  horizons: "Periods ahead",
  ignore_columns: "Not used",
  job_id: "Job",
  k: "Parts needed",
  k_of_n: "k out of n",
  mdy: "Month, day, year",
  mtbf: "MTBF",
  norris_landzberg: "Norris-Landzberg (solder)",
  of: "What the percentiles describe",
  period_ends: "Ages at the end of each period",
  period_lengths: "Running time in each period",
  plan: "Agreed plan",
  power: "Power",
  predict: "What to predict",
  prior: "Earlier evidence",
  producer: "A good design that should pass",
  q10: "Q10",
  quantiles: "Percentiles that I believe",
  readouts: "Readouts of the same units",
  sd: "Standard deviation",
  separate: "Separate samples",
  sequential: "Stop as soon as it has decided",
  shape: "Shape (β)",
  stress_covariates: "The covariate that holds each row's own stress",
  subpopulations: "Number of sub-populations",
  subsystems: "Tests of subsystems",
  test_celsius: "On test (°C)",
  test_covariates: "Stresses on test",
  true_mtbfs: "True MTBFs",
  use_celsius: "In use (°C)",
  use_profile: "Mission profile",
  weibull_threshold: "Weibull with threshold",
  ymd: "Year, month, day",
};
const TIMES = /(^|_)(times?|life|mtbfs?|run|age|horizons|duration)$|^(scale|warranty_limit)$/;

/** @param {string} name */
export function label(name) {
  if (Object.hasOwn(LABELS, name)) return LABELS[name];
  return name.charAt(0).toUpperCase() + name.slice(1).replaceAll(/[_-]/g, " ");
}

/** @param {string} pointer */
export const isTime = (pointer) =>
  !pointer.startsWith("/costs") &&
  TIMES.test(pointer.replace(/\/\d+$/, "").split("/").at(-1) ?? "");

/**
 * A message with labels for its field names. What it quotes is the user's, and is left alone.
 * @param {string} text
 */
export function plain(text) {
  text = text.replaceAll(/(?:POST )?\/v1(\/[\w-]+\/[\w-]+)/g, (found, path) => {
    const title = questionAt(path)?.title;
    return title ? `“${title}”` : found;
  });
  text = text.replaceAll(/\b(?:predict|prior|sampler|producer)\.([a-z_]+)\b/g, "`$1`");
  return text.replaceAll(/(?<!\w)'[^']*'|`([^`]+)`|\b[a-z]+(?:_[a-z]+)+\b/g, (found, code) => {
    const name = code ?? found;
    return FIELD_NAMES.has(name) ? `“${label(name)}”` : name;
  });
}

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** @param {string} moment */
export const when = (moment) =>
  new Date(moment).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
