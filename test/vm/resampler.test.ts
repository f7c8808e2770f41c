import { describe, expect, test } from "vitest";
import { resample } from "../../src/vm/player/resampler.ts";
import { amplitudeAt, decibels, frequencyOf, play, renderText, rms } from "../support/sound.ts";

const tone = (hertz, rate, frames) =>
  Float32Array.from({ length: frames }, (_, frame) => Math.sin((2 * Math.PI * hertz * frame) / rate));
const middle = (signal) => signal.subarray(1000, -1000);

describe.each([48000, 96000, 192000])("to %d Hz", (rate) => {
  test.each([20, 1000, 9000, 15000, 18000])(
    "%d Hz keeps its level within 0.1 dB, and all else is 90 dB down",
    (hertz) => {
      const output = resample(tone(hertz, 44100, 11025), 44100, rate);
      // Whatever differs from the ideal tone is an image, an alias, noise or a shift in time.
      const ideal = tone(hertz, rate, output.length);
      expect(Math.abs(decibels(amplitudeAt(middle(output), hertz, rate)))).toBeLessThan(0.1);
      expect(decibels(Math.SQRT2 * rms(middle(output.map((sample, index) => sample - ideal[index]))))).toBeLessThan(
        -90,
      );
    },
  );

  test.each([19000, 21000, 22000])("the image of %d Hz is 90 dB down", (hertz) => {
    const output = middle(resample(tone(hertz, 44100, 22050), 44100, rate));
    const image = Math.min(44100 - hertz, rate - (44100 - hertz));
    expect(decibels(amplitudeAt(output, image, rate))).toBeLessThan(-90);
  });
});

test.each([8000, 22050, 32000])("to %d Hz, what does not fit is 90 dB down", (rate) => {
  for (const hertz of [0.505 * rate, 21000]) {
    expect(decibels(rms(resample(tone(hertz, 44100, 22050), 44100, rate).subarray(200, -200)))).toBeLessThan(-93);
  }
});

test("a render at another rate keeps its pitch and its length, even when `speed` bends it", () => {
  const { left, right } = play("oscillator \n out", { rate: 48000, seconds: 0.5 });
  expect([left.length, frequencyOf(left.subarray(200), 48000), rms(right)]).toEqual([24000, expect.closeTo(440, 1), 0]);
  expect(
    renderText(".bpm 150 \n .rows 10 \n .instrument a \n loadval value=93 \n speed \n .end", { rate: 8000 }).left,
  ).toHaveLength(4000);
});
