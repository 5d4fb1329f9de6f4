/** A question's form, arranged as questions.js says. */

import { asPlanned } from "./agreed.js";
import { CONDITION_FIELDS, conditions } from "./conditions.js";
import { fill, h } from "./dom.js";
import { placeOf } from "./faults.js";
import { fields, namesIn } from "./fields.js";
import { numberText } from "./numbers.js";
import { isFraction, resolve } from "./schema.js";
import { label } from "./words.js";

/** @typedef {import("./draft.js").Draft} Draft */
/** @typedef {import("./questions.js").Question} Question */
/** @typedef {import("./schema.js").Schema} Schema */

export class Form {
  element = h("form", { novalidate: true, onsubmit: (event) => event.preventDefault() });
  /** @type {Record<string, any>} */
  #result = {};

  /**
   * @param {Question} question
   * @param {Schema} model
   * @param {Draft} draft
   * @param {string | null} solve
   */
  constructor(question, model, draft, solve) {
    this.question = question;
    this.model = model;
    this.draft = draft;
    this.solvable = question.solves?.split(" ") ?? [];
    const absent = this.solvable.filter((name) => draft.get(`/${name}`) === undefined);
    this.solve = absent.find((name) => name === solve) ?? absent.at(0);
  }

  /** @param {string} [focusOn] Left out, the focus stays where it is. */
  draw(focusOn) {
    const { open, folded = {} } = this.question, focused = document.activeElement?.id;
    const placed = Object.values({ ...open, ...folded }).flatMap((names) => names.split(" "));
    const rest = namesIn(this.model).filter((name) =>
      !placed.includes(name) && !CONDITION_FIELDS.includes(name)
    );
    const [first, ...others] = Object.entries(open).map(([title, names]) =>
      h("section", {}, h("h2", {}, title), fields(this.draft, this.model, "", names.split(" ")))
    );
    fill(
      this.element,
      this.solvable.length > 0 && this.#solveFor(),
      first,
      conditions(this.draft, this.model),
      others,
      asPlanned(this.question.path, this.draft),
      Object.entries({ ...folded, "More options": rest.join(" ") }).map((each) =>
        this.#folded(...each)
      ),
    );
    this.#solvedInput?.toggleAttribute("readonly", true);
    this.showResult(this.#result);
    this.showUnits();
    if (focusOn) this.goTo(focusOn);
    else document.getElementById(focused || "-")?.focus({ preventScroll: true });
  }

  /**
   * Puts what was solved in its field, and what else the answer chose in those left empty.
   * @param {Record<string, any>} result
   */
  showResult(result) {
    this.#result = result;
    for (const name of [...this.solvable, "allowed_failures"]) {
      const input = placeOf(this.element, `/${name}`), value = result[name];
      if (!(input instanceof HTMLInputElement)) continue;
      const text = solvedText(name, value, resolve(this.model.properties?.[name] ?? {}));
      input.placeholder = text ||
        (name === this.solve ? "to be solved" : input.dataset.usual ?? "");
      if (name === this.solve) input.value = text;
    }
  }

  showUnits() {
    for (const unit of this.element.querySelectorAll(".unit")) {
      unit.textContent = this.draft.get("/time_unit") ?? "";
    }
  }

  /** @param {string} pointer */
  goTo(pointer) {
    const place = pointer === "/conditions"
      ? this.element.querySelector("#conditions input")
      : placeOf(this.element, pointer);
    place?.closest("details")?.setAttribute("open", "");
    const first = place?.querySelector("input, select, textarea, button") ?? place;
    if (first instanceof HTMLElement) first.focus();
  }

  get #solvedInput() {
    return /** @type {HTMLInputElement | null} */ (placeOf(
      this.element,
      this.solve ? `/${this.solve}` : "",
    ));
  }

  #solveFor() {
    const choice = (/** @type {string} */ name) => {
      const onchange = () => {
        const [before, value] = [this.solve, this.#result[this.solve ?? ""] ?? undefined];
        this.solve = name;
        if (before) this.draft.set(`/${before}`, value);
        this.draft.reshape(`/${name}`, undefined);
      };
      const attributes = { type: "radio", name: "solve", id: `solve-${name}`, onchange };
      return h(
        "label",
        {},
        h("input", { ...attributes, checked: name === this.solve }),
        label(name),
      );
    };
    return h(
      "fieldset",
      { class: "solve" },
      h("legend", {}, "Solve for"),
      h("div", {}, this.solvable.map(choice)),
    );
  }

  /**
   * @param {string} title
   * @param {string} text
   */
  #folded(title, text) {
    const names = text.split(" "), { unfolded } = this.draft;
    // The conditions of use have their own table.
    const isUsed = (/** @type {string} */ name) =>
      name === "predict"
        ? this.draft.get("/predict/times") ?? this.draft.get("/predict/b_lives")
        : name !== "reference" && this.draft.get(`/${name}`) !== undefined;
    if (names.some(isUsed)) unfolded.add(title);
    const ontoggle = () => details.open ? unfolded.add(title) : unfolded.delete(title);
    /** @type {HTMLDetailsElement} */
    const details = h(
      "details",
      { open: unfolded.has(title), ontoggle },
      h("summary", {}, title),
      fields(this.draft, this.model, "", names),
    );
    return details;
  }
}

/**
 * Rounded as the statement is: a test never shorter, and a claim never stronger.
 * @param {string} name
 * @param {unknown} value
 * @param {Schema} schema
 */
function solvedText(name, value, schema) {
  if (typeof value !== "number") return "";
  if (Number.isInteger(value)) return numberText(value, schema);
  const nines = isFraction(schema) ? Math.floor(-Math.log10(1 - value)) : 0;
  const rounded = value.toLocaleString("en", {
    maximumSignificantDigits: isFraction(schema) ? Math.max(3, nines + 2) : 5,
    roundingMode: name.endsWith("_time") ? "ceil" : "floor",
    useGrouping: false,
  });
  return numberText(Number(rounded), schema);
}
