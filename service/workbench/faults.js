/** Puts each error at the field that it is about. */

import { h } from "./dom.js";
import { plain } from "./words.js";

/** @typedef {import("./api.js").Fault} Fault */

/**
 * The element for a pointer, or else for the nearest thing that holds it.
 * @param {HTMLElement} form
 * @param {string} pointer
 * @returns {HTMLElement | null}
 */
export function placeOf(form, pointer) {
  if (!pointer.includes("/")) return null;
  return form.querySelector(`[data-pointer="${CSS.escape(pointer)}"]`) ??
    placeOf(form, pointer.slice(0, pointer.lastIndexOf("/")));
}

/**
 * @param {HTMLElement} form
 * @returns {Fault[]}
 */
export function unreadable(form) {
  return [...form.querySelectorAll("input"), ...form.querySelectorAll("textarea")].filter((input) =>
    !input.validity.valid
  )
    .map((input) => ({
      pointer: input.dataset.pointer ?? "",
      code: "wrong-type",
      detail: input.validationMessage,
    }));
}

/**
 * @param {HTMLElement} form
 * @param {Fault[]} faults
 */
export function mark(form, faults) {
  for (const old of form.querySelectorAll(".fault")) old.remove();
  for (const old of form.querySelectorAll("[aria-invalid]")) old.removeAttribute("aria-invalid");
  faults.forEach(({ pointer, code, detail }, number) => {
    const place = placeOf(form, pointer);
    if (!place) return;
    // What has not been reached yet is no mistake.
    const isMissing = code === "missing";
    const id = `fault-${number}`, text = isMissing ? "Needed." : plain(detail);
    const message = h("p", { class: `fault ${isMissing ? "needed" : "error"}`, id }, text);
    if (!isMissing) message.role = "alert";
    if (place.matches("input, select, textarea")) {
      if (!isMissing) place.setAttribute("aria-invalid", "true");
      place.setAttribute("aria-errormessage", id);
      (place.closest(".entry, .named") ?? place).after(message);
    } else {
      (place.matches("tr") ? place.firstElementChild : place)?.append(message);
    }
    place.closest("details")?.setAttribute("open", "");
  });
}
