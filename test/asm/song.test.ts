// Chords, rests, patterns within patterns, meters, swing, sections and the cues that go to them.
import { expect, test } from "vitest";
import { textOf } from "../../src/asm/diagnostics.ts";
import { assemble, format, writeBytecode } from "../../src/index.ts";
import { noteName } from "../../src/vm/program/names.ts";
import { expectRoundTrip } from "../support/round-trip.ts";

const BAND = ".instrument keys voices=6\n.end\n.instrument drum\n.end\n";

/** Also checks that disassembly and formatting keep the bytes. */
function build(text) {
  const assembly = assemble(BAND + text);
  expectRoundTrip(assembly.program);
  expect(writeBytecode(assemble(format(BAND + text)).program)).toEqual(writeBytecode(assembly.program));
  return assembly;
}

/** The machine's tracks, each written out as cells. */
function lanes(text) {
  const { patterns, tracks } = build(text).program.score;
  const cellsOf = ({ pattern, transpose }) =>
    patterns[pattern].cells.map((cell, row) => {
      const velocity = patterns[pattern].velocities?.[row] ?? 128;
      return ["-", "."][cell] ?? noteName(cell + transpose) + (velocity < 128 ? `@${velocity}` : "");
    });
  return tracks.map(({ order }) => order.flatMap(cellsOf).join(" "));
}

test.each([
  ["[C4 Eb4 G4] . - .", ["C4 . - .", "Eb4 . - .", "G4 . - ."]],
  ["[C4 E4@50%] D4 [. G4] [- .]", ["C4 D4 . -", "E4@64 - G4 ."]],
  ["[C4 E4]@25%*2 [C4 E4]+2 [C4 E4]-1oct", ["C4@32 C4@32 D4 C3", "E4@32 E4@32 F#4 E3"]],
  ["x . x@50% x+7", ["C4 . C4@64 G4"]],
  ["q*2 q+2 q-2 - (q q)-12\n.pattern q C4 .", ["C4 . C4 . D4 . Bb3 . - C3 . C3 ."]],
  ["(x .)*1beat C4 .*2rows", ["C4 . C4 . C4 . ."]],
])("the pattern %j", (cells, expected) => expect(lanes(`.track keys p\n.pattern p ${cells}`)).toEqual(expected));

test("text from before these words keeps its meaning", () => {
  expect(lanes(".const x = D4\n.pattern p x C4-60 a1\n.pattern a1 E4\n.track keys p a1")).toEqual(["D4 C4 - C3 A1 E4"]);
  const names = ".const goto = 2\n.pattern section C4\n.pattern x D4\n.pattern rest1 E4\n";
  expect(lanes(`${names}.track keys section - goto x - 1 rest1 -`)).toEqual(["Bb3 C#4 E4 -"]);
});

test("a track rests and holds, and a single note ends a chord", () => {
  const patterns = ".pattern a [C4 E4]\n.pattern b G4 .\n";
  expect(lanes(`${patterns}.track keys -*2 a .*2 b+1 a -*1beat`)).toEqual([
    "- . C4 . . Ab4 . C4 - . . .",
    "- . E4 . . - . E4 - . . .",
  ]);
});

test("tracks share voices by the size of their chords", () => {
  const { tracks } = build(".pattern a [C4 E4]\n.pattern b G4\n.track keys a\n.track keys b").program.score;
  expect(tracks.map(({ firstVoice, voices }) => `${firstVoice}+${voices}`)).toEqual(["0+2", "2+2", "4+2"]);
});

const SONG = `.pattern tune C4 D4
.pattern beat x
.section verse
.track keys tune*2
.track drum beat
.end
.section chorus
.track keys tune+5
.end
`;

test("sections follow one another, and an instrument with no track in one rests", () => {
  const text = `${SONG}.song verse chorus*2 verse@3rows`;
  expect(lanes(text)).toEqual(["C4 D4 C4 D4 F4 G4 F4 G4 C4 D4 C4", "C4 . . . - . - . C4 . ."]);
  expect(build(text).program.sections.map(({ name, row }) => name + row)).toEqual([
    "verse0",
    "chorus4",
    "chorus6",
    "verse8",
  ]);
  expect(build(SONG).program.score.rows).toBe(6);
  expect(build(`${text}\n.rows 5`).program.sections).toHaveLength(2);
});

