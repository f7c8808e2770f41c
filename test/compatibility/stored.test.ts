// A file of each version of each format, as it was first written. Every later release must open them, so none is remade.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { assemble, createPlayer, disassemble, readBytecode, render } from "../../src/index.ts";
import { assembleOptions } from "../../src/studio/project.ts";
import { readFragment } from "../../src/studio/share-link.ts";
import { amplitudeAt, decibels, firstDifference, peak, RATE, rms, split } from "../support/sound.ts";

const stored = (name) => readFileSync(`test/compatibility/${name}`);
const program = readBytecode(stored("v1.ibc"));

const ROW_FRAMES = 5880;
/** Of each row, in dB, as the first release played it. */
const LEVELS = [
  -19.07, -26.39, -25.71, -26.88, -24.2, -24.8, -23.6, -28.42, -18.06, -23.45, -27.17, -35.01, -27.97, -31.44, -27.16,
  -31.5,
];

test("the bytecode holds its header, names, score, controls, cue and bank", () => {
  expect(program).toMatchObject({
    bpm: 112.5,
    rowsPerBeat: 4,
    seed: 7,
    names: { title: "Première", instruments: ["lead", "drum", "bass", "cloud", "room"] },
    controls: [
      { name: "glow", initial: 2500, smoothingFrames: 8820, wanderFrames: 0 },
      { name: "drift", wanderFrames: 44100 },
    ],
    cues: [
      {
        name: "flash",
        actions: [
          { kind: "set", frames: 4410 },
          { kind: "play", after: 17640, velocity: 96 },
        ],
      },
    ],
    bank: { program: { bpm: 600 } },
  });
  expect(program.score.patterns[0]).toEqual({
    cells: [81, 1, 1, 0, 88, 1, 88, 1],
    velocities: [128, 128, 128, 128, 64, 128, 64, 128],
  });
  expect(program.score.tracks[0].order.map(({ transpose }) => transpose)).toEqual([0, 3]);
});

test("the bytecode plays as it did", () => {
  const audio = render(program);
  expect(audio.length).toBe(2 * ROW_FRAMES * LEVELS.length);
  const rowOf = (row) => audio.subarray(2 * ROW_FRAMES * row, 2 * ROW_FRAMES * (row + 1));
  for (const [row, level] of LEVELS.entries()) expect(decibels(rms(rowOf(row))), `row ${row}`).toBeCloseTo(level, 1);
  // The lead's A4, and the C5 that its second pattern makes of it.
  const overC5 = (row) => amplitudeAt(split(rowOf(row)).left, 440) / amplitudeAt(split(rowOf(row)).left, 523.25);
  expect(overC5(1)).toBeGreaterThan(10);
  expect(overC5(9)).toBeLessThan(0.1);
});

test("the assembly gives that program, without a warning", () => {
  expect(assemble(String(stored("v1.iasm")))).toMatchObject({ program, warnings: [] });
});

test("the share link holds a text and its include, which play a sine", async () => {
  const project = await readFragment(new URL(String(stored("v1.link"))).hash);
  expect(project.name).toBe("écho.iasm");
  expect(project.text).toBe('; Écho ♪\n.include "parts/sine"\n.pattern p A4 .*3\n.track sine p\n');
  expect(Object.keys(project.files)).toEqual(["parts/sine.iasm"]);
  const { left } = split(render(assemble(project.text, assembleOptions(project)).program));
  expect(amplitudeAt(left, 440)).toBeCloseTo(0.25, 3);
});

// It was taken in the middle of a note and of the cue, whose own note is still to come.
test("the snapshot goes on as an unbroken performance does", () => {
  const [taken, more] = [32_000, 24_000];
  const player = createPlayer(program);
  player.restore(stored("v1.snapshot"));
  const { frame, row, controls, notes } = player.status();
  expect({ frame, row }).toEqual({ frame: taken, row: 5 });
  expect(controls.glow).toBeCloseTo(0.25 + (0.75 * 2000) / 4410, 1);
  expect(notes).toContainEqual(expect.objectContaining({ instrument: 0, note: 76, velocity: 0.5 }));

  const heard = new Float32Array(2 * more);
  player.render(heard);
  const unbroken = render(program, { conduct: (each) => each.cue("flash", { at: 30_000 }) });
  expect(peak(heard)).toBeGreaterThan(0.1);
  expect(firstDifference(heard, unbroken.subarray(2 * taken, 2 * (taken + more)))).toBe(-1);
});

describe("version 2", () => {
  const song = readBytecode(stored("v2.ibc"));
  const STRETCH_FRAMES = 8820;
  /** Of each fifth of a second, in dB, as it was first played. */
  const STRETCH_LEVELS = [
    -26.81, -39.19, -26.71, -30.4, -37.75, -24.85, -36.1, -24.72, -33.16, -23.66, -26.32, -26.73, -24.17, -31.29,
  ];

  test("is the version that both files state", () => {
    expect([stored("v2.ibc")[4], stored("v2.snapshot")[4]]).toEqual([2, 2]);
  });

  test("the bytecode holds its own unit, swing, tempo curve, meters, sections and cue", () => {
    expect(song).toMatchObject({
      units: [
        {
          name: "warm",
          operands: [{ name: "cutoff", min: 20, max: 20_000, initial: 1000 }],
          settings: [{ name: "folds" }, { name: "drive", isExact: true }],
          state: [{ name: "level" }, { name: "line", length: 221 }],
        },
      ],
      swing: 0.6,
      tempo: [
        { row: 0, bpm: 120 },
        { row: 8, bpm: 120 },
        { row: 16, bpm: 180 },
      ],
      meters: [
        { row: 0, rowsPerBar: 8 },
        { row: 16, rowsPerBar: 12 },
      ],
      sections: [
        { name: "verse", row: 0 },
        { name: "chorus", row: 16 },
      ],
      cues: [{ name: "lift", on: "bar", goTo: 1 }],
    });
  });

  test("the bytecode holds an operand that version 1 lacks", () => {
    expect(disassemble(song)).toMatch(/svf .*tracking=50%/);
  });

  test("the bytecode plays as it did", () => {
    const audio = render(song);
    // Two beats at 120, two that rise from there to 180, and three at 180.
    expect(audio.length / 2).toBe(Math.round(RATE * (1 + 2 * Math.log(180 / 120) + 1)));
    for (const [index, level] of STRETCH_LEVELS.entries()) {
      const stretch = audio.subarray(2 * STRETCH_FRAMES * index, 2 * STRETCH_FRAMES * (index + 1));
      expect(decibels(rms(stretch)), `stretch ${index}`).toBeCloseTo(level, 1);
    }
  });

  test("the assembly gives that program, without a warning", () => {
    expect(assemble(String(stored("v2.iasm")))).toMatchObject({ program: song, warnings: [] });
  });

  // It was taken in the middle of a chord and its echoes, while the cue waited for the next bar.
  test("the snapshot goes on as an unbroken performance does", () => {
    const [taken, more] = [26_000, 30_000];
    const player = createPlayer(song);
    player.restore(stored("v2.snapshot"));
    expect(player.status()).toMatchObject({ frame: taken, row: 4, section: "verse" });

    const heard = new Float32Array(2 * more);
    player.render(heard);
    expect(player.status()).toMatchObject({ bar: 2, section: "chorus" });
    const unbroken = render(song, { conduct: (each) => each.cue("lift", { at: 20_000 }) });
    expect(peak(heard)).toBeGreaterThan(0.1);
    expect(firstDifference(heard, unbroken.subarray(2 * taken, 2 * (taken + more)))).toBe(-1);
  });
});
