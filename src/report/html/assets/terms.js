// The structure of a printed term, and where two terms differ. It only serves to typeset and to mark them, so text
// that it does not understand stays as it is.

/**
 * @typedef {object} Tree
 * @property {string} kind `leaf`, or the operator.
 * @property {string} text
 * @property {string[]} words What the operator holds beside its operands: a label, an address, or signs.
 * @property {Tree[]} operands
 */

/** @typedef {{ text: string, open?: string, inside?: Token[] }} Token A word, a sign, or brackets with their contents. */

const TOKEN = /[\p{ID_Continue}'?]+|\s+|\|\|_?|\|>|-\/?>\*?|[<>!=]=|./gsu;
const DEEPEST_TREE = 200;
/** The operators that are written as calls. Their first argument is no term. */
const CALLS = new Set(["encap", "abstract", "hide", "local", "sense"]);

/** @param {string} text */
export function parseTerm(text) {
  return treeOf(tokensOf(text), 0);
}

/** @param {string} text */
function tokensOf(text) {
  /** @type {{ start: number, tokens: Token[] }[]} */
  const outer = [];
  /** @type {Token[]} */
  let tokens = [];
  for (const { 0: word, index } of text.matchAll(TOKEN)) {
    if ("([{".includes(word)) {
      outer.push({ start: index, tokens });
      tokens = [];
    } else if (")]}".includes(word)) {
      const group = outer.pop();
      if (!group) return [{ text }];
      group.tokens.push({ text: text.slice(group.start, index + 1), open: text[group.start], inside: tokens });
      tokens = group.tokens;
    } else {
      tokens.push({ text: word });
    }
  }
  return outer.length === 0 ? tokens : [{ text }];
}

/** @param {Token[]} tokens */
function textOf(tokens) {
  return tokens.map((token) => token.text).join("");
}

/**
 * @param {Token[]} tokens
 * @param {string[]} signs
 */
function splitAt(tokens, signs) {
  /** @type {Token[][]} */
  const pieces = [[]];
  const found = [];
  for (const token of tokens) {
    if (signs.includes(token.text)) {
      found.push(token.text);
      pieces.push([]);
    } else {
      pieces[pieces.length - 1].push(token);
    }
  }
  return { pieces, found };
}

/**
 * @param {Token[]} spaced
 * @param {number} depth
 * @returns {Tree}
 */
function treeOf(spaced, depth) {
  const isWord = (/** @type {Token} */ token) => token.text.trim() !== "";
  const tokens = spaced.slice(spaced.findIndex(isWord), spaced.findLastIndex(isWord) + 1);
  const text = textOf(tokens);
  /** @type {(kind: string, words: string[], operands: Token[][]) => Tree} */
  const tree = (kind, words, operands) => {
    return { kind, text, words, operands: operands.map((operand) => treeOf(operand, depth + 1)) };
  };
  /** @type {(kind: string, signs: string[]) => Tree | undefined} */
  const infix = (kind, signs) => {
    const { pieces, found } = splitAt(tokens, signs);
    return found.length > 0 ? tree(kind, found, pieces) : undefined;
  };
  const [first, second, third] = tokens;
  // A deferred piece of the script may hold anything.
  if (!first || depth > DEEPEST_TREE || ["let", "par"].includes(first.text)) return tree("leaf", [], []);

  const relation = infix("relation", ["=", "~", "<=", "under"]);
  if (relation) return relation;
  const dot = tokens.findIndex((token) => token.text === "." || token.text === "|>");
  const [head, tail] = [textOf(tokens.slice(0, dot)).trim(), tokens.slice(dot + 1)];
  if (first.text === "rec" && dot > 0) return tree("rec", [head.slice("rec".length).trim()], [tail]);
  const chain = infix("sum", ["+"]) ?? infix("merge", ["||", "||_", "|"]);
  if (chain) return chain;
  if (first.text === "sum" && dot > 0) return tree("sum over", [head.slice("sum".length).trim()], [tail]);
  if (dot > 0) return tree(tokens[dot].text === "." ? "prefix" : "restrict", [head], [tail]);

  const process = first.open === "[" && first.inside?.length === 1 && first.inside[0].inside;
  if (process && second?.text === "@" && tokens.length === 3) return tree("node", [third.text], [process]);
  if (CALLS.has(first.text) && second?.inside && tokens.length === 2) {
    const [parameter, ...operands] = splitAt(second.inside, [","]).pieces;
    if (operands.length > 0) return tree(first.text, [textOf(parameter)], operands);
  }
  if (first.open === "(" && first.inside && tokens.length === 1 && splitAt(first.inside, [","]).found.length === 0) {
    return tree("brackets", [], [first.inside]);
  }
  return tree("leaf", [], []);
}

/**
 * The smallest subterms of each side that the other lacks. Summands may change places.
 * @param {Tree} before
 * @param {Tree} after
 */
export function compareTerms(before, after) {
  /** @type {{ rewritten: Set<Tree>, made: Set<Tree> }} */
  const marks = { rewritten: new Set(), made: new Set() };
  /** @type {(tree: Tree) => Tree} */
  const bare = (tree) => (tree.kind === "brackets" ? bare(tree.operands[0]) : tree);
  /** @type {(old: Tree, fresh: Tree) => void} */
  const compare = (old, fresh) => {
    if (old.text === fresh.text) return;
    if (old.kind === "sum" || fresh.kind === "sum") {
      const [gone, come] = [summandsOnlyIn(old, fresh), summandsOnlyIn(fresh, old)];
      const partners = gone.map((summand) => come.filter((other) => haveOneOperator(summand, other)));
      if (gone.length === come.length && new Set(partners.flat()).size === come.length && partners.every(isSingle)) {
        for (const [index, summand] of gone.entries()) compare(summand, partners[index][0]);
        return;
      }
      for (const summand of gone) marks.rewritten.add(summand);
      for (const summand of come) marks.made.add(summand);
    } else if (haveOneOperator(old, fresh) && !isSwap(old, fresh)) {
      for (const [index, operand] of old.operands.entries()) compare(bare(operand), bare(fresh.operands[index]));
    } else {
      marks.rewritten.add(old);
      marks.made.add(fresh);
    }
  };
  compare(before, after);
  return marks;
}

/** @param {Tree[]} trees */
function isSingle(trees) {
  return trees.length === 1;
}

/**
 * @param {Tree} own
 * @param {Tree} other
 */
function summandsOnlyIn(own, other) {
  const summands = (/** @type {Tree} */ tree) => (tree.kind === "sum" ? tree.operands : [tree]);
  const texts = new Set(summands(other).map((summand) => summand.text));
  return summands(own).filter((summand) => !texts.has(summand.text));
}

/**
 * No axiom rewrites the process inside a node, so a node changes as a whole.
 * @param {Tree} first
 * @param {Tree} second
 */
function haveOneOperator(first, second) {
  const isOpaque = first.kind === "leaf" || first.kind === "node";
  const isAlike = first.kind === second.kind && first.operands.length === second.operands.length;
  return !isOpaque && isAlike && first.words.join() === second.words.join();
}

/**
 * @param {Tree} first
 * @param {Tree} second
 */
function isSwap(first, second) {
  const operands = (/** @type {Tree} */ tree) => tree.operands.map((operand) => operand.text).sort();
  return operands(first).join() === operands(second).join();
}
