import { expect, test } from "vitest";
import { assemble, createPlayer } from "../../src/index.ts";
import { take } from "../support/sound.ts";

const { program } = assemble(`.bpm 1500 \n .unit held -> y \n y = gate \n .end
  .instrument beep voices=2 \n held \n push \n outaux.s outgain=50% auxgain=50% \n .end
  .instrument room \n in.s \n out.s \n .end`);

const sounding = ({ left }) => [left.findIndex(Boolean), left.findLastIndex(Boolean) + 1];
const heldNotes = (player) => player.status().notes.map(({ note }) => note);

test.each(["wasm", "interpreter"])("on %s, each note has its own length, gain and pan, at a steady power", (engine) => {
  const player = createPlayer(program, { engine });
  player.playNote("beep", "C5", { seconds: 0.02, pan: -1, gain: 0.5, at: 100 });
  player.playNote("beep", "C5", { seconds: 0.01, pan: 0.5, at: 700 });
  player.noteOn("beep", "C5", { at: 2000 });
  const { left, right } = take(player, 2001);
  const expectSides = (frame, ...sides) =>
    expect([left[frame], right[frame]]).toEqual(sides.map((side) => expect.closeTo(side, 6)));
  expectSides(99, 0, 0);
  expectSides(100, Math.SQRT1_2, 0);
  expectSides(981, 2 * Math.SQRT1_2, Math.sqrt(1.5));
  expectSides(982, Math.SQRT1_2, Math.sqrt(1.5));
  expect(left[1140] ** 2 + right[1140] ** 2).toBeCloseTo(2, 6);
  expectSides(1141, 0, 0);
  expectSides(2000, 1, 1);
});

test("a handle stops its own note, and not one that has taken its voice", () => {
  const player = createPlayer(program);
  const [first, second] = [60, 60].map((note) => player.playNote("beep", note));
  second.stop();
  expect(player.status().notes).toMatchObject([{ voice: 0 }]);
  player.playNote("beep", 62, { seconds: 0.001 });
  for (const note of [64, 65]) player.noteOn("beep", note);
  first.stop();
  take(player, 100);
  expect(heldNotes(player)).toEqual([64, 65]);
});

test("a note's length counts from its boundary, and one that is stopped before it starts never sounds", () => {
  const player = createPlayer(program);
  take(player, 1);
  player.playNote("beep", 60, { on: "row" }).stop();
  player.playNote("beep", 60, { at: 600 }).stop({ at: 500 });
  player.playNote("beep", 60, { on: "beat", seconds: 0.01 });
  expect(sounding(take(player, 4000))).toEqual([1763, 1763 + 441]);
});

test("a snapshot and a swap keep sound effects, and new handles do not reach restored notes", () => {
  const [player, restored] = [createPlayer(program), createPlayer(program)];
  player.playNote("beep", 60, { seconds: 0.05, gain: 0.5 });
  player.playNote("beep", 62, { seconds: 0.05, pan: -1, at: 1500 });
  take(player, 1000);
  restored.restore(player.snapshot());
  restored.playNote("beep", 64, { at: 9000 }).stop();
  player.swap(program);
  const heard = take(restored, 4000);
  expect([heard.right[0], heard.right.indexOf(0), sounding(heard)[1]]).toEqual([0.5, 1205, 2705]);
  expect(take(player, 4000)).toEqual(heard);
});

test("a pan or a gain that overshoots is limited, and one that is no number is refused", () => {
  const player = createPlayer(program);
  player.playNote("beep", 60, { pan: 7, gain: 100 });
  expect(take(player, 1)).toEqual({ left: Float32Array.of(0), right: Float32Array.of(16 * Math.SQRT2) });
  expect(() => player.playNote("beep", 60, { pan: Number.NaN })).toThrow("a pan must be a number");
  expect(() => player.playNote("beep", 60, { seconds: -1 })).toThrow("the seconds must be");
});
