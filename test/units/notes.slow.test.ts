import { expect, test } from "vitest";
import { assemble, createPlayer } from "../../src/index.ts";
import { RATE } from "../support/sound.ts";

test("onsets stay within a frame of the grid for an hour", () => {
  const text = `.instrument a \n arpeggio tempo=133 subdivision=3 \n envelope attack=0 sustain=128 release=0 \n out \n .end`;
  const player = createPlayer(assemble(text).program);
  const period = (60 * RATE) / (133 * 3);
  const buffer = new Float32Array(2 * RATE);
  let [onsets, worst, previous] = [0, 0, 0];
  for (let second = 0; second < 3600; second++) {
    player.render(buffer);
    for (let frame = 0; frame < buffer.length / 2; frame++) {
      if (buffer[2 * frame] > previous) worst = Math.max(worst, Math.abs(second * RATE + frame - onsets++ * period));
      previous = buffer[2 * frame];
    }
  }
  expect(onsets).toBe(133 * 3 * 60);
  expect(worst).toBeLessThanOrEqual(1.000001);
});
