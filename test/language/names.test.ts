import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { suggestionsAt } from "../../src/language/completion.ts";
import { helpAt } from "../../src/language/help.ts";
import { numberLines } from "../../src/language/lines.ts";
import { referenceAt } from "../../src/language/names.ts";
import { placesToRename, usesOf } from "../../src/language/rename.ts";
import { sourceOf } from "../../src/studio/project.ts";

/** `‹` marks each use of one name, and `«` its definition. */
function marked(text) {
  const plain = text.replace(/[‹«]/g, "");
  const marks = [...text.matchAll(/[‹«]/g)].map(({ 0: mark, index }, before) => ({ mark, at: index - before }));
  return { source: sourceOf({ name: "a.iasm", text: plain, files: {} }), marks };
}

const VOICE = "\n noise \n out \n.end\n";

test.each([
  ["a constant, but not a parameter of its name", ".const «g = 3\n.macro m g\n noise gain=g\n.end\n.bpm 9*‹g"],
  ["a parameter, also as a port", ".macro m «g\n noise gain=‹g\n.end\n.instrument a\nx: m ‹G=1\n send x.‹g\n.end"],
  [
    "a label, from another instrument",
    ".instrument a\n«x: noise\n.end\n.instrument b\nx: noise\n send a.‹x.gain\n.end",
  ],
  ["a label within a macro", ".macro m\n«x: noise\n.end\n.instrument a\ny: m\n send y.‹x.gain\n.end"],
  [
    "an instrument, but not a pattern of its name",
    `.instrument «a${VOICE}.pattern a C4\n.track ‹a a\n.cue c\n play ‹a\n.end`,
  ],
  ["a pattern", `.instrument a${VOICE}.track a (‹a+2 ‹a)*2\n.pattern «a C4`],
  ["a control", ".control «x\n.instrument a\nn: control ‹x\n.end\n.form ‹x\n n.gain 0:0\n.end\n.cue c\n set ‹x\n.end"],
  ["a macro that hides the unit in its body", ".macro «noise\n noise\n.end\n.instrument a\n ‹Noise\n.end"],
  ["a constant, but not a choice of its name", ".const «sine = 3\n.instrument a\n analog type=sine gain=‹sine\n.end"],
  ["an operand", ".unit u -> y\n .operand «k from=0 to=1\n y = ‹k * 2\n.end\n.instrument a\n u ‹k=1\n.end"],
  ["a variable", ".unit u -> y\n .state «s[4] kept\n for i from 0 below 4\n ‹s[i] = 1\n end\n y = ‹s[0]\n.end"],
  ["a function", ".function «f x -> y\n y = x\n.end\n.unit u -> y\n y = ‹f(‹f(1))\n.end"],
  ["a name outside a bank", ".const «k = 1\n.bank\n.const k = 2\n.seed k\n.end\n.seed ‹k"],
])("every use of %s leads to its definition and back", (_, text) => {
  const { source, marks } = marked(text);
  for (const { at } of marks) {
    const { definition } = referenceAt(source.names, "a.iasm", at);
    expect(definition.span.offset).toBe(marks.find(({ mark }) => mark === "«").at);
    const uses = usesOf(definition, [source]).map(({ offset }) => offset);
    expect(uses.sort((a, b) => a - b)).toEqual(marks.map(({ at }) => at));
  }
});

const PIECES = readdirSync("programs").filter((name) => name.endsWith(".iasm"));

test.each(PIECES)("names of %s can be changed without changing its music", (name) => {
  const source = sourceOf({ name, text: readFileSync(`programs/${name}`, "utf8"), files: {} });
  const own = new Set(source.names.references.map(({ definition }) => definition));
  const oneOfEachKind = new Map(
    [...own].filter(({ span }) => span.file.path === name).map((each) => [each.kind, each]),
  );
  expect(oneOfEachKind.size).toBeGreaterThan(0);
  for (const each of oneOfEachKind.values()) expect(placesToRename(each, "other", [source])).not.toEqual([]);
});

test.each([
  [`.const «a = 1\n.macro m b=2\n noise gain=a\n.end\n.instrument i\n m\n out\n.end`, "b", /would change or break/],
  [`.instrument «a${VOICE}.instrument b${VOICE}`, "b", /would change or break/],
  [`.instrument «a${VOICE}`, "2 b", /not a name/],
  ['.include "presets"\n.instrument a\n «flute\n out.s\n.end', "b", /standard library/],
])("a harmful rename is refused: %#", (text, name, cause) => {
  const { source, marks } = marked(text);
  expect(() => placesToRename(referenceAt(source.names, "a.iasm", marks[0].at).definition, name, [source])).toThrow(
    cause,
  );
});

const OWN_UNIT = `; Makes it softer.
.unit warm input -> output
        .operand    drive from=1 to=16 default=2  ; How hard.
        level = tanh(drive * input)
        output = level
.end
`;

test.each([
  [`${OWN_UNIT}.instrument a\n wa«`, "warm"],
  [`${OWN_UNIT}.instrument a\n warm dr«`, "drive"],
  [`${OWN_UNIT}.instrument a\nw: warm\n send w.«\n.end`, "drive"],
  [OWN_UNIT.replace("= level", "= le«"), "level"],
  [OWN_UNIT.replace("= level", "= 2 * sq«"), "sqrt"],
])("a program's own unit is completed: %#", (text, wanted) => {
  const { source, marks } = marked(text.replace(/(?<!\.end\n?)$/, "\n.end"));
  expect(suggestionsAt(source, marks[0].at, false).options.map(({ label }) => label)).toContain(wanted);
});

test("a program's own unit is explained by its comments", () => {
  const { source, marks } = marked(`${OWN_UNIT.replace("tanh", "«tanh")}.instrument a\n «warm «drive=3\n.end`);
  expect(marks.map(({ at }) => helpAt(source, at).paragraphs[0])).toEqual([
    expect.stringContaining("hyperbolic"),
    expect.stringMatching(/^Makes it softer\. Stack 1 → 1/),
    "How hard.",
  ]);
});

test("lines are numbered alike with any line ending", () => {
  const lines = numberLines("a\r\n\nbc\rd\n");
  expect([1, 2, 3, 4, 5].map((number) => lines.line(number).text)).toEqual(["a", "", "bc", "d", ""]);
  expect([lines.lines, lines.lineAt(5).number]).toEqual([5, 3]);
});

test.each([".unit\n.end", ".function 3\n.end"])("%j is a mistake at its line", (text) => {
  expect(marked(text).source.findings.problems[0]).toMatchObject({
    line: 1,
    message: expect.stringMatching(/needs a name/),
  });
});
