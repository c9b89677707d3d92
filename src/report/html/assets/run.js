// A run to step through: its chart, beside the topology and the nodes at the chosen step.

import { chartHeading, chartRows, numberAt } from "./chart.js";
import { button, html, onKey, prose, refill } from "./dom.js";
import { nodeCards } from "./nodes.js";
import { termView } from "./notation.js";
import { linksInWords, topologyPicture } from "./topology.js";

/** The chart holds this many rows at a time, so that a long run opens at once. */
const ROWS_AT_A_TIME = 200;

/**
 * @param {Run} run
 * @param {number} firstStep The number of the step to show first.
 * @param {(number: number) => void} onStep
 */
export function runView(run, firstStep, onStep) {
  const columns = columnsOf(run);
  const addresses = addressesOf(run);
  const end = run.steps.length;
  const positionOf = (/** @type {number} */ number) => run.steps.findIndex((step) => step.number === number) + 1;
  const rows = html("div", "rows");
  const chart = html("div", { class: "chart", role: "group", "aria-label": "Steps" }, chartHeading(columns), rows);
  chart.style.setProperty("--columns", String(Math.max(1, columns.length)));
  const [picture, nodes] = [html("div", "picture"), html("div", "nodes")];
  const caption = html("div", { class: "caption", "aria-live": "polite" });
  const back = button("", () => go(position - 1), "← Back");
  const next = button("", () => go(position + 1), "Next →");
  const key = run.remarks.find(({ kind }) => kind === "fault" || kind === "goal");
  const jump = key && button("", () => go(positionOf(key.after)), `To the ${key.kind}`);
  const ends = [button("", () => go(0), "Start"), button("", () => go(end), "End")];
  const controls = html("div", "controls", ends[0], back, next, ends[1], jump, legend(run));
  const view = html("div", "run", controls, chart, html("div", "moment", picture, caption), nodes);
  let position = -1;

  /** @param {number} wanted */
  function go(wanted) {
    const [hadFocus, before] = [chart.contains(document.activeElement), position];
    position = Math.max(0, Math.min(end, wanted));
    const first = position - (position % ROWS_AT_A_TIME);
    if (before < first || before >= first + ROWS_AT_A_TIME) {
      refill(rows, chartRows(run, columns, [first, Math.min(end, first + ROWS_AT_A_TIME - 1)], go));
    }
    markRow(chart, position, hadFocus);
    back.setAttribute("aria-disabled", String(position === 0));
    next.setAttribute("aria-disabled", String(position === end));

    const step = run.steps[position - 1];
    const number = numberAt(run, position);
    const partsAt = (/** @type {Point} */ point) => point.state.map((index) => run.parts[index]);
    const places = run.remarks.filter(({ after }) => after === number).flatMap((remark) => remark.places);
    refill(picture, addresses.length > 0 && stepPicture(run, addresses, step));
    refill(caption, stepCaption(run, step));
    refill(nodes, nodeCards(partsAt(step?.after ?? run.start), step && partsAt(step.before), places));
    if (before >= 0) onStep(number);
  }

  onKey(view, ({ key: name }) => {
    const anywhere = { ArrowLeft: position - 1, ArrowRight: position + 1 };
    const inChart = { ArrowUp: position - 1, ArrowDown: position + 1, Home: 0, End: end };
    const keys = new Map(
      Object.entries(chart.contains(document.activeElement) ? { ...anywhere, ...inChart } : anywhere),
    );
    const wanted = keys.get(name);
    if (wanted !== undefined) go(wanted);
    return wanted !== undefined;
  });
  go(positionOf(firstStep));
  // The chart can scroll only once it is on the page.
  requestAnimationFrame(() => markRow(chart, position, false));
  return view;
}

/**
 * @param {Failing} failing
 * @param {Run | null} run
 */
export function failingView({ cubes, is_exact, is_sole, is_symmetric }, run) {
  if (is_sole && run) {
    const words = html("p", "", "Only one topology fails, the one on which the run starts.");
    const figure = html("figure", "", stepPicture(run, addressesOf(run), undefined));
    return html("div", "", words, html("div", "gallery", figure));
  }
  if (cubes.some(({ links }) => links.length === 0))
    return html("p", "", "Every topology that the lemma assumes fails.");
  const named = cubes.flatMap(({ links }) => links.flatMap((link) => [link[0], link[1]]));
  const addresses = [...new Set([...(run ? addressesOf(run) : []), ...named])];
  const figures = cubes.map(({ text, links }) => {
    const reversed = is_symmetric ? links.map(([from, to, up]) => /** @type {const} */ ([to, from, up])) : [];
    /** @type {import("./topology.js").DrawnLink[]} */
    const drawn = [...links, ...reversed].map(([from, to, up]) => [from, to, up ? "up" : "down"]);
    return html(
      "figure",
      "",
      topologyPicture(addresses, drawn, text),
      html("figcaption", "", html("code", "", unbroken(text))),
    );
  });
  const which = cubes.length === 1 ? "this picture" : "one of these pictures";
  const scope = is_exact ? "those that match" : "at least those that match";
  const words = `Of the topologies that the lemma assumes, ${scope} ${which} fail.`;
  const key = "A crossed link is down, and one that is not drawn may be up or down.";
  return html("div", "", html("p", "", `${words} ${key}`), html("div", "gallery", figures));
}

