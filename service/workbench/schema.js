/** Types, limits, help, examples and headings, from the OpenAPI document. */

import { read } from "./api.js";

/**
 * @typedef {Keywords & {"x-default"?: any, "x-takes-none"?: boolean}} Schema
 */

/**
 * @typedef {object} Keywords
 * @property {string} [$ref]
 * @property {string} [model] The name of the model that `$ref` led to.
 * @property {string} [type]
 * @property {string} [format]
 * @property {string} [description]
 * @property {string[]} [enum]
 * @property {string} [const]
 * @property {Schema[]} [anyOf]
 * @property {Schema[]} [oneOf]
 * @property {Schema} [items]
 * @property {number} [maxItems]
 * @property {Record<string, Schema>} [properties]
 * @property {Schema | false} [additionalProperties]
 * @property {Schema} [propertyNames]
 * @property {string[]} [required]
 * @property {number} [minimum]
 * @property {number} [maximum]
 * @property {number} [exclusiveMinimum]
 * @property {number} [exclusiveMaximum]
 */

const openapi = await read("/openapi.json");
/** @type {Record<string, Schema>} */
const models = openapi.components.schemas;

/** @type {{name: string, schema: Schema}[]} */
const readingOptions = openapi.paths["/v1/datasets"].post.parameters;

/** Those of fields and options, and of their choices. */
export const FIELD_NAMES = new Set([
  ...Object.values(models).flatMap((model) => Object.entries(model.properties ?? {})),
  ...readingOptions.map(({ name, schema }) => /** @type {const} */ ([name, schema])),
].flatMap(([name, schema]) => [name, ...(schema.anyOf?.[0] ?? schema).enum ?? []]));

/**
 * Without its reference, and without the null that only makes it optional.
 * @param {Schema} schema
 * @returns {Schema}
 */
export function resolve({ $ref, anyOf, ...own }) {
  if (anyOf) return { ...resolve(anyOf[0]), ...own };
  const model = $ref?.split("/").at(-1);
  return model ? { ...models[model], model, ...own } : own;
}

/** @param {string} path */
export function operation(path) {
  const { post } = openapi.paths[path];
  const { schema, examples } = post.requestBody.content["application/json"];
  /** @type {{summary: string, value: Record<string, any>}[]} */
  const listed = Object.values(examples);
  return {
    schema: resolve(schema),
    examples: listed,
    datasetKind: String(post["x-dataset-kind"]),
    isPlan: Boolean(post["x-is-plan"]),
    feedsForecasts: Boolean(post["x-feeds-forecasts"]),
  };
}

/**
 * A result's outcome in words, as its report has it.
 * @param {string} path The operation that gave it.
 * @param {{outcome: string, warnings: {code: string}[]}} result
 * @returns {string | undefined}
 */
export function outcomeHeading(path, { outcome, warnings }) {
  const { of_evidence, of_a_pass, no_test_needed } = openapi["x-outcome-headings"];
  const needsTest = warnings.every(({ code }) => code !== no_test_needed);
  return (operation(path).isPlan && needsTest ? of_a_pass : of_evidence)[outcome];
}

/**
 * @param {string} status That of a programme's leg.
 * @returns {string}
 */
export const legHeading = (status) => openapi["x-outcome-headings"].of_a_leg[status];

/** @param {string} name */
export function readingOption(name) {
  return resolve(readingOptions.find((option) => option.name === name)?.schema ?? {});
}

/** @param {Schema} schema */
export const isFraction = (schema) =>
  schema.type === "number" && (schema.maximum ?? schema.exclusiveMaximum) === 1;

/**
 * A default also ends the description, where the form has no use for it.
 * @param {Schema} schema
 * @returns {{help: string, usual: any}}
 */
export function described(schema) {
  const help = (schema.description ?? "").replaceAll("\n", " ").replace(/ Default: .*\.$/, "");
  // The field takes a percentage, so its help must not say to type a fraction.
  const percent = (/** @type {string} */ text) => `${Number(`${text}e2`)}%`;
  return {
    help: isFraction(schema.items ?? schema)
      ? help.replaceAll(/\b(0\.\d+|1)\b(?![%,]|\.\d)/g, percent)
      : help,
    usual: schema["x-default"],
  };
}