test("the arrangement gives the source of every stretch of rows", () => {
  const { tracks, sections } = build(`${SONG}.song verse chorus*2`).arrangement;
  expect(sections.map(({ row, rows, span }) => [row, rows, textOf(span)])).toEqual([
    [0, 4, "verse"],
    [4, 2, "chorus*2"],
    [6, 2, "chorus*2"],
  ]);
  expect(tracks[0].clips.map(({ row, span }) => `${row} ${textOf(span)}`)).toEqual([
    "0 tune*2",
    "2 tune*2",
    "4 tune+5",
    "6 tune+5",
  ]);
  const [{ steps }] = build(".pattern p .*2 q+1\n.pattern q [C4 E4]@50%").arrangement.patterns;
  expect(steps.map(({ span, through }) => [span, ...through].map(textOf))).toEqual([
    [".*2"],
    [".*2"],
    ["[C4 E4]@50%", "q+1"],
  ]);
  expect(steps[2].notes.map(({ span }) => textOf(span))).toEqual(["C4", "E4"]);
});

test.each([
  [".meter 3", "0:12"],
  [".meter 7/8 2bars:4 3bars:13rows 4bars+1beat:2.5", "0:14 28:16 44:13 61:10"],
  [".section a length=2bars\n.meter 3\n.end\n.section b length=1bar\n.end\n.song a*2 b a", "0:12 48:16 64:12"],
])("the meters of %j", (text, expected) => {
  expect(
    build(text)
      .program.meters.map(({ row, rowsPerBar }) => `${row}:${rowsPerBar}`)
      .join(" "),
  ).toBe(expected);
});

test("patterns that double at each level are refused at the limit", () => {
  const levels = Array.from({ length: 60 }, (_, at) => `.pattern p${at + 1} p${at} p${at}`);
  expect(() => assemble([`.pattern p0 [${"C4 ".repeat(1000)}]`, ...levels].join("\n"))).toThrow(/4,000,000 cells/);
});

test("swing is a share", () => {
  expect(["60%", "2/3"].map((share) => build(`.swing ${share}`).program.swing)).toEqual([0.6, 2 / 3]);
});

test("a cue waits for a boundary, and goes to a section", () => {
  const cues = ".cue a on=bar\ngoto chorus\n.end\n.cue b\nplay drum\ngoto verse[2]\n.end\n.cue c on=beat\n.end";
  const { program } = build(`${SONG}.song verse chorus verse\n${cues}`);
  expect(program.cues.map(({ on, goTo }) => `${on} ${goTo}`)).toEqual(["bar 1", "undefined 2", "beat undefined"]);
});

test.each([
  [".pattern p | C4 .*15 | C4 .*31 |", []],
  [".pattern p C4 .*14 | C4 .*16", ["the bar before this line has 15 rows", "the bar after this line has 17 rows"]],
  [".pattern p x*8 | x*8", []],
  [".pattern p x*16 | x*12", ["the bar after this line has 12 rows"]],
  [".meter 4\n.pattern p x*8 |", ["the bar before this line has 8 rows"]],
  [".meter 3\n.pattern p (C4 .*11 |)*2 C4 .*15 |", ["the bar before this line has 16 rows"]],
  [".meter 4 1bar:3\n.pattern p x*16 | x*12\n.track drum p", []],
  [
    ".meter 4 1bar:3\n.pattern p x*16 |\n.track drum p\n.pattern q x*16 |\n.track keys p q",
    ["the bar before this line has 16 rows"],
  ],
])("the bars of %j", (text, expected) => expect(build(text).warnings.map(({ message }) => message)).toEqual(expected));

test.each([
  [".pattern p [C4 E4]\n.track drum p", /too few voices.*a chord here needs 2/s],
  [".pattern p []", /chord is empty/],
  [".pattern p [C4*2]", /only notes/],
  [".pattern p q\n.pattern q p", /would hold itself/],
  [".pattern p C4+200", /out of range/],
  [".pattern p x*3\n.track drum p*1bar", /repeats of 3 rows cannot fill 16/],
  [".pattern p x\n.track drum p - p", /a rest here needs its length/],
  [".pattern p x\n.track drum [p]", /belongs in a `.pattern`/],
  [".pattern p C4 (\n.track drum p", /expected/],
  [".pattern p C4 $\n.pattern q p\n.track drum p", /means nothing/],
  [".section a\n.end", /has no length/],
  [".section a length=1bar\n.bpm 90\n.end", /cannot hold `.bpm`/],
  [`${SONG}.song verse chorsu`, /did you mean `chorus`/],
  [`${SONG}.song verse+2`, /cannot be transposed/],
  [`${SONG}.song verse*20000`, /16,384/],
  [`${SONG}.song verse\n.cue c\ngoto chorus\n.end`, /that `.song` lists/],
  [".cue c on=bars\n.end", /did you mean `bar`/],
  [".meter 3.1", /12.4 rows/],
  [".meter 4 2:3", /write it like `4bars`/],
  [".swing 60", /from 10% to 90%/],
])("%j is one mistake", (text, message) => {
  expect(() => assemble(BAND + text)).toThrow(message);
  expect(() => assemble(BAND + text)).not.toThrow(/error:.*error:/s);
});
