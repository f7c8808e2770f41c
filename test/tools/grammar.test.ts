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

test("it reads the body of a unit as formulas, up to its end", () => {
  const text = `.unit warm input -> output
    .operand cutoff from=20Hz ; corner
    for i in 0..4
      output = fold(tanh(1e-3 * rate)) % 0xff
    end
    .end
    noise`;
  expect(scopesOf(text)).toMatchObject({
    ".unit": "keyword.control.directive",
    warm: "entity.name.function",
    ".operand": "keyword.control.directive",
    from: "variable.parameter",
    "; corner": "comment.line.semicolon",
    for: "keyword.control",
    "..": "keyword.operator",
    4: "constant.numeric",
    output: "variable.other",
    fold: "entity.name.function",
    tanh: "support.function",
    "1e-3": "constant.numeric",
    rate: "variable.language",
    "%": "keyword.operator",
    "0xff": "constant.numeric",
    end: "keyword.control",
    ".end": "keyword.control.directive",
    noise: "support.function.unit",
  });
});

test("it knows every unit", () => {
  const names = units.map(({ name }) => name);
  expect(scopesOf(names.join("\n"))).toEqual(Object.fromEntries(names.map((name) => [name, "support.function.unit"])));
});
