import { expect, test } from "vitest";
import {
  between,
  centsFromScale,
  frequencyOf,
  peak,
  pitchOf,
  play,
  playEndless,
  RATE,
  renderText,
  SCALES,
} from "../support/sound.ts";

/** 1 while the gate is on. */
const GATE = "envelope attack=0 sustain=128 release=0";
/** Steps of 882 frames. */
const FAST = "tempo=375 subdivision=8";
const STEP = 882;

/** The pitch of each step, in semitones above C4, as heard; NaN for a rest. */
function steps(operands, count, options) {
  const { left } = playEndless(
    `arpeggio ${FAST} gate=90% ${operands} \n ${GATE} \n analog type=sine transpose=+12st \n mulp \n out`,
    { seconds: (count * STEP) / RATE, ...options },
  );
  return Array.from(
    { length: count },
    (_, step) => pitchOf(frequencyOf(left.subarray(step * STEP + 4, step * STEP + 780))) - 12,
  );
}

const rounded = (pitches) => pitches.map((pitch) => Math.round(pitch) + 0);
const classesOf = (pitches) => new Set(rounded(pitches).map((pitch) => ((pitch % 12) + 12) % 12));

test("every note is in the scale, at each of the seven, and each scale contains the one before", () => {
  let before = new Set();
  SCALES.forEach((tones, index) => {
    const pitches = steps(`scale=${index + 1} random loop=64 multiply=3 jump=1 range=3`, 120);
    for (const pitch of pitches) expect(centsFromScale(pitch, tones)).toBeLessThan(1);
    const heard = classesOf(pitches);
    expect(heard).toEqual(new Set(tones));
    expect([...before].every((tone) => heard.has(tone))).toBe(true);
    before = heard;
  });
});

test("a program can give its own order of tones", () => {
  expect(classesOf(steps("scale=3 tones=0,4,11,7 semitone=2 loop=8", 8))).toEqual(new Set([2, 6, 1]));
});

test.each([
  ["pattern=0,1,2 length=3 loop=5", [0, 1, 2, 0, 1, 0, 1]],
  ["pattern=0,1,2,3 loop=4 pingpong", [0, 1, 2, 3, 2, 1, 0, 1]],
  ["pattern=0,1 length=2 multiply=3 jump=1 offset=2", [2, 5, 3, 6, 4, 7]],
  ["pattern=up multiply=-5 range=2", [0, 9, 4, 13, 8]],
  ["pattern=spread", [0, 4, 1, 5]],
])("`%s` takes the steps %j, in sevenths of an octave", (operands, expected) => {
  const pitches = steps(`scale=off ${operands}`, expected.length);
  expect(pitches).toEqual(expected.map((step) => expect.closeTo((12 * step) / 7, 2)));
});

test("octave and semitone set the root", () => {
  expect(rounded(steps("octave=5 semitone=-5 pattern=0", 1))).toEqual([7]);
});

test.each([0, 20, 50, 90, 100])("a chance of %d%% plays that share of 2,000 steps, within 3 points", (chance) => {
  const played = steps(`chance=${chance}%`, 2000).filter((pitch) => !Number.isNaN(pitch));
  expect(Math.abs(played.length / 20 - chance)).toBeLessThan(chance % 100 ? 3 : 1e-9);
});

test("the seed decides the notes", () => {
  const [first, again, other] = [7, 7, 8].map((seed) => rounded(steps("random", 30, { seed })));
  expect(again).toEqual(first);
  expect(other).not.toEqual(first);
});

test("the seed also moves Sointu's noise, and can be given in the program", () => {
  const noise = (header, options) =>
    renderText(`${header} \n .instrument a \n noise \n out \n .end`, { seconds: 0.01, ...options }).left;
  expect(noise(".seed 5")).toEqual(noise("", { seed: 5 }));
  expect(noise(".seed 5")).not.toEqual(noise(""));
});

test("an arpeggiator hands its notes to the voices in turn, and gate is the share of a step", () => {
  const text = `.instrument a voices=3 \n arpeggio ${FAST} gate=25% \n envelope attack=0 sustain=128 release=128 \n out \n ${GATE} \n aux channel=1 \n .end`;
  const { left, right } = renderText(text, { seconds: 0.1 });
  expect([0, 1, 2, 3].map((step) => Math.round(left[step * STEP + 500]))).toEqual([1, 2, 3, 3]);
  expect(right.subarray(0, STEP).filter(Boolean).length).toBe(Math.ceil(STEP / 4));
});

test.each([
  ["poly", 0],
  ["mono", 0.5],
  ["legato", 0.5],
])("in a %s voice, a second note finds the envelope at %d", (mode, level) => {
  const { left } = play(`.mode ${mode} \n envelope attack=48 decay=48 sustain=64 \n out`, {
    cells: "A4 C5",
    seconds: 0.2,
  });
  expect(left[4410]).toBeCloseTo(level, 2);
  expect(peak(between(left, 0.1))).toBe(mode === "legato" ? 0.5 : 1);
});

test("a legato voice retriggers after a release", () => {
  const { left } = play(".mode legato \n envelope attack=48 decay=48 sustain=64 \n out", {
    cells: "A4 - C5",
    seconds: 0.3,
  });
  expect(peak(between(left, 0.2))).toBe(1);
});

test("a glide is straight in pitch, and takes its time", () => {
  const { left } = play(".mode legato \n glide time=1.25s \n analog type=sine \n out", {
    cells: "C5 C6",
    seconds: 1.6,
  });
  const heard = [0.05, 0.1 + 1.25 / 2, 1.5].map((at) => pitchOf(frequencyOf(between(left, at - 0.02, at + 0.02))));
  expect(heard).toEqual([12, 18, 24].map((pitch) => expect.closeTo(pitch, 1)));
});

test("bend moves the pitch of Sointu's oscillator too", () => {
  const { left } = play("loadval value=-50% \n bend range=3st \n oscillator \n out");
  expect(pitchOf(frequencyOf(left))).toBeCloseTo(9 - 1.5, 2);
});

test("a relative bend adds to another, and does not build up", () => {
  const { left } = play("loadval \n bend range=1st relative \n oscillator \n out \n loadval \n bend range=3st");
  expect(pitchOf(frequencyOf(left))).toBeCloseTo(9 + 4, 2);
});

test("a note's velocity can be loaded", () => {
  const { left } = play("loadvelocity \n out", { cells: "C4@32 C4 (C4 .)@75%", seconds: 0.4 });
  expect([0, 1, 2, 3].map((row) => left[4410 * row])).toEqual([0.25, 1, 0.75, 0.75]);
});

test("quantise takes a sweep to the nearest tones", () => {
  const { left } = play("lfo type=saw rate=10Hz depth=6st \n quantise scale=minor semitone=2 \n out");
  expect([...new Set(left.subarray(0, 4400))].map((value) => 128 * value)).toEqual([-7, -3, 2, 5]);
});
