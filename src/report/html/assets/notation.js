// Terms in the paper's notation.

import { html } from "./dom.js";
import { parseTerm } from "./terms.js";

/** @typedef {{ made?: Set<import("./terms.js").Tree>, rewritten?: Set<import("./terms.js").Tree> }} Marks */

const SIGNS = new Map([
  ["||", "∥"],
  ["||_", "⌊⌊"],
  ["<=", "⊑"],
  ["~", "≃"],
  ["->", "⇝"],
  ["->*", "⇢"],
  ["tau", "τ"],
]);
/** A sum with longer text has a line for each summand. */
const LONGEST_SUM_ON_A_LINE = 110;

/** @param {string} text */
export function termView(text) {
  return treeView(parseTerm(text), {});
}

/**
 * @param {import("./terms.js").Tree} tree
 * @param {Marks} marks
 */
export function treeView(tree, marks) {
  return html("span", "term", subtermView(tree, marks, 0));
}

/**
 * @param {import("./terms.js").Tree} tree
 * @param {Marks} marks
 * @param {number} indent Of the lines of a long sum. At 0, the sum is the whole term.
 * @returns {HTMLElement}
 */
function subtermView(tree, marks, indent) {
  const isTall = tree.kind === "sum" && tree.text.length > LONGEST_SUM_ON_A_LINE;
  const classes = [marks.made?.has(tree) && "made", marks.rewritten?.has(tree) && "rewritten"];
  const operands = tree.operands.map((operand) => subtermView(operand, marks, isTall ? indent + 1 : indent || 1));
  const pieces = isTall ? oneBelowAnother(operands, indent) : spelling(tree, operands);
  return html("span", classes.filter(Boolean).join(" "), ...pieces);
}

/**
 * @param {HTMLElement[]} summands
 * @param {number} indent
 */
function oneBelowAnother(summands, indent) {
  return summands.map((summand, index) => {
    const margin = html("span", { class: "margin", style: `--indent: ${indent}` }, index > 0 && "+");
    return [(index > 0 || indent > 0) && html("br"), margin, summand];
  });
}

/**
 * @param {import("./terms.js").Tree} tree
 * @param {HTMLElement[]} operands
 * @returns {(import("./dom.js").Child | import("./dom.js").Child[])[]}
 */
function spelling({ kind, text, words }, operands) {
  const word = withSigns(words[0] ?? "");
  /** @type {(separator: string) => (string | HTMLElement)[]} */
  const joined = (separator) => operands.flatMap((operand, index) => (index > 0 ? [separator, operand] : [operand]));
  switch (kind) {
    case "sum":
      return operands.map((operand, index) => [index > 0 && " ", html("span", "summand", index > 0 && "+ ", operand)]);
    case "merge":
    case "relation":
      return operands.map((operand, index) => [index > 0 && ` ${signFor(words[index - 1])} `, operand]);
    case "rec":
      return [html("i", "", "rec"), " ", word, " · ", operands];
    case "sum over":
      return ["∑ ", word, " · ", operands];
    case "prefix":
      return [word, ".", html("wbr"), operands];
    case "restrict":
      return [word, " ▷ ", operands];
    case "node":
      return ["⟦", operands, "⟧", html("sub", "", word)];
    case "encap":
      return ["∂", html("sub", "", word), "(", operands, ")"];
    case "abstract":
      return ["τ", html("sub", "", word), "(", operands, ")"];
    case "hide":
      return ["(ν", word, ")(", operands, ")"];
    case "local":
      return ["(", word, " : ", joined(" : "), ")"];
    case "sense":
      return ["sense(", word, ", ", joined(", "), ")"];
    case "brackets":
      return ["(", operands, ")"];
    default:
      return [withSigns(text)];
  }
}

/** @param {string} word */
function signFor(word) {
  return SIGNS.get(word) ?? word;
}

/** @param {string} text */
function withSigns(text) {
  return text.split(/( -\/?>\*? |(?<![\p{ID_Continue}'])tau(?![\p{ID_Continue}']))/u).map((piece, index) => {
    if (index % 2 === 0 || piece === "tau") return signFor(piece);
    // Few fonts can strike an arrow out, so the style draws the stroke. The combining one is for copied text.
    const isDown = piece.includes("/");
    const arrow = signFor(piece.trim().replace("/", ""));
    return html("span", isDown ? "arrow down" : "arrow", arrow, isDown && html("span", "unseen", "\u0338"));
  });
}
