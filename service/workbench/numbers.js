/** Numbers as an engineer types them: percentages, and either decimal mark. */

import { isFraction } from "./schema.js";

/** @typedef {import("./schema.js").Schema} Schema */

const MARK = (1.5).toLocaleString().includes(",") ? "," : ".";

/**
 * @param {unknown} value A number, or the text that could not be read as one.
 * @param {Schema} schema
 */
export function numberText(value, schema) {
  if (typeof value !== "number") return String(value ?? "");
  const shown = isFraction(schema) ? Number((100 * value).toPrecision(15)) : value;
  return String(shown).replace(".", MARK);
}

/**
 * @param {string} typed
 * @param {Schema} schema
 * @returns {number}
 * @throws {RangeError} With what to type instead.
 */
export function readNumber(typed, schema) {
  const isPercent = isFraction(schema);
  const text = ungrouped(typed.replace(isPercent ? /\s|%\s*$/g : /\s/g, ""), schema);
  const [, digits, exponent = "0"] = /^([+-]?(?:\d+\.?\d*|\.\d+))(?:e([+-]?\d+))?$/i.exec(text) ??
    [];
  // Moving the exponent, unlike dividing, makes 99.9% exactly 0.999.
  const value = Number(`${digits}e${Number(exponent) - (isPercent ? 2 : 0)}`);
  if (!Number.isFinite(value)) throw new RangeError("Type a number.");
  if (schema.type === "integer" && !Number.isInteger(value)) {
    throw new RangeError("Type a whole number.");
  }
  checkLimits(value, schema);
  return value;
}

/**
 * @param {string} text
 * @param {Schema} schema
 */
function ungrouped(text, schema) {
  const [, mark, rest] = /^[1-9]\d{0,2}([.,])\d{3}((?:\1\d{3})*(?:(?!\1)[.,]\d+)?)$/.exec(text) ??
    [];
  if (!mark || isFraction(schema)) return text.replace(",", ".");
  const whole = text.replaceAll(mark, "");
  if (rest || schema.type === "integer") return whole.replace(",", ".");
  if (mark === MARK) return text.replace(",", ".");
  throw new RangeError(
    `This could be read two ways. Type ${whole} or ${text.replace(mark, MARK)}.`,
  );
}

/**
 * @param {number} value
 * @param {Schema} schema
 */
function checkLimits(value, schema) {
  const { minimum = -Infinity, exclusiveMinimum = -Infinity } = schema;
  const { maximum = Infinity, exclusiveMaximum = Infinity } = schema;
  /** @type {[boolean, string, number][]} */
  const rules = [
    [value >= minimum, "at least", minimum],
    [value > exclusiveMinimum, "above", exclusiveMinimum],
    [value <= maximum, "at most", maximum],
    [value < exclusiveMaximum, "below", exclusiveMaximum],
  ];
  for (const [holds, words, limit] of rules) {
    const shown = numberText(limit, schema) + (isFraction(schema) ? "%" : "");
    if (!holds) throw new RangeError(`Must be ${words} ${shown}.`);
  }
}
