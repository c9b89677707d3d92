// Making elements. A string always becomes a text node.

/** @typedef {Node | string | false | null | undefined} Child */
/** @typedef {Record<string, string | number | false | null | undefined>} Attributes */

/**
 * @template {Element} T
 * @param {T} element
 * @param {string | Attributes} attributes A string is the class.
 * @param {(Child | Child[])[]} children
 */
export function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(typeof attributes === "string" ? { class: attributes } : attributes)) {
    if (value || value === 0) element.setAttribute(name, String(value));
  }
  for (const child of children.flat()) {
    if (child) element.append(child);
  }
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string | Attributes} attributes
 * @param {(Child | Child[])[]} children
 */
export function html(tag, attributes = "", ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * @param {keyof SVGElementTagNameMap} tag
 * @param {string | Attributes} attributes
 * @param {(Child | Child[])[]} children
 */
export function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @param {Element} element
 * @param {(Child | Child[])[]} children
 */
export function refill(element, ...children) {
  element.replaceChildren();
  fill(element, "", children);
}

/**
 * @param {string | Attributes} attributes
 * @param {() => void} act
 * @param {(Child | Child[])[]} children
 */
export function button(attributes, act, ...children) {
  const element = html("button", attributes, ...children);
  element.type = "button";
  element.addEventListener("click", act);
  return element;
}

/**
 * Words, of which those in backticks are code.
 * @param {string} text
 */
export function prose(text) {
  return text.split("`").map((piece, index) => (index % 2 === 1 ? html("code", "", piece) : piece));
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * Its contents are made when it is first opened.
 * @param {Child | Child[]} summary
 * @param {() => Child | Child[]} contents
 */
export function folded(summary, contents) {
  const details = html("details", "", html("summary", "", summary));
  details.addEventListener("toggle", () => fill(details, "", [contents()]), { once: true });
  return details;
}

/**
 * The first few items, and a button for the next few.
 * @template T
 * @param {T[]} items
 * @param {number} batch
 * @param {(item: T, index: number) => HTMLElement} show
 * @returns {HTMLElement[]}
 */
export function inBatches(items, batch, show, start = 0) {
  const end = start + batch;
  const shown = items.slice(start, end).map((item, index) => show(item, start + index));
  if (end >= items.length) return shown;
  const showMore = () => {
    const next = inBatches(items, batch, show, end);
    more.replaceWith(...next);
    next[0].tabIndex = -1;
    next[0].focus();
  };
  const more = button("more", showMore, `Show more (${(items.length - end).toLocaleString("en")} left)`);
  return [...shown, more];
}

/**
 * Calls `handle` for each key without a modifier, for as long as `owner` is on the page.
 * @param {Element} owner
 * @param {(event: KeyboardEvent) => boolean} handle Says whether it used the key.
 */
export function onKey(owner, handle) {
  /** @param {KeyboardEvent} event */
  const listener = (event) => {
    if (!owner.isConnected) {
      document.removeEventListener("keydown", listener);
    } else if (!(event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) && handle(event)) {
      event.preventDefault();
    }
  };
  document.addEventListener("keydown", listener);
}

/** @param {string} id */
export function readBlock(id) {
  return JSON.parse(document.getElementById(id)?.textContent ?? "null");
}
