import { expect, test } from "vitest";
import {
  aliasing,
  amplitudeAt,
  averageSpectrum,
  between,
  correlation,
  decibels,
  peak,
  play,
  playEndless,
  RATE,
  rms,
  sharpestBend,
} from "../support/sound.ts";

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

const keyed = (operands, cells, seconds = 1) =>
  play(`operators.s keyed a_detune=0ct ${operands} \n out.s`, { cells, seconds });

test("an operator past half the sample rate is silent, as a carrier and as a modulator", () => {
  for (const algorithm of ["organ a_x=100% a_y=100%", "tines a_x=0% a_y=100%"]) {
    expect(aliasing(keyed(`a_algorithm=${algorithm}`, "A6").left, 1760), algorithm).toBeLessThan(-60);
  }
  const fixed = network("a_algorithm=organ a_x=100% a_y=100% a_detune=0ct a_octave=6 a_semitone=+9st", 1);
  expect(aliasing(fixed, 1760)).toBeLessThan(-60);
  expect(amplitudeAt(fixed, 11 * 1760)).toBeGreaterThan(0.01);
});

test("a note sounds the same whether it is the first, or follows another", () => {
  const { left } = keyed("a_algorithm=brass a_y=0%", "G4 . C6 . G4 .", 0.6);
  const [first, later] = [0, 0.4].map((start) => between(left, start + 0.001, start + 0.2));
  expect(peak(first.map((sample, frame) => sample - later[frame]))).toBeLessThan(0.001);
});

test.each(["tines", "organ", "choir", "bell"])(
  "a centred %s is as loud on both sides, which still differ",
  (algorithm) => {
    const { left, right } = keyed(`a_algorithm=${algorithm} centred width=100%`, "E4");
    expect(Math.abs(decibels(rms(left) / rms(right)))).toBeLessThan(0.5);
    expect(correlation(left, right)).toBeLessThan(0.7);
  },
);

test("with `formants`, the choir's strongest partial stays at one frequency", () => {
  // x=100% puts the lower formant on the sixth harmonic of C3, at 785 Hz.
  for (const cells of ["G2", "C3", "C4", "G4"]) {
    const { left } = keyed("a_algorithm=choir a_x=100% a_y=100% width=0% formants", cells, 0.5);
    const spectrum = averageSpectrum(left);
    const strongest = (spectrum.indexOf(Math.max(...spectrum)) * RATE) / (2 * spectrum.length);
    expect(Math.abs(strongest - 785), cells).toBeLessThan(15);
  }
});

test.each([1, 3, 6, 11])("an organ of %d operators has that many harmonics", (count) => {
  const signal = network(`${WRITTEN.replace("written", "organ")} a_x=100% a_y=100% count=${count}`);
  const heard = Array.from({ length: 16 }, (_, index) => amplitudeAt(signal, 110 * (index + 1)) > 0.001);
  expect(heard).toEqual(heard.map((_, index) => index < count));
});

test("with fewer operators, each carrier keeps its modulator", () => {
  // A bell's first carrier is at the pitch, under a modulator at √2 of it with an index of 2y.
  const bell = (count) => network(`${WRITTEN.replace("written", "bell")} a_y=50% count=${count}`);
  for (const count of [2, 6]) {
    const sideband = amplitudeAt(bell(count), 110 * (1 + Math.SQRT2)) / amplitudeAt(bell(count), 110);
    expect(sideband).toBeCloseTo(bessel(1, 1) / bessel(0, 1), 2);
  }
  const fourthCarrier = 110 * 4 ** 1.35;
  expect(amplitudeAt(bell(6), fourthCarrier)).toBeLessThan(0.001);
  expect(amplitudeAt(bell(7), fourthCarrier)).toBeCloseTo(0.1, 2);
});

test("a written patch may not have more operators than `count`", () => {
  expect(() => network(`${WRITTEN} a_ratios=1,2,3 a_am=0 count=2`)).toThrow("more than the 2 operators");
});
