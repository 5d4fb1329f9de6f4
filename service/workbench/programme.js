/** The screen of the programme: its legs, how each stands, and the sheet to sign. */

import { verdictAddress } from "./agreed.js";
import { report, sentencesOf } from "./answer.js";
import { read, Refusal, send } from "./api.js";
import { button, fill, h, heading, row, save, setback, table, unseen } from "./dom.js";
import { change, current, displaced, fileOf, open, requestOf, restore } from "./legs.js";
import { addressOf, questionAt } from "./questions.js";
import { legHeading } from "./schema.js";
import { dropZone } from "./upload.js";
import { label, plain } from "./words.js";

/** @typedef {import("./legs.js").Leg} Leg */
/** @typedef {import("./legs.js").Programme} Programme */
/** @typedef {import("./api.js").Fault} Fault */

const ROUTE = "/v1/programmes";
const EMPTY = "The programme has no leg yet. Ask a question, and choose “Add to the programme”.";
const KEPT = "It is kept in this browser. To keep it for longer, or to share it, save it.";

/** @param {AbortSignal} left */
export function programmeScreen(left) {
  const legs = h("div"), said = h("div", { "aria-live": "polite" }), sheet = h("div");
  const undo = h("span"), whole = h("section", { class: "programme" }, legs, said, sheet);
  let turn = new AbortController();

  /**
   * @param {(programme: Programme) => unknown} edit
   * @param {boolean} keepsRows Whether the rows may stay as they are drawn, and so keep the focus.
   */
  function edited(edit, keepsRows = false) {
    change(edit);
    fill(undo);
    refresh(keepsRows);
  }

  /** @param {Programme | undefined} before */
  function offerUndo(before) {
    const back = () =>
      edited((programme) =>
        Object.assign(programme, { reference: "", details: undefined }, before)
      );
    fill(undo, before && button("Undo", back, { class: "small" }));
  }

  /** @type {(label: string, value: string | undefined, set: (programme: Programme, text: string) => unknown) => HTMLElement} */
  const input = (title, value, set) =>
    h("input", {
      "aria-label": title,
      value,
      onchange: ({ target }) => edited((programme) => set(programme, target.value.trim()), true),
    });

  /** @type {Map<string, {status: HTMLElement, next: HTMLElement}>} */
  const cells = new Map();

  /** @type {(leg: Leg, index: number) => HTMLElement} */
  function rowOf({ key, name, requirement }, index) {
    const at = (/** @type {Leg[]} */ items) => items.findIndex((each) => each.key === key);
    const text = (/** @type {string} */ field, /** @type {string | undefined} */ value) =>
      input(
        `${field === "name" ? "Name" : "Requirement"} of leg ${index + 1}`,
        value,
        ({ items }, typed) => Object.assign(items[at(items)] ?? {}, { [field]: typed }),
      );
    const raise = () =>
      edited(({ items }) =>
        at(items) > 0 && items.splice(at(items) - 1, 0, ...items.splice(at(items), 1))
      );
    const remove = () => {
      const before = current();
      edited((programme) => programme.items = programme.items.filter((each) => each.key !== key));
      offerUndo(before);
    };
    const own = { status: h("div"), next: h("span", { class: "actions" }) };
    cells.set(key, own);
    const small = (/** @type {string} */ verb) => ({
      class: "small",
      "aria-label": `${verb} leg ${index + 1}`,
    });
    return row([
      text("name", name),
      text("requirement", requirement),
      own.status,
      h(
        "div",
        { class: "actions" },
        own.next,
        index > 0 && button("Move up", raise, small("Move up")),
        button("Remove", remove, small("Remove")),
      ),
    ]);
  }

  function drawLegs() {
    const { reference, items } = current();
    const headings = ["Leg", "Requirement", "How it stands", unseen("Actions")];
    const title = input("Reference", reference, (programme, text) => programme.reference = text);
    const saveIt = async () => save(await fileOf(current()), "programme.json");
    const startAgain = () => {
      open({ items: [] });
      offerUndo(displaced);
      refresh();
    };
    fill(
      legs,
      items.length > 0
        ? [
          h("label", { class: "field" }, "Reference", title),
          table("Legs", headings, items.map(rowOf)),
        ]
        : h("p", { class: "hint" }, EMPTY),
      h(
        "div",
        { class: "actions" },
        items.length > 0 && [
          button("Save programme", saveIt, { class: "primary" }),
          button("Start a new one", startAgain),
        ],
        undo,
      ),
    );
  }

  /**
   * @param {Leg} leg
   * @param {any} answer
   * @param {Fault[]} faults
   */
  function showLeg(leg, answer, faults = []) {
    const { status, next } = cells.get(leg.key) ?? {}, path = leg.path.replace(/^\/v1/, "");
    if (!status || !next) return;
    const link = (/** @type {string} */ href, /** @type {string} */ text) =>
      h(
        "a",
        { class: "button small", href: `${href}&${new URLSearchParams({ leg: leg.key })}` },
        text,
      );
    const wanted = answer?.result.verdict_request;
    const isGone = faults.some(({ code }) => code === "not-found") && (leg.rows || leg.job);
    const bringBack = () => restore(leg).then(() => refresh());
    fill(
      next,
      wanted && link(verdictAddress(wanted), "Judge this test"),
      isGone &&
        button(leg.job ? "Run its saved job" : "Use its saved rows", bringBack, { class: "small" }),
      questionAt(path) && link(addressOf(path, leg.body), "Open"),
    );
    fill(
      status,
      answer && [
        h("strong", { class: `outcome ${answer.status}` }, legHeading(answer.status)),
        h("p", {}, plain(sentencesOf(answer.result.statement).slice(0, wanted ? 2 : 1).join(" "))),
      ],
      faults.map(({ detail, pointer }) =>
        h(
          "p",
          { class: "error", role: "alert" },
          `${label(pointer.split("/").findLast((part) => !/^\d+$/.test(part)) ?? "")}. ${
            plain(detail)
          }`,
        )
      ),
    );
  }

  /** @param {AbortSignal} signal */
  async function answer(signal) {
    const programme = current(), { answered, result, faults } = await assess(programme, signal);
    for (const leg of programme.items) {
      showLeg(leg, result?.items[answered.indexOf(leg)], faults.get(leg));
    }
    if (faults.size) {
      const text =
        "There is no sheet until each marked leg is mended or removed. The rest are kept.";
      return void fill(said, h("p", { class: "notice" }, text));
    }
    if (!result) return;
    const sending = { json: requestOf(programme), signal };
    const html = await (await send(`${ROUTE}?format=html`, sending)).text();
    signal.throwIfAborted();
    const saveCsv = async () =>
      save(await (await send(`${ROUTE}?format=csv`, sending)).blob(), "programme.csv");
    const look = result.outcome === "demonstrated" ? "" : "adverse";
    fill(
      said,
      h(
        "div",
        { class: `statement ${result.outcome} ${look}` },
        h("p", {}, plain(result.statement)),
      ),
    );
    fill(sheet, report(html, "programme", result, [button("Save CSV", saveCsv)]));
  }

  async function refresh(keepsRows = false) {
    turn.abort();
    const signal = AbortSignal.any([(turn = new AbortController()).signal, left]);
    if (!keepsRows) drawLegs();
    fill(said);
    fill(sheet);
    whole.ariaBusy = "true";
    await answer(signal).catch((error) => signal.aborted || fill(said, setback(error)));
    if (!signal.aborted) whole.ariaBusy = "false";
  }

  addEventListener("storage", () => refresh(), { signal: left });
  offerUndo(location.hash.includes("?opened") ? displaced : undefined);
  refresh();
  return [heading("Programme"), h("p", { class: "lead" }, KEPT), whole, dropZone(left)];
}

/**
 * Legs that the service refuses are set aside, so that the others still get their answers.
 * @param {Programme} programme
 * @param {AbortSignal} signal
 */
async function assess(programme, signal) {
  /** @type {Map<Leg, Fault[]>} */
  const faults = new Map();
  let answered = programme.items, result;
  while (answered.length && !result) {
    try {
      result = await read(ROUTE, { json: requestOf({ ...programme, items: answered }), signal });
    } catch (error) {
      const before = faults.size;
      for (const fault of error instanceof Refusal ? error.faults : []) {
        const leg = answered[Number(/^\/items\/(\d+)/.exec(fault.pointer)?.[1])];
        if (leg) faults.set(leg, [...faults.get(leg) ?? [], fault]);
      }
      if (faults.size === before) throw error;
      answered = answered.filter((leg) => !faults.has(leg));
    }
  }
  signal.throwIfAborted();
  return { answered, result, faults };
}
