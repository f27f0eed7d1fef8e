import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import * as oniguruma from "vscode-oniguruma";
import * as textmate from "vscode-textmate";
import { replacement } from "./symbols";

void test("a name becomes its symbol once it cannot go on", () => {
  const symbols = new Map(Object.entries({ equiv: "≡", to: "→", top: "⊤" }));
  assert.deepEqual(replacement(symbols, "n \\equiv", " "), [6, "≡"]);
  assert.deepEqual(replacement(symbols, "A \\to", "B"), [3, "→"]);
  assert.equal(replacement(symbols, "A \\to", "p"), undefined);
  assert.equal(replacement(symbols, "A /\\top", " "), undefined);
  assert.equal(replacement(symbols, "to", " "), undefined);
});

void test("the grammar colours a proof, with VS Code's own tokeniser", async () => {
  await oniguruma.loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const grammar = await new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: () => Promise.resolve(textmate.parseRawGrammar(readFileSync("syntaxes/scissors.json", "utf8"), ".json")),
  }).loadGrammar("source.scissors");
  const line = "let letter : 18<n ≡ S[n'] = (* a (* b *) *) ?h; 8< // c";
  const coloured = (grammar?.tokenizeLine(line, null).tokens ?? []).filter(({ scopes }) => scopes.length > 1);
  const of = (kind: string): string =>
    coloured.flatMap((it) => (it.scopes[1]?.startsWith(kind) ? [line.slice(it.startIndex, it.endIndex)] : [])).join("");
  assert.deepEqual(["keyword", "constant", "entity", "comment"].map(of), ["let≡8<", "18", "S?h", "(* a (* b *) *)// c"]);
});
