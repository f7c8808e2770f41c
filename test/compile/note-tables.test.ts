// A render that replays notes from tables, against a player that computes every one.
import { expect, test } from "vitest";
import { buildModule } from "../../src/compile/module.ts";
import { MOST_TABLE_BYTES } from "../../src/compile/passes/note-tables/plan.ts";
import { scoredNotes } from "../../src/compile/scored-notes.ts";
import { assemble, createPlayer, Rendering } from "../../src/index.ts";
import { framesOfScore } from "../../src/vm/program/timing.ts";
import { verify } from "../../src/vm/program/verify.ts";
import { randomSource } from "../support/random-program.ts";
import { firstDifference, peak, RATE } from "../support/sound.ts";

const FRAMES = 24_000;
const WIDE = "oscillator.s unison=3 detune=+9ct color=100 shape=90";
const GATED = "envelope.s attack=2ms release=9ms, mulp.s, out.s";
const LFO = ".instrument slow\noscillator lfo transpose=9Hz\nsend pad.moved.color amount=9% pop\n.end";

/** The score is long, so that tables repay their cost, but the tests play only its start. */
function programOf(body, { cells = "C4 . - E4 C4 - . C4 E4 . . G4 C4 . . . . .", bpm = 1777, repeats = 3000 } = {}) {
  const pad = `.instrument pad voices=3\n${body.replaceAll(",", "\n")}\n.end`;
  const lines = [`.bpm ${bpm}`, body.includes("moved:") ? LFO : "", pad, `.pattern p ${cells}`];
  return assemble([...lines, `.track pad voices=3 p*${repeats}`].join("\n")).program;
}

/** The memory of the module without tables, and with them. */
function bytesOf(program) {
  const sizeWith = (offlineFrames) => buildModule(verify(program), { offlineFrames }).memoryBytes;
  return { plain: sizeWith(undefined), tabled: sizeWith(framesOfScore(program)) };
}

function play(player, disturb = () => {}) {
  const [audio, random] = [new Float32Array(2 * FRAMES), randomSource(1)];
  for (let start = 0, end = 0; start < audio.length; start = end) {
    end = start + 2 * random.pick([1, 2, 3, 64, random.within(1, 300)]);
    player.fill(audio.subarray(start, end));
    disturb(player, random);
  }
  return audio;
}

function expectSameSound(program, makeDisturbance = () => undefined) {
  const players = [new Rendering(program).player, createPlayer(program)];
  const [tabled, computed] = players.map((player) => play(player, makeDisturbance()));
  expect(peak(computed)).toBeGreaterThan(0.05);
  expect(firstDifference(tabled, computed)).toBe(-1);
  expect(players[0].snapshot()).toEqual(players[1].snapshot());
}

const TABLED = {
  "unison oscillators": `${WIDE}, ${GATED}`,
  "a filter before the envelope": `${WIDE}, filter.s frequency=2kHz, ${GATED}`,
  "a vibrato of its own": `oscillator lfo transpose=20Hz, send wide.detune pop, wide: ${WIDE}, ${WIDE} phase=9, addp.s, ${GATED}`,
  "a send to an earlier unit": `wide: ${WIDE}, oscillator, send wide.phase amount=9% pop, ${GATED}`,
  "one oscillator that another instrument moves": `moved: oscillator.s, ${WIDE}, addp.s, ${GATED}`,
  "noise and an echo": `${WIDE}, ${WIDE} phase=9, addp.s, noise.s, mulp.s, delay.s times=1ms, ${GATED}`,
  "no envelope": `${WIDE}, out.s`,
};

test.each(Object.keys(TABLED))("a voice with %s replays its notes, and no sample changes", (name) => {
  const program = programOf(TABLED[name]);
  expectSameSound(program);

  // The module's constants and caches come last, and must be spared.
  const { plain, tabled } = bytesOf(program);
  const wipeTables = ({ runtime }) => new Uint8Array(runtime.memory).fill(0, plain, tabled - 10_000);
  const wiped = play(new Rendering(program).player, wipeTables);
  expect(firstDifference(wiped, play(createPlayer(program)))).toBeGreaterThan(0);
});

test.each([
  ["bends", () => (player, random) => random.fraction() < 0.05 && player.bend("pad", random.pick([0, 0, 0.5, 4]))],
  [
    "notes that the score lacks",
    () => (player, random) => random.fraction() < 0.05 && player.noteOn("pad", random.pick([60, 61, 64])),
  ],
  ["seeks", () => (player, random) => random.fraction() < 0.05 && player.seek(random.within(0, 17))],
  [
    "restored snapshots",
    (taken = []) =>
      (player, random) => {
        if (random.fraction() < 0.1) taken.push(player.snapshot());
        if (random.fraction() < 0.1 && taken.length) player.restore(random.pick(taken));
      },
  ],
])("%s change no sample", (_, makeDisturbance) => expectSameSound(programOf(`${WIDE}, ${GATED}`), makeDisturbance));

test.each([
  ["its gate moves it", `envelope, send wide.color pop, wide: ${WIDE}, ${GATED}`],
  ["noise moves it", `noise, send wide.phase pop, wide: ${WIDE}, ${GATED}`],
  ["another instrument moves it", `moved: ${WIDE}, ${GATED}`],
  ["its notes clear nothing", `.mode mono, ${WIDE}, ${GATED}`],
  ["it is cheap", `oscillator.s type=pulse, ${GATED}`],
  ["its score is short", `${WIDE}, ${GATED}`, { repeats: 20 }],
])("a voice has no tables if %s", (_, body, options) => {
  const { plain, tabled } = bytesOf(programOf(body, options));
  expect(tabled).toBe(plain);
});

test("tables stay within their budget, however long and many the notes are", () => {
  // Forty pitches of four seconds would take 113 MB. Each is played more often than the one before.
  const cells = Array.from({ length: 40 }, (_, index) => `(${50 + index} .*15)*${index + 2}`).join(" ");
  const { plain, tabled } = bytesOf(programOf(`${WIDE}, ${GATED}`, { cells, bpm: 60, repeats: 1 }));
  expect(tabled - plain).toBeGreaterThan(MOST_TABLE_BYTES / 2);
  expect(tabled - plain).toBeLessThan(MOST_TABLE_BYTES + 10_000);
});

test("a note lasts until its release has ended, its voice is taken, or the render ends", () => {
  const text = `.bpm 60
    .instrument a voices=2
      envelope release=0.5s
      out
    .end
    .pattern p 60 - . . . 62 64 65 . . . .
    .track a voices=2 p`;
  const notes = scoredNotes(verify(assemble(text).program), 0, 2.5 * RATE);
  expect(notes.map(({ voice }) => voice)).toEqual([1, 0, 1, 0]);
  expect(notes.map(({ pitch }) => pitch - notes[0].pitch)).toEqual([0, 2, 4, 5]);
  [0.75, 0.5, 0.75, 0.75].forEach((seconds, index) => {
    expect(notes[index].frames / RATE).toBeCloseTo(seconds, 1);
  });
});
