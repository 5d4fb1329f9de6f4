/** The request that a form is editing, addressed by JSON Pointer as the service's errors are. */

/**
 * @param {string} pointer
 * @param {string | number} name
 */
export const child = (pointer, name) =>
  `${pointer}/${String(name).replaceAll("~", "~0").replaceAll("/", "~1")}`;

/** @param {string} pointer */
const partsOf = (pointer) =>
  pointer.split("/").slice(1).map((part) => part.replaceAll("~1", "/").replaceAll("~0", "~"));

export class Draft {
  /** The pointers and headings of what the user has unfolded. */
  unfolded = new Set();
  /** @type {{datasets: any[], jobs: any[], groups: string[], covariates: string[]}} */
  known = { datasets: [], jobs: [], groups: [], covariates: [] };
  /** @type {(pointer: string) => void} */
  onEdit = () => {};
  /** @type {(focusOn?: string) => void} */
  redraw = () => {};

  /** @param {Record<string, any>} request */
  constructor(request) {
    this.request = request;
  }

  /**
   * @param {string} pointer
   * @returns {any}
   */
  get(pointer) {
    return partsOf(pointer).reduce(
      (holder, name) => Object.hasOwn(holder ?? {}, name) ? holder[name] : undefined,
      this.request,
    );
  }

  /**
   * @param {string} pointer
   * @param {unknown} value Undefined removes the field, and any object that this leaves empty.
   */
  set(pointer, value) {
    this.request = replaced(this.request, partsOf(pointer), value) ?? {};
    this.onEdit(pointer);
  }

  /**
   * An edit that changes which fields there are.
   * @param {string} pointer
   * @param {unknown} value
   * @param {string} [focusOn]
   */
  reshape(pointer, value, focusOn) {
    this.set(pointer, value);
    this.redraw(focusOn);
  }
}

/**
 * @param {any} holder
 * @param {string[]} path
 * @param {unknown} value
 * @returns {any}
 */
function replaced(holder, [name, ...rest], value) {
  const inner = rest.length ? replaced(holder?.[name], rest, value) : value;
  if (holder === undefined && name === "0") return inner === undefined ? undefined : [inner];
  // A row that was emptied stays, as it does on the screen.
  if (Array.isArray(holder)) return holder.with(Number(name), inner ?? {});
  const entries = Object.entries({ ...holder, [name]: inner });
  const kept = entries.filter(([, each]) => each !== undefined);
  return kept.length ? Object.fromEntries(kept) : undefined;
}
