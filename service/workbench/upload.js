/** Taking in a file, and keeping the latest one in the browser so that it can be read again. */

import { verdictOfSaved } from "./agreed.js";
import { fill, h, messageOf } from "./dom.js";
import { open, programmeIn } from "./legs.js";

/**
 * @typedef {object} Upload
 * @property {File} file
 * @property {Record<string, string | string[]>} options
 * @property {string} [id] The data set that it became.
 */

/** @type {Upload | undefined} */
let latest;
const complaint = h("span", { class: "error", role: "alert" });

/**
 * Where the browser allows no database, the upload lasts until the page is reloaded.
 * @param {(store: IDBObjectStore) => IDBRequest} use
 * @returns {Promise<any>}
 */
function stored(use) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("zerofail");
    opening.onupgradeneeded = () => opening.result.createObjectStore("uploads");
    opening.onerror = reject;
    opening.onsuccess = () => {
      const change = opening.result.transaction("uploads", "readwrite");
      const request = use(change.objectStore("uploads"));
      change.oncomplete = () => resolve(request.result);
      change.onabort = reject;
    };
  }).catch(() => undefined);
}

/** @param {Upload} upload */
export async function keep(upload) {
  latest = upload;
  await stored((store) => store.put(upload, "latest"));
}

/** @returns {Promise<Upload | undefined>} */
export const latestUpload = async () => latest ??= await stored((store) => store.get("latest"));

/** @param {File | undefined} file */
async function take(file) {
  if (!file) return;
  try {
    const programme = await programmeIn(file);
    if (programme) {
      open(programme);
      return void (location.hash = `#/programme?opened=${Date.now()}`);
    }
    const verdict = await verdictOfSaved(file);
    if (verdict) return void (location.hash = verdict);
  } catch (error) {
    return void fill(complaint, messageOf(error));
  }
  // A copy, since the browser will not read a file again once it has changed on disk.
  await keep({ file: new File([await file.arrayBuffer()], file.name), options: {} });
  location.hash = `#/data/new?${Date.now()}`;
}

/** @param {AbortSignal} signal Ends the screen's watch for drops and pastes. */
export function dropZone(signal) {
  const input = h("input", {
    type: "file",
    class: "unseen",
    onchange: (event) => take(event.target.files[0]),
  });
  const zone = h(
    "label",
    { class: "drop" },
    input,
    h("strong", {}, "Choose a spreadsheet, or a saved test plan or programme"),
    h("span", {}, "or drop it here, or paste cells from Excel. CSV, TSV, xlsx or xls."),
    fill(complaint),
  );
  addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  }, { signal });
  addEventListener("dragleave", () => zone.classList.remove("over"), { signal });
  addEventListener("drop", (event) => {
    event.preventDefault();
    take(event.dataTransfer?.files[0]);
  }, { signal });
  addEventListener("paste", (event) => {
    if (event.target instanceof Element && event.target.closest("dialog")) return;
    // Excel also offers a picture of the cells, so text comes first.
    const text = event.clipboardData?.getData("text/plain");
    take(
      text?.trim().includes("\n")
        ? new File([text], "Pasted cells")
        : event.clipboardData?.files[0],
    );
  }, { signal });
  return zone;
}
