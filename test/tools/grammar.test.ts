import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";
import { units } from "../../src/units/registry.ts";

await oniguruma.loadWASM(readFileSync("node_modules/vscode-oniguruma/release/onig.wasm"));
const grammar = await new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => JSON.parse(readFileSync("editors/instar.tmLanguage.json", "utf8")),
}).loadGrammar("source.instar");

function scopesOf(text) {
  let stack = textmate.INITIAL;
  const pairs = text.split("\n").flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, stack);
    stack = ruleStack;
    return tokens.map(({ startIndex, endIndex, scopes }) => [
      line.slice(startIndex, endIndex),
      scopes.at(-1).replace(".instar", ""),
    ]);
  });
  return Object.fromEntries(pairs);
}

test("VS Code's own tokenizer finds each kind of word", () => {
  const text =
    '.include "a;b"\ntöne: filter.s lowpass frequency=1.2kHz \\ ; dark\n  gain=C#4\n bob scale=minor9\n.nothing';
  expect(scopesOf(text)).toMatchObject({
    ".include": "keyword.control.directive",
    '"a;b"': "string.quoted.double",
    töne: "entity.name.label",
    "filter.s": "support.function.unit",
    lowpass: "variable.parameter",
    "1.2kHz": "constant.numeric",
    "; dark": "comment.line.semicolon",
    gain: "variable.parameter",
    "C#4": "constant.other.note",
    bob: "entity.name.function.macro",
    minor9: "support.constant",
    ".nothing": "invalid.illegal.directive",
  });
});

test("it knows every unit", () => {
  const names = units.map(({ name }) => name);
  expect(scopesOf(names.join("\n"))).toEqual(Object.fromEntries(names.map((name) => [name, "support.function.unit"])));
});
