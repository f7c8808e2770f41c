import { describe, expect, test } from "vitest";
import { assemble, createPlayer } from "../../src/index.ts";
import { between, decibels, frequencyOf, peak, RATE, renderText, sharpestBend, split, take } from "../support/sound.ts";

const playerOf = (text, options) => createPlayer(assemble(text).program, options);

const GATE = "envelope attack=0 sustain=128 release=0";
const KEYS = `.instrument keys voices=2 \n ${GATE} \n oscillator \n mulp \n out \n .end`;
const heldNotes = (player) =>
  player
    .status()
    .notes.map(({ note }) => note)
    .sort();

test("a note starts and ends at its exact frames, at its MIDI pitch, and can be bent", () => {
  const player = playerOf(KEYS);
  player.noteOn("keys", 69, { at: 333 });
  player.bend("keys", 12, { at: 5000 });
  player.noteOff(0, "A4", { at: 9001 });
  const { left } = take(player, 10000);
  expect([left.findIndex(Boolean), left.findLastIndex(Boolean)]).toEqual([333, 9000]);
  expect([left.subarray(400, 5000), left.subarray(5000, 8900)].map((part) => Math.round(frequencyOf(part)))).toEqual([
    440, 880,
  ]);
});

test("a note takes a free voice, or else steals the oldest", () => {
  const player = playerOf(KEYS);
  for (const note of [60, 62, 64]) player.noteOn("keys", note);
  expect(heldNotes(player)).toEqual([62, 64]);
  player.noteOff("keys", 64);
  player.noteOn("keys", 65);
  expect(heldNotes(player)).toEqual([62, 65]);
  player.noteOff("keys");
  expect(heldNotes(player)).toEqual([]);
});

const SCORE = `.bpm 150 \n ${KEYS} \n .pattern p C4 . D4 . \n .pattern q . - E4 . \n .track keys p q`;
const notesByRow = (player, rows) => Array.from({ length: rows }, () => take(player, 4410) && heldNotes(player)[0]);

test("a seek starts the note that would be held there", () => {
  const player = playerOf(SCORE);
  for (const [row, notes] of [
    [4, [62, undefined, 64]],
    [1, [60, 62]],
    [5, [undefined]],
    [2, [62]],
  ]) {
    player.seek(row);
    expect([player.row, notesByRow(player, notes.length)]).toEqual([row, notes]);
  }
  expect(() => player.seek(8)).toThrow(/from 0 to 7/);
});

test("a loop repeats its rows until it is stopped", () => {
  const player = playerOf(SCORE);
  player.loop(0, 3);
  expect(notesByRow(player, 7)).toEqual([60, 60, 62, 60, 60, 62, 60]);
  player.stopLooping();
  expect([player.render(new Float32Array(2 * RATE)), player.ended]).toEqual([7 * 4410, true]);
});

const MIX = `.instrument a \n loadval value=25% \n aux \n .end \n .instrument b \n loadval value=50% \n sync \n aux \n .end
  .instrument effect \n in \n out \n .end`;

test("mute fades an instrument, and solo leaves the effects on", () => {
  const player = playerOf(MIX);
  const settled = () => take(player, 3000).left;
  expect(settled().at(-1)).toBe(0.75);
  player.mute("a");
  const fade = settled();
  expect([fade.at(-1), sharpestBend(fade) < 0.01]).toEqual([0.5, true]);
  player.mute("a", false);
  player.solo("a");
  expect(settled().at(-1)).toBe(0.25);
});

test("the status has the position, the levels and the syncs", () => {
  const player = playerOf(MIX);
  take(player, 1000);
  expect(player.status()).toMatchObject({ frame: 1000, levels: [0.25, 0.5, 0.75], syncs: [0.5], ended: false });
});

test("a meter falls by 60 dB in the second after its sound ends, and then to nothing", () => {
  const player = playerOf(`.instrument a \n ${GATE} \n out \n .end`);
  const levelAfter = (frames) => {
    take(player, frames);
    return player.status().levels[0];
  };
  player.noteOn("a", 60);
  player.noteOff("a", 60, { at: 1000 });
  expect(levelAfter(1000)).toBe(1);
  expect(decibels(levelAfter(RATE))).toBeCloseTo(-60, 0);
  expect(levelAfter(3 * RATE)).toBe(0);
});

