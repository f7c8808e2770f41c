import fc from "fast-check";
import { expect, test } from "vitest";
import { listPresets } from "../../src/asm/presets.ts";
import { argumentsOn, automateArgument } from "../../src/language/edits/argument-edits.ts";
import { addPoint, automationCurve, formCurves, movePoint, removePoint } from "../../src/language/edits/curve-edits.ts";
import { patternChanges } from "../../src/language/edits/pattern-edits.ts";
import {
  notesIn,
  resized,
  rowsOfPattern,
  rowText,
  withLength,
  withNote,
  withNoteMoved,
  withoutNote,
  withVelocity,
} from "../../src/language/edits/pattern-notes.ts";
import { addPreset } from "../../src/language/edits/preset-edits.ts";
import { statementAround } from "../../src/language/edits/statements.ts";
import { trackChanges } from "../../src/language/edits/track-edits.ts";
import { rowsAt, songOf, soundingAt } from "../../src/language/song.ts";
import { sourceOf } from "../../src/studio/project.ts";
import { parseNote } from "../../src/vm/program/names.ts";

const KEYS = ".instrument keys voices=3\n adsr\n analog\n mulp\ntone: svf cutoff=500Hz\n pan\n out.s\n.end\n";
const textSource = (text, files = {}) => sourceOf({ name: "a.iasm", text, files });

function songFor(text, files) {
  const source = textSource(text, files);
  expect(
    source.findings.problems.filter(({ severity }) => severity === "error"),
    text,
  ).toEqual([]);
  return songOf(source);
}

function applied(text, changes) {
  const backwards = changes.toSorted((a, b) => a.from - b.from).reverse();
  return backwards.reduce((rest, { from, to, insert }) => rest.slice(0, from) + insert + rest.slice(to), text);
}

const cell = (name, velocity = 128) => ({ cell: parseNote(name), velocity });
const noteOn = (rows, row) => notesIn(rows).find((note) => note.row === row);

function editedPattern(cells, edit) {
  const text = `${KEYS}.pattern riff E4 . G4 .\n.track keys p\n.pattern p ${cells}`;
  const song = songFor(text);
  const [, pattern] = song.arrangement.patterns;
  const rows = edit(rowsOfPattern(pattern));
  const edited = applied(text, patternChanges(song, pattern, rows));
  return { rows, edited, cells: edited.split(".pattern p ")[1] };
}

test.each([
  ["(C4 . . .)*4 | G4 .*15", (rows) => rows.with(8, [cell("D4")]), "(C4 . . .)*2 D4 . . . (C4 . . .) | G4 .*15"],
  [".*16", (rows) => withNote(rows, 4, cell("C4"), 2), ".*4 C4 . - .*9"],
  ["C4  .   .   D#4 ; why", (rows) => withNote(rows, 1, cell("Eb4")), "C4  Eb4 .   D#4 ; why"],
  ["D#4 . - .", (rows) => withNote(rows, 0, cell("C4")), "[C4 D#4] . - ."],
  ["[C4 E4] . - .", (rows) => withVelocity(rows, 0, 64), "[C4 E4]@50% . - ."],
  ["C4 . E4 . - .", (rows) => withoutNote(rows, noteOn(rows, 2)), "C4 . - . . ."],
  ["x . x .", (rows) => withoutNote(rows, noteOn(rows, 2)), "x . . ."],
  ["C4 - . . . .", (rows) => withNoteMoved(rows, noteOn(rows, 0), 3, parseNote("D4")), ". . . D4 - ."],
  ["C4 - . . G4", (rows) => withLength(rows, 0, 9), "C4 . . . G4"],
  ["riff riff-5 riff", (rows) => rows.with(4, [cell("C4")]), "riff C4 . D4 . riff"],
  ["riff-5*2 C4", (rows) => rows.with(8, [cell("D4")]), "riff-5*2 D4"],
  ["C4 . \\ ; one\n  D4 .", (rows) => rows.with(2, [cell("E4")]), "C4 . \\ ; one\n  E4 ."],
  ["C4 .*7", (rows) => resized(rows, 16), "C4 .*15"],
])("the piano roll's edit of `%s` is the smallest", (cells, edit, wanted) => {
  expect(editedPattern(cells, edit).cells).toBe(wanted);
});

