// Runs each grammar on the tokenizer that VS Code uses.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const read = (path) => readFileSync(new URL(path, import.meta.url));
const { grammars } = JSON.parse(read("package.json")).contributes;
await oniguruma.loadWASM(read("node_modules/vscode-oniguruma/release/onig.wasm"));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async (scope) => JSON.parse(read(grammars.find((it) => it.scopeName === scope).path)),
});

// A line, and how the scopes of some of its tokens begin.
const SAMPLES = {
  ivy: [
    "action send = { require [sent] p(N) } invariant_not # if é",
    { action: "storage", send: "entity", sent: "entity", N: "variable", "# if é": "comment", "} invariant_not": "source" },
  ],
  mypyvy: [
    "mutable relation holds(node) @no_print safety [mutex] new(holds(N)) # init",
    { mutable: "storage", holds: "entity", mutex: "entity", new: "keyword", N: "variable", "# init": "comment" },
  ],
  threshold: ["0: a -> b when (x >= 1) /* do */ do // when", { when: "keyword", "->": "keyword", 1: "constant", "// when": "comment" }],
  tlaplus: [
    String.raw`Next(p) == \E q \in S : (* a (* b *) IF *) UNCHANGED x \* THEN`,
    { Next: "entity", "\\E": "keyword", IF: "comment", UNCHANGED: "keyword", "\\* THEN": "comment" },
  ],
};

for (const { language, scopeName } of grammars) {
  test(`${language} is highlighted`, async () => {
    const [line, expected] = SAMPLES[language];
    const { tokens } = (await registry.loadGrammar(scopeName)).tokenizeLine(line, textmate.INITIAL);
    for (const [text, scope] of Object.entries(expected)) {
      const token = tokens.find((it) => line.slice(it.startIndex, it.endIndex).replace(/^\) /, "").trim() === text);
      assert.ok(token?.scopes.at(-1).startsWith(scope), `${text} is ${token?.scopes}`);
    }
  });
}
