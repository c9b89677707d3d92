// A run as a message sequence chart: a column for each node, and a row for each step.

import { button, counted, html, prose, svg } from "./dom.js";

/**
 * Position 0 is the start, and position n is after the nth of the steps that the page holds.
 * @param {Run} run
 * @param {string[]} columns
 * @param {[first: number, last: number]} range The positions to draw.
 * @param {(position: number) => void} go
 */
export function chartRows(run, columns, [first, last], go) {
  /** @type {HTMLElement[]} */
  const rows = [];
  const loop = html("div", "loop", html("p", "loop-title", "↻ Loop: these steps can repeat for ever"));
  /** @type {(row: HTMLElement, number: number) => void} */
  const add = (row, number) => {
    const isInLoop = run.loop_start !== null && number > run.loop_start;
    if (isInLoop && !rows.includes(loop)) rows.push(loop);
    if (isInLoop) loop.append(row);
    else rows.push(row);
  };
  if (first > 0) rows.push(button("more", () => go(first - 1), `Earlier steps, up to ${numberAt(run, first - 1)}`));
  for (let position = first; position <= last; position += 1) {
    const [step, number] = [run.steps[position - 1], numberAt(run, position)];
    const skipped = position > 0 ? number - numberAt(run, position - 1) - 1 : 0;
    if (skipped > 0) add(html("p", "gap", `${counted(skipped, "step")} left out`), number - 1);
    const name = step ? `Step ${number}: ${step.text}` : "Start";
    const attributes = { class: "row", "data-position": position, "aria-label": name, tabindex: -1 };
    const cells = [html("span", "number", step ? String(number) : "start"), lanes(step, columns)];
    add(
      button(attributes, () => go(position), cells, step && html("span", "changes", step.changes.join("\n"))),
      number,
    );
    for (const remark of run.remarks.filter(({ after }) => after === number)) {
      const band = remarkBand(remark);
      band.addEventListener("click", () => go(position));
      add(band, number);
    }
  }
  if (last < run.steps.length) {
    rows.push(button("more", () => go(last + 1), `Later steps, from ${numberAt(run, last + 1)}`));
  }
  return rows;
}

/** @param {string[]} columns */
export function chartHeading(columns) {
  const names = columns.map((address) =>
    html(
      "span",
      "",
      html(
        "span",
        "address",
        address.split(/(?<=_)/).flatMap((piece) => [piece, html("wbr")]),
      ),
    ),
  );
  return html("div", "chart-heading", html("span", "number"), html("span", "columns", names));
}

/**
 * @param {Run} run
 * @param {number} position
 */
export function numberAt(run, position) {
  return position === 0 ? 0 : run.steps[position - 1].number;
}

/** @param {Remark} remark */
function remarkBand({ kind, text, lines }) {
  const title = { fault: "Fault", goal: "Goal", ending: "End", note: "Note" }[kind];
  // A link stays on one line.
  const whole = (/** @type {string} */ piece, /** @type {number} */ index) =>
    index % 2 === 1 ? html("span", "item", piece) : piece;
  const words = prose(text).flatMap((piece) =>
    typeof piece === "string" ? piece.split(/(\S+ -\/?>\*? \S+)/).map(whole) : [piece],
  );
  const values = lines.map((line) => html("code", "reading", line));
  return html("div", `remark ${kind}`, html("strong", "", title), " ", words, values);
}

/**
 * @param {RunStep | undefined} step
 * @param {string[]} columns
 */
function lanes(step, columns) {
  /** As a percentage. What comes from no node starts at the left edge. */
  const place = (/** @type {string | null} */ address) => {
    return address === null ? 0 : ((columns.indexOf(address) + 0.5) * 100) / columns.length;
  };
  const element = html("span", "lanes");
  const action = step?.action;
  if (step && !action) {
    element.append(
      html(
        "span",
        "link-change",
        step.text
          .replace(/^The links? /, "")
          .replaceAll("->", "→")
          .replaceAll(" - ", " ↔ "),
      ),
    );
  } else if (action?.kind === "act" || (action && columns.length === 0)) {
    const box = html("span", action.is_silent ? "act silent" : "act", action.label === "tau" ? "τ" : action.label);
    element.append(around(action.node === null ? 50 : place(action.node), box));
  } else if (action) {
    const ends = [action.node, ...action.receivers, ...action.ignorers, ...action.losers].map(place);
    const [left, right] = [Math.min(...ends), Math.max(...ends)];
    element.append(around((left + right) / 2, html("span", "message", action.label)), broadcast(action, place));
  }
  return element;
}

/**
 * Centres a label on a place, as far as its width allows.
 * @param {number} percentage
 * @param {HTMLElement} label
 */
function around(percentage, label) {
  const space = (/** @type {number} */ share) => html("span", { class: "space", style: `flex-basis: ${share}%` });
  return html(
    "span",
    "label",
    space(Math.max(0, 2 * percentage - 100)),
    label,
    space(Math.max(0, 100 - 2 * percentage)),
  );
}

/**
 * @param {Action} action
 * @param {(address: string | null) => number} place
 */
function broadcast(action, place) {
  const from = place(action.node);
  /** @type {(x: number, shape: SVGElement) => SVGElement} */
  const at = (x, shape) => svg("svg", { x: `${x}%`, y: "50%" }, shape);
  /** @type {(addresses: string[], look: string, shape: (sign: number) => SVGElement) => SVGElement[]} */
  const arrows = (addresses, look, shape) => {
    return addresses.map(place).map((to) => {
      const line = svg("line", { x1: `${from}%`, x2: `${to}%`, y1: "50%", y2: "50%" });
      return svg("g", look, line, at(to, shape(to > from ? -1 : 1)));
    });
  };
  return svg(
    "svg",
    { class: "broadcast", "aria-hidden": "true" },
    arrows(action.ignorers, "ignored", () => svg("circle", { class: "ring", r: 4 })),
    arrows(action.losers, "lost", () => svg("path", { d: "M-5 -5L5 5M-5 5L5 -5" })),
    arrows(action.receivers, "heard", (sign) => svg("path", { d: `M0 0L${10 * sign} -5L${10 * sign} 5Z` })),
    at(from, svg("circle", { class: "sender", r: 4.5 })),
  );
}
