// The TextMate grammar, run by the engine that VS Code uses.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { createOnigScanner, createOnigString, loadWASM } from "vscode-oniguruma";
import { type IGrammar, INITIAL, parseRawGrammar, Registry } from "vscode-textmate";

const GRAMMAR = "rcnt.tmLanguage.json";
const PROOFS = "../../proofs";

/** A piece of text, and its innermost scope without `.rcnt`. */
type Token = [text: string, scope: string];

const loading: Promise<IGrammar | null> = new Registry({
  onigLib: loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(() => ({
    createOnigScanner,
    createOnigString,
  })),
  loadGrammar: async () => parseRawGrammar(readFileSync(GRAMMAR, "utf8"), GRAMMAR),
}).loadGrammar("source.rcnt");

async function tokenize(text: string): Promise<Token[]> {
  const grammar = await loading;
  assert.ok(grammar);
  const tokens: Token[] = [];
  let stack = INITIAL;
  for (const line of text.split(/\r?\n/)) {
    const result = grammar.tokenizeLine(line, stack);
    for (const { startIndex, endIndex, scopes } of result.tokens) {
      tokens.push([line.slice(startIndex, endIndex).trim(), scopes[scopes.length - 1].replace(/\.rcnt$/, "")]);
    }
    stack = result.ruleStack;
  }
  assert.equal(stack.depth, 1, "a comment or a `by` list is left open");
  return tokens.filter(([piece]) => piece !== "");
}

function inScope(tokens: Token[], wanted: string): string[] {
  return tokens.filter(([, scope]) => scope === wanted).map(([text]) => text);
}

function captured(text: string, pattern: RegExp): string[] {
  return [...text.matchAll(pattern)].map((match) => match[1].trim());
}

const scripts = readdirSync(PROOFS, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".rcnt"));
assert.ok(scripts.length > 0);

for (const name of scripts) {
  test(`proofs/${name} is coloured throughout`, async () => {
    const text = readFileSync(join(PROOFS, name), "utf8");
    const tokens = await tokenize(text);
    const code = text.replace(/\/\/.*|\/\*[\s\S]*?\*\//g, "");
    assert.deepEqual(inScope(tokens, "source"), []);
    assert.deepEqual(inScope(tokens, "comment.line.double-slash"), captured(text, /(\/\/.*)/g));
    assert.deepEqual(
      inScope(tokens, "entity.name.function"),
      captured(code, /\b(?:proc|net|spec|lemma|const|fun|prop) +([\w']+)/g),
    );
    const cited = captured(code, /\bby\s+([\w']+(?:,\s*[\w']+)*)/g).flatMap((list) => list.split(/,\s*/));
    assert.deepEqual(inScope(tokens, "support.constant.rule"), cited);
  });
}

test("words that are not reserved are keywords only in their place", async () => {
  const asKeywords = await tokenize("fun f(j: J): Bool = let x = j in x is idle implies exists y: J . y == x;");
  assert.deepEqual(inScope(asKeywords, "keyword.control"), ["let", "in", "is", "implies", "exists"]);
  const asNames = await tokenize("actions let, in, fun; proc P = let.in.fun.par'.sum_of.0 + is.0;");
  assert.deepEqual(inScope(asNames, "variable.other"), [
    "let",
    "in",
    "fun",
    "let",
    "in",
    "fun",
    "par'",
    "sum_of",
    "is",
  ]);
});

test("binders over collections, `only` and the sorts without a bound are known", async () => {
  const text = "lemma l: par k in s if k != A . N |= exists n in last(q) . f(only) under only {A - B}; sort S = Nat;";
  const tokens = await tokenize(text);
  assert.deepEqual(inScope(tokens, "keyword.control"), ["par", "in", "if", "exists", "in", "under", "only"]);
  assert.deepEqual(inScope(tokens, "support.function"), ["last"]);
  assert.deepEqual(inScope(tokens, "support.type"), ["Nat"]);
});

test("the paper's symbols and block comments are known", async () => {
  const tokens = await tokenize("/* net\n */ lemma é: {A ↛ B} ▷ ⟦a·0⟧@A ∥_ ∂(m, 0) ⊑ S under {A -/>* B};");
  assert.deepEqual(inScope(tokens, "source"), []);
  assert.deepEqual(inScope(tokens, "storage.type"), ["lemma"]);
  assert.deepEqual(inScope(tokens, "keyword.operator.link"), ["↛", "-/>*"]);
});
