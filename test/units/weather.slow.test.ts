import { expect, test } from "vitest";
import { assemble, Rendering } from "../../src/index.ts";
import { playEndless, RATE, rms } from "../support/sound.ts";

test.each([
  [10, 1000],
  [1000, 10],
  [20000, 2],
])("at %d a second, the count of grains over %d seconds is within 5%%", (rate, seconds) => {
  // A click's mean height is ½ and its window's area is half its frames, so the sum of the audio counts them.
  const { program } = assemble(
    `.instrument a \n grains.s type=click rate=${rate}Hz length=0.5ms gain=100% \n out.s \n .end`,
  );
  const sums = [0, 0];
  for (const chunk of new Rendering(program, { seconds })) {
    for (let index = 0; index < chunk.length; index++) sums[index & 1] += chunk[index];
  }
  const area = 22 / 4 / Math.sqrt(1 + (0.0005 * rate) / 4);
  for (const sum of sums) expect(Math.abs(sum / area / (rate * seconds) - 1)).toBeLessThan(0.05);
});

function onsets(operands, seconds) {
  const { left } = playEndless(`grains type=click length=0.5ms ${operands} \n out`, { seconds });
  const times = [];
  for (let frame = 1; frame < left.length; frame++) if (left[frame] && !left[frame - 1]) times.push(frame);
  return times;
}

test("spread goes from a steady beat to a Poisson process, and chance thins the grains", () => {
  const variation = (spread) => {
    const times = onsets(`rate=20Hz spread=${spread}`, 60);
    return rms(times.slice(1).map((time, index) => ((time - times[index]) * 20) / RATE - 1));
  };
  expect(variation("0%")).toBeLessThan(0.001);
  expect(Math.abs(variation("100%") - 1)).toBeLessThan(0.1);
  expect(onsets("rate=100Hz spread=0% chance=25%", 20).length / 2000).toBeCloseTo(0.25, 1);
});
