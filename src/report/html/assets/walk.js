// A linear specification, walked state by state on a topology that the reader sets.

import { button, counted, html, inBatches, onKey, refill } from "./dom.js";
import { changeText, nodeCards } from "./nodes.js";
import { termView } from "./notation.js";
import { linksInWords, topologyPicture } from "./topology.js";

const STEPS_AT_A_TIME = 50;
const LONGEST_PREVIEW = 140;

/** @param {WalkPage} page */
export function walkView({ states, labels, parts }) {
  /** Links from `?` are chosen anew at each step, and so have no switch. */
  const named = labels.flatMap(({ links }) => links.filter(([from]) => from !== "?"));
  /** @type {Link[]} */
  const links = [...new Map(named.map(([from, to]) => [`${from},${to}`, /** @type {Link} */ ([from, to])])).values()];
  links.sort((first, second) => String(first).localeCompare(String(second), "en", { numeric: true }));
  const addresses = [...new Set([...parts.flatMap(({ address }) => address ?? []), ...links.flat()])];
  const switches = new Map(
    links.map((link) => [String(link), html("input", { type: "checkbox", checked: "checked" })]),
  );
  /** @type {{ label: number, state: number }[]} */
  const trail = [];
  const [picture, present, past] = [html("div", "picture"), html("div"), html("div", "trail")];
  const heading = html("h2", { tabindex: -1 });

  const partsOf = (/** @type {number} */ state) => states[state].parts.map((index) => parts[index]);
  const stateAfter = (/** @type {number} */ steps) => trail[steps - 1]?.state ?? 0;
  const isUp = (/** @type {Link} */ link) => switches.get(String(link))?.checked ?? false;
  /** @param {number} label */
  const unmet = (label) => labels[label].links.filter(([from, to, up]) => from !== "?" && isUp([from, to]) !== up);

  /** @param {() => void} change */
  function move(change) {
    change();
    draw();
    heading.focus({ preventScroll: true });
  }

  /** @param {number} steps */
  function goBackTo(steps) {
    move(() => trail.splice(Math.max(0, steps)));
  }

  /** @param {[number, number]} step */
  function stepView([label, target]) {
    const source = partsOf(stateAfter(trail.length));
    const changed = partsOf(target).flatMap((part, index) =>
      part === source[index] ? [] : changeText(part, source[index]),
    );
    const preview = changed.join(",  ") || "nothing changes";
    const words = preview.length > LONGEST_PREVIEW ? `${preview.slice(0, LONGEST_PREVIEW)}…` : preview;
    const summand = termView(`${labels[label].text}.${states[target].name}`);
    const needs = unmet(label).map(([from, to, up]) => `${from} → ${to} ${up ? "up" : "down"}`);
    if (needs.length > 0)
      return html("div", "step blocked", summand, html("span", "quiet", `needs ${needs.join(", ")}`));
    return button(
      "step",
      () => move(() => trail.push({ label, state: target })),
      summand,
      html("code", "quiet", words),
    );
  }

  function draw() {
    const state = stateAfter(trail.length);
    const { name, steps } = states[state];
    const [open, blocked] = [true, false].map((isOpen) =>
      steps.filter(([label]) => (unmet(label).length === 0) === isOpen),
    );
    const up = links.filter(isUp);
    const description = `Links that are up: ${linksInWords(up) || "none"}`;
    refill(
      picture,
      links.length > 0 &&
        topologyPicture(
          addresses,
          up.map(([from, to]) => [from, to, "up"]),
          description,
        ),
    );
    refill(heading, `State ${name}`);
    refill(
      present,
      nodeCards(partsOf(state), trail.length > 0 ? partsOf(stateAfter(trail.length - 1)) : undefined),
      html(
        "h3",
        { "aria-live": "polite" },
        steps.length === 0
          ? "No step on any topology"
          : `${open.length} of ${counted(steps.length, "step")} on this topology`,
      ),
      inBatches([...open, ...blocked], STEPS_AT_A_TIME, stepView),
    );
    const visit = (/** @type {number} */ length) =>
      button("chip", () => goBackTo(length), states[stateAfter(length)].name);
    const hops = trail.flatMap(({ label }, index) => [termView(labels[label].text), visit(index + 1)]);
    refill(past, trail.length > 0 && [html("h3", "", "The way here"), visit(0), ...hops]);
  }

  const setAll = (/** @type {boolean} */ up) => () => {
    for (const box of switches.values()) box.checked = up;
    draw();
  };
  const boxes = links.map((link) => html("label", "", switches.get(String(link)), linksInWords([link])));
  const panel = html(
    "fieldset",
    "switches",
    html("legend", "", "Links that are up"),
    picture,
    html("div", "boxes", boxes),
  );
  panel.append(html("div", "controls", button("", setAll(true), "All up"), button("", setAll(false), "All down")));
  panel.addEventListener("change", draw);
  const controls = html(
    "div",
    "controls",
    button("", () => goBackTo(0), "Start"),
    button("", () => goBackTo(trail.length - 1), "← Back"),
  );
  const view = html("div", "walk", links.length > 0 && panel, html("div", "", heading, controls, present, past));
  onKey(view, ({ key }) => {
    if (key === "ArrowLeft") goBackTo(trail.length - 1);
    return key === "ArrowLeft";
  });
  draw();
  return view;
}
