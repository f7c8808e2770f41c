import { expect, test } from "vitest";
import { amplitudeAt, between, decibels, peak, playEndless, sharpestBend } from "../support/sound.ts";

/** Patch A written out, on 110 Hz. */
const WRITTEN = "a_algorithm=written a_octave=2 a_semitone=+9st a_detune=0ct a_level=100%";
const network = (operands, seconds = 0.5) =>
  between(playEndless(`operators ${operands} \n out`, { seconds }).left, 0.01);

function bessel(order, x) {
  const points = 1000;
  const angles = Array.from({ length: points }, (_, index) => (Math.PI * (index + 0.5)) / points);
  return angles.reduce((sum, angle) => sum + Math.cos(order * angle - x * Math.sin(angle)), 0) / points;
}

test.each([0.5, 2, 5])("two operators with an index of %d give Bessel's sidebands within 0.5 dB", (index) => {
  const signal = network(`${WRITTEN} a_ratios=40,3 a_fm=0,0,${index},0 a_am=1,0,0,0`);
  for (let order = -7; order <= 7; order++) {
    const expected = Math.abs(bessel(order, index));
    if (expected > 0.001) {
      expect(Math.abs(decibels(amplitudeAt(signal, 110 * (40 + 3 * order)) / expected))).toBeLessThan(0.5);
    }
  }
});

test("amplitude modulation gives two sidebands of half its depth", () => {
  const signal = network(`${WRITTEN} a_ratios=10,1 a_am=1,0,0.6,0`);
  expect([8, 9, 10, 11, 12].map((ratio) => amplitudeAt(signal, 110 * ratio))).toEqual(
    [0, 0.3, 1, 0.3, 0].map((level) => expect.closeTo(level, 3)),
  );
});

test("an operator can modulate itself", () => {
  // Feedback FM has the harmonics 2·Jₙ(nβ) / nβ.
  const signal = network(`${WRITTEN} a_fm=0.5`);
  for (const n of [1, 2, 3]) expect(amplitudeAt(signal, 110 * n)).toBeCloseTo((2 * bessel(n, n * 0.5)) / (n * 0.5), 2);
});

test("all 16 operators are heard in a dense patch", () => {
  const ratios = Array.from({ length: 16 }, (_, index) => 2 + 1.37 * index);
  const matrix = (diagonal, other) =>
    ratios.flatMap((_, row) => ratios.map((_, column) => (row === column ? diagonal : other)));
  const signal = network(`${WRITTEN} a_ratios=${ratios} a_fm=${matrix(0.01, 0.01)} a_am=${matrix(0.05, 0.01)}`);
  for (const ratio of ratios) expect(Math.abs(decibels(amplitudeAt(signal, 110 * ratio) / 0.05))).toBeLessThan(1.5);
});

test.each([1, 3])("with easing %d, morph 0 is A and 1 is B", (easing) => {
  const patch = (side, algorithm, octave) =>
    `${side}_algorithm=${algorithm} ${side}_octave=${octave} ${side}_x=30% easing=${easing}`.replace(
      side === "b" ? / easing.*/ : /$^/,
      "",
    );
  const alone = (algorithm, octave) =>
    network(`${patch("a", algorithm, octave)} ${patch("b", algorithm, octave)}`, 0.1);
  const both = (morph) => network(`${patch("a", "bell", 3)} ${patch("b", "organ", 2)} morph=${morph}`, 0.1);
  const distance = (a, b) => peak(a.map((sample, index) => sample - b[index]));
  expect(distance(both("0%"), alone("bell", 3))).toBeLessThan(1e-6);
  expect(distance(both("100%"), alone("organ", 2))).toBeLessThan(1e-6);
  expect(distance(both("0%"), both("100%"))).toBeGreaterThan(0.1);
});

test("easing lingers near the ends", () => {
  const share = (morph, easing) =>
    peak(network(`${WRITTEN.replace("100%", "0%")} b_algorithm=written b_level=100% morph=${morph} easing=${easing}`));
  expect([share("25%", 1), share("25%", 3), share("50%", 3), share("75%", 3)]).toEqual(
    [0.25, 1 / 28, 0.5, 27 / 28].map((value) => expect.closeTo(value, 3)),
  );
});

test.each([1, 3, 16])("a morph sweep at quality %d bends no more sharply than a still morph", (quality) => {
  const line = `operators a_algorithm=waving_chord b_algorithm=organ b_x=0% easing=2 quality=${quality}`;
  const still = Math.max(
    ...[0, 25, 50, 75, 100].map((morph) => sharpestBend(network(`${line.slice(10)} morph=${morph}%`, 2))),
  );
  const { left } = playEndless(
    `lfo type=triangle rate=0.25Hz depth=50% \n send net.morph pop \n net: ${line} morph=50% \n out`,
    { seconds: 4 },
  );
  expect(sharpestBend(between(left, 0.01))).toBeLessThan(1.3 * still);
});

test("quality is how many operators are refreshed in a frame", () => {
  const ratios = Array(16).fill(0);
  const shares = ratios.flatMap((_, row) => ratios.map((_, column) => Number(row === column) / 16));
  const framesToFollow = (quality) => {
    const body = `lfo type=square rate=10Hz \n send net.a_level amount=-100% pop \n net: operators ${WRITTEN} quality=${quality} a_ratios=${ratios.map(() => 0.025)} a_am=${shares} \n out`;
    const after = playEndless(body, { seconds: 0.06 }).left.subarray(2100);
    return after.findIndex((sample) => sample > 0.97 * after[140]) - after.findIndex(Boolean) + 1;
  };
  expect([1, 4, 16].map(framesToFollow)).toEqual([16, 4, 1]);
});
