/** The control for one value: a number, a text, a choice, or a short list of them. */

import { h, menu } from "./dom.js";
import { numberText, readNumber } from "./numbers.js";
import { described, isFraction, resolve } from "./schema.js";
import { isTime, label } from "./words.js";

/** @typedef {import("./schema.js").Schema} Schema */
/** @typedef {import("./draft.js").Draft} Draft */
/** @typedef {{show: (value: any) => string, read: (text: string) => unknown}} Notation */

/**
 * @param {Schema} schema
 * @returns {boolean}
 */
export const isSimple = (schema) =>
  schema.items ? isSimple(resolve(schema.items)) : schema.type !== "object" && !schema.oneOf;

/**
 * @param {Draft} draft
 * @param {Schema} schema
 * @param {string} pointer
 * @param {Record<string, string>} naming How a screen reader finds its label and help.
 */
export function control(draft, schema, pointer, naming) {
  const value = draft.get(pointer), { usual } = described(schema);
  const attributes = { id: idOf(pointer), "data-pointer": pointer, ...naming };
  if (schema.type === "boolean") {
    const onchange = (/** @type {any} */ event) => draft.set(pointer, event.target.checked);
    return h("input", { type: "checkbox", checked: !!(value ?? usual), onchange, ...attributes });
  }
  if (schema.enum) {
    /** @type {[string, string][]} */
    const options = schema.enum.map((each) => [each, label(each)]);
    if (!usual && !pointer.endsWith("/structure")) options.unshift(["", "–"]);
    const choose = (/** @type {string} */ chosen) => draft.reshape(pointer, chosen || undefined);
    return menu(options, value ?? usual ?? "", choose, attributes);
  }
  const notation = notationOf(schema), item = schema.items ? resolve(schema.items) : schema;
  /** @type {HTMLInputElement} */
  const input = h("input", {
    value: typeof value === "string" || value == null ? value : notation.show(value),
    placeholder: usual ? notation.show(usual) : usual === 0 ? "0" : hintFor(schema),
    inputmode: schema.type === "number" || schema.type === "integer" ? "decimal" : undefined,
    autocomplete: "off",
    oninput: () => draft.set(pointer, typedInto(input, notation)),
    ...attributes,
  });
  input.dataset.usual = input.placeholder;
  if (typeof value === "string") typedInto(input, notation);
  const unit = isFraction(item)
    ? h("span", {}, "%")
    : isTime(pointer) && h("span", { class: "unit" });
  return h("span", { class: "entry", "data-type": schema.type }, input, unit);
}

/**
 * A long list, such as a column pasted from a spreadsheet.
 * @param {Draft} draft
 * @param {Schema} schema
 * @param {string} pointer
 * @param {Record<string, string>} naming
 */
export function pastedList(draft, schema, pointer, naming) {
  const item = resolve(schema.items ?? {}), inner = notationOf(item), value = draft.get(pointer);
  const between = item.type === "number" ? /\s*;\s*|,?\s+/ : /\s*[;\t\n]\s*|, /;
  /** @type {Notation} */
  const notation = {
    show: (values) => values.map(inner.show).join("\n"),
    read: (text) => {
      // A table's labels or serial numbers would pass for values.
      if (text.includes("\t") && text.includes("\n")) {
        throw new RangeError("Paste one column. To use a whole table, paste it under Data.");
      }
      return text.split(between).filter(Boolean).map((part) => {
        try {
          return inner.read(part);
        } catch (error) {
          throw new RangeError(`'${part}': ${/** @type {RangeError} */ (error).message}`);
        }
      });
    },
  };
  /** @type {HTMLTextAreaElement} */
  const area = h("textarea", {
    id: idOf(pointer),
    "data-pointer": pointer,
    rows: "6",
    placeholder: "Paste a column, or type one on each line",
    oninput: () => draft.set(pointer, typedInto(area, notation)),
    ...naming,
  }, Array.isArray(value) ? notation.show(value) : value ?? "");
  if (typeof value === "string") typedInto(area, notation);
  return area;
}

/** @param {string} pointer */
export const idOf = (pointer) => `field${encodeURI(pointer)}`;

/**
 * Text that cannot be read is kept as it was typed, and marks the input as invalid.
 * @param {HTMLInputElement | HTMLTextAreaElement} input
 * @param {Notation} notation
 */
function typedInto(input, notation) {
  input.setCustomValidity("");
  try {
    return input.value.trim() ? notation.read(input.value.trim()) : undefined;
  } catch (error) {
    input.setCustomValidity(/** @type {RangeError} */ (error).message);
    return input.value;
  }
}

/**
 * @param {Schema} schema
 * @param {string} between What separates a list's items. A comma could be a decimal mark.
 * @returns {Notation}
 */
function notationOf(schema, between = ";") {
  if (schema.type === "string") return { show: String, read: String };
  if (!schema.items) {
    return { show: (value) => numberText(value, schema), read: (text) => readNumber(text, schema) };
  }
  const item = resolve(schema.items), inner = notationOf(item, "+");
  const isNumeric = item.type === "number" || item.type === "integer";
  return {
    show: (values) => values.map(inner.show).join(schema.maxItems === 2 ? " to " : `${between} `),
    read: (text) =>
      text.split(isNumeric ? /;|, |\bto\b/ : between).map((part) => part.trim()).filter(Boolean)
        .map(inner.read),
  };
}

/** @param {Schema} schema */
function hintFor(schema) {
  if (!schema.items) return undefined;
  return schema.maxItems === 2 ? "low to high" : schema.items.items ? "a + b; a + c" : "…; …";
}
