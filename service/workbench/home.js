/** The first screen: every question, and a place for a spreadsheet. */

import { h, heading } from "./dom.js";
import { QUESTIONS } from "./questions.js";
import { dropZone } from "./upload.js";

/** @param {AbortSignal} left */
export function homeScreen(left) {
  const item = (/** @type {import("./questions.js").Question} */ { path, title, asks }) =>
    h(
      "li",
      {},
      h("a", { href: `#${path}` }, h("strong", {}, asks), h("span", {}, title)),
      h("a", { href: `#${path}?example=0`, "aria-label": `Example: ${title}` }, "Example"),
    );
  const groups = Object.entries(QUESTIONS).map(([title, questions]) =>
    h("section", {}, h("h2", {}, title), h("ul", {}, questions.map(item)))
  );
  return [
    heading("What do you need to know?"),
    dropZone(left),
    h("div", { class: "questions" }, groups),
  ];
}
