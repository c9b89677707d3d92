// The names that justify a step, each with what it says on hover or focus.

import { button, html, prose } from "./dom.js";
import { termView } from "./notation.js";

/**
 * @typedef {object} Sources What a name may refer to.
 * @property {Axiom[]} axioms
 * @property {Lemma[]} lemmas
 * @property {Map<string, Proof>} facts
 * @property {Map<string, string>} notes
 */

/**
 * @param {string} name
 * @param {Sources} sources
 * @param {ProofStep["redex"]} redex
 */
export function reasonChip(name, sources, redex) {
  const tip = html("span", { class: "tip", role: "status" });
  const cited = () => document.querySelector(`[data-fact="${CSS.escape(name)}"]`);
  const chip = button("chip", () => visit(cited()), name);
  const reason = html("span", "reason", chip, tip);
  const explain = () => {
    reason.classList.remove("dismissed");
    if (!tip.hasChildNodes()) tip.append(...statements(name, sources), ...(redex ? [redexLine(redex)] : []));
  };
  chip.addEventListener("pointerenter", explain);
  chip.addEventListener("focus", explain);
  chip.addEventListener("keydown", ({ key }) => key === "Escape" && reason.classList.add("dismissed"));
  return reason;
}

/** @param {Proof} proof */
export function equationOf({ start, steps, rooted }) {
  return termView(`${start} ${rooted ? "=" : "~"} ${steps.at(-1)?.term ?? start}`);
}

/** @param {Element | null} target */
function visit(target) {
  if (!(target instanceof HTMLElement)) return;
  target.tabIndex = -1;
  target.focus();
}

/**
 * @param {string} name
 * @param {Sources} sources
 */
function statements(name, { axioms, lemmas, facts, notes }) {
  /** @type {(label: string, ...words: (import("./dom.js").Child | import("./dom.js").Child[])[]) => HTMLElement} */
  const line = (label, ...words) => html("span", "statement", html("b", "", label), html("span", "", ...words));
  const [fact, note, lemma] = [facts.get(name), notes.get(name), lemmas.find((own) => own.name === name)];
  if (fact) return [line(name, equationOf(fact))];
  if (note) return [line(name, note)];
  if (lemma) return [line(name, html("code", "", lemma.claim))];
  const named = axioms.filter((axiom) => axiom.name === name || axiom.family === name);
  if (named.length === 0) return [line(name, "A lemma that this page does not hold.")];
  return named.map(({ name: own, equation, condition, remark, is_in_paper }) => {
    const aside = [condition && `where ${condition}`, !is_in_paper && "(not in the paper)"].filter(Boolean).join(" ");
    return line(own, equation ? termView(equation) : prose(remark), aside && html("span", "quiet", ` ${aside}`));
  });
}

/** @param {[string, boolean]} redex */
function redexLine([term, isBackwards]) {
  return html(
    "span",
    "statement",
    html("b", "", "here"),
    html("span", "", isBackwards ? "backwards, to " : "on ", termView(term)),
  );
}