/**
 * The nodes, in the order of the network.
 * @param {Run} run
 */
function columnsOf(run) {
  const actions = run.steps.flatMap(({ action }) => action ?? []);
  const active = actions.flatMap(({ node, receivers, ignorers, losers }) => [
    node,
    ...receivers,
    ...ignorers,
    ...losers,
  ]);
  return [...new Set([...run.parts.map(({ address }) => address), ...active])].flatMap((address) => address ?? []);
}

/** @param {Run} run */
function addressesOf(run) {
  return [...new Set([...columnsOf(run), ...run.topologies.flat(2)])];
}

/**
 * Scrolls the chart alone, so that the picture stays where it is.
 * @param {HTMLElement} chart
 * @param {number} position
 * @param {boolean} takesFocus
 */
function markRow(chart, position, takesFocus) {
  const previous = chart.querySelector("[aria-current]");
  previous?.removeAttribute("aria-current");
  previous?.setAttribute("tabindex", "-1");
  const row = chart.querySelector(`[data-position="${position}"]`);
  if (!(row instanceof HTMLElement)) return;
  row.setAttribute("aria-current", "step");
  row.tabIndex = 0;
  if (takesFocus) row.focus({ preventScroll: true });
  const band = row.nextElementSibling?.matches(".remark") ? row.nextElementSibling : row;
  const [frame, heading] = [chart.getBoundingClientRect(), chart.firstElementChild?.clientHeight ?? 0];
  chart.scrollTop += Math.max(0, band.getBoundingClientRect().bottom - frame.bottom + 24);
  chart.scrollTop -= Math.max(0, frame.top + heading + 24 - row.getBoundingClientRect().top);
}

/**
 * @param {Run} run
 * @param {string[]} addresses
 * @param {RunStep | undefined} step
 */
function stepPicture(run, addresses, step) {
  const [after, before] = [step?.after, step?.before].map((point) => run.topologies[(point ?? run.start).topology]);
  const [isUp, wasUp] = [after, before].map((links) => new Set(links.map(String)));
  const action = step?.action;
  /** @type {Map<string, "heard" | "ignored" | "lost">} */
  const hearers = new Map();
  for (const address of action?.receivers ?? []) hearers.set(address, "heard");
  for (const address of action?.ignorers ?? []) hearers.set(address, "ignored");
  for (const address of action?.losers ?? []) hearers.set(address, "lost");
  /** @type {import("./topology.js").DrawnLink[]} */
  const links = [...after, ...before.filter((link) => !isUp.has(String(link)))].map((link) => {
    const [from, to] = link;
    if (isUp.has(String(link)) !== wasUp.has(String(link)))
      return [from, to, isUp.has(String(link)) ? "raised" : "cut"];
    return [from, to, (from === action?.node && hearers.get(to)) || "up"];
  });
  /** @type {Map<string, string>} */
  const roles = new Map(hearers);
  if (action?.node) roles.set(action.node, "actor");
  return topologyPicture(addresses, links, `Links that are up: ${linksInWords(after) || "none"}`, roles);
}

/**
 * @param {Run} run
 * @param {RunStep | undefined} step
 */
function stepCaption(run, step) {
  const { right_side: rightSide } = step?.after ?? run.start;
  const hasMoved = step && step.before.right_side !== rightSide;
  const isInLoop = step && run.loop_start !== null && step.number > run.loop_start;
  const title = step ? `Step ${step.number} of ${numberAt(run, run.steps.length)}` : "Start";
  const remark = run.remarks.find(({ after, kind }) => after === (step?.number ?? 0) && kind !== "ending");
  const hasReads = run.remarks.some(({ after, places }) => after === (step?.number ?? 0) && places.length > 0);
  const tags = [
    isInLoop && html("span", "tag in-loop", "in the loop"),
    remark && html("span", `tag ${remark.kind}`, remark.kind),
  ];
  return [
    html("h3", "", title, tags),
    html("p", "", prose(step ? `${step.text}.` : run.introduction).map(withArrows)),
    hasReads && html("p", "quiet", "What the formula reads here is outlined."),
    rightSide &&
      html("p", "quiet", "The right side of the claim ", hasMoved ? "becomes " : "is ", termView(rightSide), "."),
  ];
}

/**
 * Code stays as it is, since its `-` is no link.
 * @param {string | HTMLElement} piece
 */
function withArrows(piece) {
  if (typeof piece !== "string") return piece;
  return piece.replaceAll(" -> ", "\u00a0→\u00a0").replaceAll(" - ", "\u00a0↔\u00a0");
}

/**
 * Only for the signs that the chart uses.
 * @param {Run} run
 */
function legend(run) {
  const has = (/** @type {"ignorers" | "losers"} */ group) => run.steps.some(({ action }) => action?.[group].length);
  const signs = ["● sends", "▶ receives", has("ignorers") && "○ in range, not listening", has("losers") && "✕ lost"];
  return html(
    "span",
    "legend",
    signs.map((sign) => sign && html("span", "", sign)),
    html("span", "hint", "keys: ← →"),
  );
}

/**
 * A constraint that breaks between its links alone.
 * @param {string} text
 */
function unbroken(text) {
  return text.split(/(?<=,) /).flatMap((link) => [html("span", "item", link), " "]);
}