describe.each(["wasm", "interpreter"])("on %s, a voice that blows up", (engine) => {
  const text = `.instrument steady \n analog type=sine pedal \n aux channel=1 \n .end
    .instrument wild \n ${GATE} \n filter frequency=200 resonance=0 \n aux \n .end
    .instrument echo \n in \n delay times=5000 feedback=120 \n out \n .end`;

  test("is reset and named once, the echo that it filled is emptied, and the rest plays on", () => {
    const faults = [];
    const { left, right } = renderText(text, {
      engine,
      seconds: 0.5,
      onFault: (fault) => faults.push(fault),
      conduct: (player) => player.noteOn("wild", 60, { at: 4410 }),
    });
    expect(faults).toMatchObject([{ instrument: "wild", voice: 1, seconds: expect.closeTo(0.1, 2) }]);
    expect(left.every(Number.isFinite)).toBe(true);
    expect(peak(between(left, 0.11))).toBe(0);
    expect(right).toEqual(renderText(text, { engine, seconds: 0.5, conduct() {} }).right);
  });

  test.each(["outgain=128 auxgain=1", "outgain=1 auxgain=128"])("in one write of outaux %s makes neither", (gains) => {
    // 128 to the 15th power is past the limit, and a 128th of it is not.
    const wild = `loadval value=100% \n ${"invgain invgain=1 \n".repeat(15)} outaux ${gains}`;
    const faults = [];
    const { left } = renderText(`.instrument wild \n ${wild} \n in \n out \n .end`, {
      engine,
      seconds: 0.01,
      onFault: (fault) => faults.push(fault),
    });
    expect([peak(left), faults.length]).toEqual([0, 1]);
  });
});

const PAD = (operands, more = "") => `.bpm 150 \n ${more} \n .control x smoothing=0
  .instrument pad \n adsr attack=1s \n analog type=sine ${operands} \n mulp \n reverb dry=100% \n out.s \n .end
  .pattern p A3 .*30 \n .track pad p`;

test("swapping in the same program changes nothing", () => {
  const [swapped, untouched] = [playerOf(PAD("")), playerOf(PAD(""))];
  for (const player of [swapped, untouched]) take(player, 10001);
  swapped.swap(assemble(PAD("")).program);
  expect(take(swapped, 5000)).toEqual(take(untouched, 5000));
});

test("a swap does not click, and keeps the position, the controls, the envelopes and what is scheduled", () => {
  const player = playerOf(PAD("gain=25%"));
  player.setControl("x", 0.5);
  player.setControl("x", 0.25, { at: 40000 });
  const before = take(player, 30001).left;
  player.swap(assemble(PAD("gain=100% \n gain gain=100%", ".control added \n .instrument new \n .end")).program);
  expect([player.row, player.frame, player.control("x")]).toEqual([6, 30001, 0.5]);
  const after = take(player, 11000).left;
  const both = Float32Array.from([...before.subarray(-100), ...after]);
  expect(sharpestBend(both) / peak(both)).toBeLessThan(1.5 * ((2 * Math.PI * 220) / RATE) ** 2);
  expect(peak(after.subarray(1024, 2000)) / peak(before.subarray(-1000))).toBeGreaterThan(2);
  expect(player.control("x")).toBe(0.25);
});

test("a swap that is refused changes nothing", () => {
  const player = playerOf(PAD(""));
  expect(() => player.swap({ ...player.program, bpm: 0 })).toThrow(/tempo/);
  expect(take(player, 3000)).toEqual(take(playerOf(PAD("")), 3000));
});

test("a snapshot goes from one engine to the other, and one that is damaged or of another program is refused", () => {
  const source = playerOf(PAD(""));
  take(source, 5000);
  const snapshot = source.snapshot();
  const target = playerOf(PAD(""), { engine: "interpreter" });
  expect(() => target.restore(snapshot.with(500, snapshot[500] ^ 1))).toThrow(/damaged/);
  expect(() => target.restore(snapshot.subarray(0, 900))).toThrow(/truncated/);
  expect(() => target.restore(new Uint8Array(9))).toThrow(/not an Instar snapshot/);
  expect(() => playerOf(PAD("gain=25%")).restore(snapshot)).toThrow(/another program/);
  expect(target.frame).toBe(0);
  target.restore(snapshot);
  const interleaved = new Float32Array(8000);
  target.render(interleaved);
  expect(split(interleaved)).toEqual(take(source, 4000));
});