test("a chord that is too large for its instrument raises the voices", () => {
  const { edited } = editedPattern("[C4 E4 G4] .", (rows) => withNote(rows, 0, cell("B4")));
  expect(songFor(edited).program.instruments[0].voices).toBe(4);
});

const spaced = (item) =>
  fc
    .array(fc.tuple(item, fc.constantFrom(" ", "   ", " | ", " \\ ; kept\n  ")), { minLength: 1, maxLength: 5 })
    .map((items) => items.flat().slice(0, -1).join(""));

test("any edit of any pattern gives the rows that were asked for, and keeps the comments", () => {
  const item = fc.constantFrom(
    ..."C4 . - x@50% .*5 riff riff+2 riff-5 riff*2 (C4|.)*3 [C4|G4] [.|E4] (riff|-)@25% .*1bar"
      .split(" ")
      .map((word) => word.replace("|", " ")),
  );
  const edit = fc.tuple(fc.nat(4), fc.nat(99), fc.nat(99)).map(([kind, a, b]) => (rows) => {
    const [row, notes] = [a % rows.length, notesIn(rows)];
    const note = notes[a % notes.length];
    if (kind === 0 || !note) return withNote(rows, row, cell("A4", 64), b % 5 || undefined);
    if (kind === 1) return withoutNote(rows, note);
    if (kind === 2) return withNoteMoved(rows, note, b % rows.length, note.cell + 1);
    return kind === 3 ? withLength(rows, note.row, 1 + (b % 9)) : resized(rows, rows.length + b);
  });
  fc.assert(
    fc.property(spaced(item), edit, (cells, change) => {
      const { rows, edited } = editedPattern(cells, change);
      expect(rowsOfPattern(songFor(edited).arrangement.patterns[1]).map(rowText)).toEqual(rows.map(rowText));
      expect(edited.split("; kept").length).toBe(cells.split("; kept").length);
    }),
    { seed: 1, numRuns: 120 },
  );
});

const PATTERNS = `${KEYS}.pattern a C4 .*15\n.pattern b D4 .*7\n`;

/** A placement is a bar, a pattern or else a rest of one bar, and a transposition. */
function editedTracks(score, placements) {
  const song = songFor(PATTERNS + score);
  const placed = placements.map(([bar, name, transpose]) => {
    const pattern = song.arrangement.patterns.find((each) => each.name === name);
    return { lane: song.lanes[0], row: 16 * bar, rows: pattern?.steps.length ?? 16, pattern, transpose };
  });
  return applied(PATTERNS + score, trackChanges(song, placed));
}

test.each([
  [".track keys a*4", [[2, "a", 5]], ".track keys a*2 a+5 a"],
  [".track keys a a+5 ; why", [[2, "a", 5]], ".track keys a a+5*2 ; why"],
  [".track keys voices=2 a*2", [[0], [4, "a"]], ".track keys voices=2 -*1bar a -*2bars a"],
  [".track keys (a b b)*3", [[2, "b", -2]], ".track keys (a b b) b-2 -*8 b*2 (a b b)"],
  [".track keys a*2 a-1", [[2]], ".track keys a*2"],
  [".section v\n.track keys a*2\n.end\n.song v*2", [[3, "a", 1]], ".section v\n.track keys a a+1\n.end\n.song v*2"],
  [".section v length=2bars\n.end", [[1, "a"]], ".section v length=2bars\n.track   keys           -*1bar a\n.end"],
])("the arrangement's edit of %j is the smallest", (score, placements, wanted) => {
  expect(editedTracks(score, placements).slice(PATTERNS.length)).toBe(wanted);
});

