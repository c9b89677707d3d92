// The page of `rcnt check`: an overview, and a view for each lemma.

import { derivationView, obligationsView } from "./derivation.js";
import { differenceView } from "./difference.js";
import { html, inBatches, prose, readBlock } from "./dom.js";
import { failingView, runView } from "./run.js";

const STATUS_ORDER = ["refuted", "unproved", "limit", "proved"];
const LEMMAS_AT_A_TIME = 300;

const RUN_HEADINGS = {
  counterexample: "Counterexample",
  example: "Example",
  breaking_step: "A step that breaks the invariant",
};

/** @typedef {Lemma & { index: number, anchor: string }} Entry */

/**
 * The lemmas with failures first. Each has its name as its anchor, and a number if another script has that name too.
 * @param {ReportPage} page
 * @returns {Entry[]}
 */
export function entriesOf({ lemmas }) {
  const taken = new Set();
  const entries = lemmas.map((lemma, index) => {
    const anchor = taken.has(lemma.name) ? `${lemma.name}-${index + 1}` : lemma.name;
    taken.add(anchor);
    return { ...lemma, index, anchor };
  });
  return entries.sort((first, second) => STATUS_ORDER.indexOf(first.status) - STATUS_ORDER.indexOf(second.status));
}

/**
 * @param {ReportPage} page
 * @param {Entry[]} entries
 */
export function overview(page, entries) {
  const hasManyFiles = new Set(entries.map(({ file }) => file)).size > 1;
  const rows = inBatches(entries, LEMMAS_AT_A_TIME, (entry) => {
    const link = html("a", { href: linkTo(entry) }, entry.name);
    const name = html("div", "", link, entry.evidence !== "text" && html("div", "quiet", entry.evidence));
    const remark = html("div", "quiet", hasManyFiles && `${entry.file}: `, entry.remark);
    const messages = entry.diagnostics.map(({ severity, message }) => html("div", severity, prose(message)));
    const claim = html("div", "", html("code", "claim clamped", entry.claim), remark, messages);
    return html("div", { class: "entry", role: "listitem" }, statusBadge(entry), name, claim);
  });
  const isUnchecked = entries.length === 0 && page.diagnostics.some(({ severity }) => severity === "error");
  return [
    html("h1", "", page.title),
    html("p", "summary", isUnchecked ? "Nothing was checked, because of these errors." : page.summary),
    ...page.diagnostics.map(diagnosticView),
    html("div", { class: "entries", role: "list" }, rows),
  ];
}

/**
 * @param {ReportPage} page
 * @param {Entry[]} entries
 * @param {Entry} entry
 * @param {number} step
 * @param {(number: number) => void} onStep
 */
export function lemmaView(page, entries, entry, step, onStep) {
  const isAlone = entries.length === 1;
  const [previous, next] = [-1, 1].map((offset) => entries[entries.indexOf(entry) + offset]);
  const links = [
    html("a", { href: "#" }, "All lemmas"),
    previous && html("a", { href: linkTo(previous), rel: "prev" }, `Previous: ${previous.name}`),
    next && html("a", { href: linkTo(next), rel: "next" }, `Next: ${next.name}`),
  ];
  /** @type {Evidence} */
  const evidence = readBlock(`evidence-${entry.index}`);
  const isRun = evidence.kind in RUN_HEADINGS;
  const instance = entry.status === "proved" && entry.values && `; shown for ${entry.values}`;
  const expected = entry.status === "proved" && evidence.kind === "counterexample" && ", as the lemma claims";
  const stars = entry.remark.includes("*") && " (* marks a rule that the paper lacks)";
  const diagnostics = [...entry.diagnostics, ...(isAlone ? page.diagnostics : [])].map(diagnosticView);
  // Beside a witness, the error only repeats the claim.
  const hasWitness = isRun || evidence.kind === "difference";
  return [
    !isAlone && html("nav", "", links),
    html("h1", "", entry.name, " ", statusBadge(entry), " ", html("span", "quiet file", entry.file)),
    html("code", "claim", entry.claim),
    html("p", "summary", entry.remark, expected, stars, instance),
    ...(hasWitness ? [] : diagnostics),
    ...evidenceView(evidence, page, step, onStep),
    ...(hasWitness ? diagnostics : []),
  ];
}

/**
 * @param {Evidence} evidence
 * @param {ReportPage} page
 * @param {number} step
 * @param {(number: number) => void} onStep
 * @returns {import("./dom.js").Child[]}
 */
function evidenceView(evidence, page, step, onStep) {
  switch (evidence.kind) {
    case "derivation":
      return derivationView(evidence, page);
    case "obligations":
      return obligationsView(evidence);
    case "difference":
      return differenceView(evidence.difference);
    case "text":
      return [evidence.text && html("pre", "", evidence.text)];
    default: {
      const { failing, run } = evidence;
      return [
        run && html("h2", "", RUN_HEADINGS[evidence.kind]),
        run && runView(run, step, onStep),
        failing && html("h2", "", "Failing topologies"),
        failing && failingView(failing, run),
      ];
    }
  }
}

/** @param {Entry} entry */
export function linkTo({ anchor }) {
  return `#${encodeURIComponent(anchor)}`;
}

/** @param {Lemma} lemma */
function statusBadge({ status }) {
  return html("span", `badge ${status}`, status);
}

/** @param {Diagnostic} diagnostic */
function diagnosticView({ severity, message, places, notes, help }) {
  const excerpts = places.map(({ file, line, column, before, marked, after, label }) => {
    const numbers = marked.split("\n").map((_, index) => line + index);
    const source = html("pre", "", before, html("mark", "", marked), after);
    const caption = html("figcaption", "", html("span", "quiet", `${file}:${line}:${column} `), prose(label));
    return html("figure", "", html("div", "source", html("pre", "quiet", numbers.join("\n")), source), caption);
  });
  return html(
    "section",
    `diagnostic ${severity}`,
    html("p", "", html("strong", "", severity === "error" ? "Error: " : "Warning: "), prose(message)),
    excerpts,
    notes.map((note) => html(note.includes("\n") ? "pre" : "p", "", "Note: ", prose(note))),
    help && html("p", "", "Help: ", prose(help)),
  );
}
