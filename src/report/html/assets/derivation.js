// Proofs: a derivation whose steps unfold, and the obligations of a refinement.

import { counted, folded, html, inBatches, prose } from "./dom.js";
import { termView, treeView } from "./notation.js";
import { equationOf, reasonChip } from "./reasons.js";
import { compareTerms, parseTerm } from "./terms.js";

/** @typedef {import("./reasons.js").Sources & { finer: Map<string, Proof>, names: [string, string][] }} Scope */

const LINES_AT_A_TIME = 40;

/**
 * @param {Derivation} derivation
 * @param {ReportPage} page
 */
export function derivationView({ parts, finer, finer_names: names, is_cut }, { axioms, lemmas }) {
  const proofs = parts.filter((part) => part.kind === "proof");
  const facts = new Map([...Object.values(finer), ...proofs].map((proof) => [proof.name, proof]));
  const notes = new Map(
    parts.flatMap((part) => (part.kind === "note" && part.number ? [[part.number, part.text]] : [])),
  );
  /** @type {Scope} */
  const scope = { axioms, lemmas, facts, notes, finer: new Map(Object.entries(finer)), names };
  const claim = proofs.find((proof) => proof.is_claim);
  const supports = parts.filter((part) => part !== claim);
  const key = [
    html("span", "rewritten", "Underlined"),
    " is what the next step rewrites, and ",
    html("span", "made", "shaded"),
    " what a step made. Point at a name to see what it says.",
  ];
  return [
    html("h2", "", "Derivation"),
    html("p", "quiet", key),
    claim && chainView(claim, scope),
    supports.length > 0 && html("h2", "", "What it rests on"),
    ...inBatches(supports, LINES_AT_A_TIME, (part) => supportView(part, scope)),
    is_cut &&
      html("p", "quiet", prose("Some finer steps are too long for this page. `--explain=full` prints them all.")),
  ];
}

/** @param {Obligations} obligations */
export function obligationsView({ rows, closing }) {
  const items = inBatches(rows, LINES_AT_A_TIME, ({ claim, cases, remark }, index) => {
    const steps = cases.map(([step, outcome]) => html("li", "", termView(step), " ", html("span", "quiet", outcome)));
    const body = html("div", "", termView(claim), html("ul", "", steps, remark && html("li", "quiet", remark)));
    return html("div", "obligation", html("b", "", `(${index + 1})`), body);
  });
  return [html("h2", "", "Obligations"), html("p", "", closing), ...items];
}

/**
 * @param {DerivationPart} part
 * @param {Scope} scope
 */
function supportView(part, scope) {
  switch (part.kind) {
    case "proof":
      return html(
        "section",
        { class: "fact", "data-fact": part.name },
        html("h3", "", part.name),
        chainView(part, scope),
      );
    case "definition": {
      const solution =
        part.solution && html("span", "solution", html("span", "quiet", "for "), termView(part.solution));
      return html("div", "definition", termView(`${part.name} = ${part.body}`), solution);
    }
    case "meanings": {
      const pairs = part.pairs.map(([name, term]) =>
        html("div", "definition", html("span", "", termView(name), ": ", termView(term))),
      );
      return html("div", "", pairs);
    }
    default: {
      const premises = part.premises.flatMap((name) => scope.finer.get(name) ?? []);
      const unfolding =
        premises.length > 0 && folded("Unfold how they solve the equations", () => factsView(premises, scope));
      const words = html("p", "", part.number && html("b", "", `${part.number} `), part.text);
      return html("div", { class: "note", "data-fact": part.number }, words, unfolding);
    }
  }
}

/**
 * @param {Proof[]} facts
 * @param {Scope} scope
 */
function factsView(facts, scope) {
  const fact = (/** @type {Proof} */ proof) => folded(equationOf(proof), () => finerView(proof, scope));
  return html("div", "finer", inBatches(facts, LINES_AT_A_TIME, fact));
}

/**
 * A finer proof, with the names in it that the brief derivation does not have.
 * @param {Proof} proof
 * @param {Scope} scope
 */
function finerView(proof, scope) {
  const wordsOf = (/** @type {string} */ text) => text.match(/[\p{ID_Continue}']+/gu) ?? [];
  const used = new Set([proof.start, ...proof.steps.map(({ term }) => term)].flatMap(wordsOf));
  // A name is defined by earlier ones alone.
  for (const [name, body] of scope.names.toReversed()) {
    if (used.has(name)) for (const word of wordsOf(body)) used.add(word);
  }
  const names = scope.names.filter(([name]) => used.has(name));
  const definitions = names.map(([name, body]) => html("div", "definition", termView(`${name} = ${body}`)));
  // Its notes are not on the page, where their numbers mean other things.
  const chain = chainView({ ...proof, steps: proof.steps.map((step) => ({ ...step, notes: [] })) }, scope);
  return html("div", "finer", chain, names.length > 0 && html("p", "quiet", "where"), definitions);
}

/**
 * @param {Proof} proof
 * @param {Scope} scope
 * @returns {HTMLElement}
 */
function chainView({ start, steps, rooted }, scope) {
  const texts = [start, ...steps.map(({ term }) => term)];
  const lines = inBatches(texts, LINES_AT_A_TIME, (text, index) => {
    const [tree, step] = [parseTerm(text), steps[index - 1]];
    const made = step && compareTerms(parseTerm(texts[index - 1]), tree).made;
    const rewritten = index < steps.length ? compareTerms(tree, parseTerm(texts[index + 1])).rewritten : undefined;
    const sign = html("span", "sign", step && (rooted ? "=" : "≃"));
    const line = html("div", "line", sign, treeView(tree, { made, rewritten }));
    if (step) line.append(reasonsView(step, scope), unfolding(step, steps[index], scope) ?? "");
    return line;
  });
  const remark = steps.length === 0 && html("p", "quiet", "The sides are the same term, by Ch1 to Ch4.");
  return html("div", "chain", lines, remark);
}

/**
 * @param {ProofStep} step
 * @param {Scope} scope
 */
function reasonsView({ by, notes, redex }, scope) {
  const chips = [...by, ...notes].map((name) => reasonChip(name, scope, redex));
  return html("span", "reasons", chips.length > 0 ? chips : html("span", "quiet", "definition"));
}

/**
 * Steps that share their finer steps unfold at the last of them.
 * @param {ProofStep} step
 * @param {ProofStep | undefined} next
 * @param {Scope} scope
 */
function unfolding({ by, finer: stretch }, next, scope) {
  if (!stretch) {
    const facts = by.flatMap((name) => scope.finer.get(name) ?? []);
    if (facts.length === 0) return undefined;
    return folded(`Unfold ${facts.map(({ name }) => name).join(", ")}`, () =>
      facts.map((fact) => finerView(fact, scope)),
    );
  }
  const whole = scope.finer.get(stretch.proof);
  if (!whole || next?.finer?.to === stretch.to) return undefined;
  const start = stretch.from === 0 ? whole.start : whole.steps[stretch.from - 1].term;
  const steps = whole.steps.slice(stretch.from, stretch.to);
  // A lone step that only cites a fact is no finer, but the proof of that fact is.
  const cited = steps.length === 1 && steps[0].by.length === 1 && scope.finer.get(steps[0].by[0]);
  const finer = cited || { ...whole, start, steps };
  const what = stretch.steps === 1 ? "Unfold" : `Unfold the last ${stretch.steps} steps`;
  return folded(`${what} into ${counted(finer.steps.length, "step")}`, () => finerView(finer, scope));
}
