/** Shows the screen that the address names. */

import { askScreen } from "./ask.js";
import { datasetScreen, datasetsScreen } from "./data.js";
import { fill, h, heading, setback } from "./dom.js";
import { homeScreen } from "./home.js";
import { jobScreen, jobsScreen } from "./jobs.js";
import { stopWaiting } from "./keeping.js";
import { programmeScreen } from "./programme.js";
import { questionAt } from "./questions.js";

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
let visit = new AbortController();

/**
 * @param {string} path
 * @param {URLSearchParams} query
 * @param {AbortSignal} left
 */
async function screenAt(path, query, left) {
  const question = questionAt(path), [, kind, id] = /^\/(job|data)\/(\w+)$/.exec(path) ?? [];
  if (question) return await askScreen(question, query, left);
  if (!path.startsWith("/data") && kind !== "job") stopWaiting();
  if (id) return await (kind === "job" ? jobScreen(id, left, query) : datasetScreen(id, left));
  if (path === "/data") return await datasetsScreen(left);
  if (path === "/programme") return programmeScreen(left);
  return path === "/jobs" ? await jobsScreen() : homeScreen(left);
}

async function show() {
  visit.abort();
  const { signal } = visit = new AbortController();
  const [path, query] = location.hash.slice(1).split(/\?(.*)/);
  fill(main, h("p", { class: "hint loading", role: "status" }, "Working…"));
  const content = await screenAt(path, new URLSearchParams(query), signal).catch((error) => [
    heading("This cannot be shown"),
    setback(error),
  ]);
  if (signal.aborted) return;
  const title = fill(main, content).querySelector("h1");
  document.title = `${title?.textContent} · zerofail`;
  title?.focus();
  scrollTo(0, 0);
  const section = path.startsWith("/data")
    ? "#/data"
    : path === "/programme"
    ? "#/programme"
    : /^\/jobs?(\/\w{32})?$/.test(path)
    ? "#/jobs"
    : "#/";
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.getAttribute("href") === section ? "page" : null;
  }
}

addEventListener("hashchange", show);
show();
