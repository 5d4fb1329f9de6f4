/** A list of stored records, a page at a time. */

import { read, send } from "./api.js";
import { button, h, row, table, unseen } from "./dom.js";

/**
 * @param {string} route
 * @param {string[]} headings
 * @param {(record: any) => import("./dom.js").Child[]} cellsOf
 * @param {string} empty
 */
export async function recordList(route, headings, cellsOf, empty) {
  let page = await read(route);
  if (!page.items.length) return h("p", { class: "hint" }, empty);

  /** @param {{id: string}} record */
  function lineOf(record) {
    const remove = async () => {
      if (!confirm("Delete this for good?")) return;
      await send(`${route}/${record.id}`, { method: "DELETE" });
      line.remove();
      list.focus();
    };
    const line = row([...cellsOf(record), button("Delete", remove, { class: "small" })]);
    return line;
  }

  const list = table("Records", [...headings, unseen("Actions")], page.items.map(lineOf));
  const older = button("Show older ones", async () => {
    page = await read(`${route}?cursor=${page.next_cursor}`);
    list.querySelector("tbody")?.append(...page.items.map(lineOf));
    older.hidden = !page.next_cursor;
  }, { hidden: !page.next_cursor });
  return h("div", { class: "card records" }, list, older);
}