test("any placement in any track plays there, and leaves the other blocks and the comments", () => {
  const item = fc.constantFrom("a", "b", "a*3", "b+2*2", "(a b)*2", "(a b)-3", "-*8", "-*1bar", ".*8");
  const blocksOf = (text) =>
    songFor(text).arrangement.tracks[0].clips.flatMap(({ row, rows, content, transpose }) =>
      content.name ? { row, rows, name: content.name, transpose } : [],
    );
  fc.assert(
    fc.property(
      spaced(item),
      fc.nat(9),
      fc.constantFrom("a", undefined),
      fc.integer({ min: -2, max: 2 }),
      (items, bar, name, transpose) => {
        const score = `.track keys ${items}`;
        const edited = editedTracks(score, [[bar, name, transpose]]);
        const kept = blocksOf(PATTERNS + score).filter(
          ({ row, rows }) => row + rows <= 16 * bar || row >= 16 * bar + 16,
        );
        const added = name ? [{ row: 16 * bar, rows: 16, name, transpose }] : [];
        expect(blocksOf(edited)).toEqual([...kept, ...added].sort((a, b) => a.row - b.row));
        expect(edited.split("; kept").length).toBe(score.split("; kept").length);
      },
    ),
    { seed: 1, numRuns: 120 },
  );
});

test("what an include or a macro writes is not changed from here", () => {
  const song = songFor(`${KEYS}.include "b"\n.track keys p`, { "b.iasm": ".pattern p C4" });
  expect(() => patternChanges(song, song.arrangement.patterns[0], [])).toThrow("this is written in b.iasm");
});

test("the words that sound on a row lead back to that row", () => {
  const text = `${PATTERNS}.pattern c - b\n.section v\n.track keys a c+1*2\n.end\n.song v`;
  const song = songFor(text);
  const words = (spans) => spans.map(({ offset, length }) => text.substr(offset, length));
  const { cells, parts } = soundingAt(song, 17);
  expect([words(cells), words(parts)]).toEqual([["D4"], ["v", "v", "c+1*2", "c", "b"]]);
  expect(rowsAt(song, text.indexOf("- b") + 2)).toEqual({ start: 16, end: 25, row: 17 });
  expect(rowsAt(song, text.indexOf("c+1"))).toEqual({ start: 16, end: 34, row: 16 });
  expect(rowsAt(song, text.indexOf(".section"))).toEqual({ start: 0, end: 34, row: 0 });
});

test("a knob sets an argument whether it is written or not, and a curve starts from its value", () => {
  const text = `${PATTERNS}.track keys a*2\n`;
  const song = songFor(text);
  const line = statementAround(song.source, text.indexOf("svf"));
  const [cutoff, resonance] = ["cutoff", "resonance"].map((name) =>
    argumentsOn(song.source, line).find(({ entry }) => entry.name === name),
  );
  expect(applied(text, [cutoff.set(cutoff.dial.textAt(12)), resonance.set(resonance.dial.textAt(999))])).toContain(
    "svf cutoff=1kHz resonance=100%\n",
  );
  expect(applied(text, automateArgument(song, line, cutoff)).slice(text.length)).toBe(
    "\n.automation\n        tone.cutoff  0:500Hz  2bars:500Hz\n.end\n",
  );
});

test("a curve's points are moved, added and taken away in their own units", () => {
  const text = `${PATTERNS}.control x\n.form x\n tone.resonance 0:10% 1:50%\n.end\n.track keys a*4\n.automation\n bpm 0:120 2bars:130 4bars:90\n.end`;
  const song = songFor(text);
  const tempo = automationCurve(song, song.arrangement.curves[0]);
  const [form] = formCurves(song.source, statementAround(song.source, text.indexOf(".form")));
  expect(applied(text, movePoint(tempo, 1, 21, tempo.points[0].share))).toContain("0:120 5beats:120 4bars:90");
  expect(applied(text, movePoint(tempo, 1, 99, tempo.points[1].share))).toContain("0:120 4bars:130 4bars:90");
  expect(applied(text, removePoint(tempo, 2))).toContain("0:120 2bars:130\n");
  expect(applied(text, addPoint(form, 0.49, 0.75))).toContain("0:10% 0.5:75% 1:50%");
});

test.each(["", "; about\n.bpm 90\n", `${PATTERNS}.track keys a\n`, '.include "presets"\n'])(
  "a preset can be added twice to %j",
  (text) => {
    const [kick] = listPresets();
    const add = (before) => applied(before, addPreset(textSource(before), kick).changes);
    const twice = add(add(text));
    expect(songFor(twice).program.names.instruments.slice(-2)).toEqual(["kick", "kick_2"]);
    expect(twice.match(/\.include/g)).toHaveLength(1);
  },
);
