import { expect, test } from "vitest";
import { assemble, render } from "../../src/index.ts";
import { firstDifference } from "../support/sound.ts";

/** The oscillator's step is worked out from the note, the velocity and two controls, and is cached under all four. */
const { program } = assemble(`
  .control coarse smoothing=0ms \n .control fine smoothing=0ms
  .instrument a mode=legato
    control coarse \n control fine \n addp \n loadvelocity \n addp \n send tone.transpose amount=10% pop
    tone: oscillator \n out
  .end`);

function playWith(change, engine) {
  const conduct = (player) => {
    player.noteOn("a", 60, { velocity: 0.5 });
    change(player, { at: 1000 });
  };
  return render(program, { engine, conduct, seconds: 0.05 });
}

test.each([
  ["the note", (player, when) => player.bend("a", 3, when)],
  ["the velocity", (player, when) => player.noteOn("a", 60, { velocity: 1, ...when })],
  ["the first control", (player, when) => player.setControl("coarse", 0.9, when)],
  ["the second control", (player, when) => player.setControl("fine", 0.9, when)],
])("a cached value is worked out again when only %s changes", (_, change) => {
  const defined = playWith(change, "interpreter");
  expect(
    firstDifference(
      defined,
      playWith(() => {}, "interpreter"),
    ),
  ).toBeGreaterThanOrEqual(2000);
  expect(firstDifference(playWith(change, "wasm"), defined)).toBe(-1);
});
