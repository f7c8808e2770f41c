import { expect, test } from "vitest";
import {
  aliasing,
  amplitudeAt,
  averageSpectrum,
  between,
  cents,
  correlation,
  decibels,
  firstDifference,
  frequencyOf,
  IMPULSE,
  largestStep,
  peak,
  play,
  powerBetween,
  RATE,
  responseAt,
  risings,
  rms,
} from "../support/sound.ts";

const impulse = (line, seconds = 0.3) => play(`${IMPULSE} \n ${line} \n out`, { seconds }).left;
const gainAt = (line, hertz) => decibels(responseAt(impulse(line), hertz));

test.each([
  [8, 0.3],
  [40, 1],
])("wobble strays by %d cents within 10%%, and irregularly", (depth, rate) => {
  const { left } = play(`analog type=sine \n wobble depth=${depth}ct rate=${rate}Hz \n out`, { seconds: 12 / rate });
  const times = risings(between(left, 0.1));
  const strays = times.slice(4).map((time, index) => cents((4 * RATE) / (time - times[index]), 440));
  expect(Math.abs(peak(strays) / depth - 1)).toBeLessThan(0.1);
  const period = Math.round(440 / rate);
  expect(correlation(strays.slice(0, -period), strays.slice(period))).toBeLessThan(0.8);
});

test.each([
  [0.6, "100%"],
  [2.5, "50%"],
  [2.5, "2x"],
  [8, "100%"],
])("a reverb set to %d seconds, at size %s, decays in that time within 15%%", (decay, size) => {
  const { left, right } = play(
    `${IMPULSE} \n svf type=bandpass cutoff=700Hz \n reverb decay=${decay}s size=${size} \n out.s`,
    { seconds: 1.2 * decay },
  );
  // Schroeder's backward integration, from -5 to -35 dB.
  let energy = 0;
  const remaining = Float64Array.from(left.toReversed(), (sample) => {
    energy += sample * sample;
    return energy;
  }).reverse();
  const timeOf = (level) => remaining.findIndex((value) => value < energy * 10 ** (level / 10)) / RATE;
  expect(Math.abs((2 * (timeOf(-35) - timeOf(-5))) / decay - 1)).toBeLessThan(0.15);
  expect(Math.abs(correlation(left, right))).toBeLessThan(0.2);
});

test("a reverb's tail is dense, and about as loud as its input", () => {
  const tail = between(play(`${IMPULSE} \n reverb \n out.s`, { seconds: 0.4 }).left, 0.3);
  // In Gaussian noise, 32% of the samples lie outside one standard deviation.
  const deviation = rms(tail);
  expect(tail.filter((sample) => Math.abs(sample) > deviation).length / tail.length).toBeGreaterThan(0.28);
  for (const decay of [1, 8]) {
    const { left, right } = play(
      `noise \n svf cutoff=1kHz \n push \n aux channel=1 \n reverb decay=${decay}s \n out \n pop`,
      { seconds: 6 },
    );
    expect(Math.abs(decibels(rms(between(left, 4)) / rms(right)))).toBeLessThan(3);
  }
});

test("an echo repeats on alternate sides, falling by its feedback", () => {
  const { left, right } = play(`${IMPULSE} \n echo time=100ms feedback=48% \n out.s`, { seconds: 0.45 });
  const sums = (side) =>
    [1, 2, 3, 4].map((repeat) => between(side, repeat / 10 - 0.01, repeat / 10 + 0.01).reduce((a, b) => a + b));
  expect(sums(left)).toEqual([1, 0, 0.48 ** 2, 0].map((level) => expect.closeTo(level, 4)));
  expect(sums(right)).toEqual([0, 0.48, 0, 0.48 ** 3].map((level) => expect.closeTo(level, 4)));
});

test.each([
  ["eq type=lowcut frequency=1kHz", { 1000: -3, 125: -36.2, 15000: 0 }],
  ["eq type=highcut frequency=500Hz", { 500: -3, 20: 0, 2000: -24.2 }],
  ["eq type=lowshelf frequency=1kHz gain=+12dB", { 10: 12, 1000: 6, 20000: 0 }],
  ["eq type=highshelf frequency=1kHz gain=-9dB", { 10: 0, 1000: -4.5, 20000: -9 }],
  ["onepole cutoff=200Hz", { 0: 0, 200: -3, 2000: -20 }],
  ["onepole highpass cutoff=100Hz", { 100: -3.1, 10: -20.1, 10000: -0.1 }],
  ["svf cutoff=2kHz resonance=50%", { 0: 0, 2000: 12 }],
  ["svf type=highpass cutoff=15kHz resonance=0%", { 15000: -6, 22000: 0 }],
  ["svf type=bandpass cutoff=1kHz resonance=50%", { 1000: 6 }],
  ["allpass time=3ms decay=70%", { 50: 0, 777: 0, 9000: 0 }],
])("`%s` has the gains %j", (line, gains) => {
  for (const [hertz, gain] of Object.entries(gains)) {
    expect(Math.abs(gainAt(line, Number(hertz)) - gain), hertz).toBeLessThan(0.1);
  }
});

test("the limiter lets no sample past its ceiling, and gets there by gain and not by clipping", () => {
  const loud = "wander rate=30Hz smoothness=0% \n send drive.decibels pop \n analog type=sine \n drive: dbgain \n push";
  const { left } = play(`${loud} \n limiter.s ceiling=-6dB \n out.s`, { seconds: 3 });
  const ceiling = 10 ** (-6 / 20);
  expect(peak(left)).toBeLessThanOrEqual(ceiling);
  expect(peak(left)).toBeGreaterThan(0.9 * ceiling);
  expect(left.filter((sample, index) => Math.abs(sample) > 0.99 * ceiling && sample === left[index - 1])).toHaveLength(
    0,
  );
  expect(
    peak(play("noise.s shape=4 \n dbgain.s decibels=128 \n limiter.s ceiling=0dB \n out.s", { seconds: 2 }).right),
  ).toBeLessThanOrEqual(1);
});

test("below its ceiling the limiter only delays", () => {
  const { left, right } = play("noise gain=-6dB \n push \n limiter \n out.s");
  expect(left.subarray(64)).toEqual(right.subarray(0, -64));
});

test("an LFO has its rate, depth and shape, and can run once", () => {
  const { left, right } = play("lfo.s rate=7.3Hz depth=40% skew=50% \n out.s", { seconds: 2 });
  expect([frequencyOf(left), frequencyOf(right), peak(left)]).toEqual(
    [7.3, 3.65, 0.4].map((value) => expect.closeTo(value, 2)),
  );
  const eighths = (operands) =>
    [1, 3, 5, 7, 9].map(
      (eighth) => play(`lfo rate=10Hz ${operands} \n out`, { seconds: 0.12 }).left[Math.round(551.25 * eighth)],
    );
  expect(eighths("type=triangle")).toEqual([0.5, 0.5, -0.5, -0.5, 0.5].map((value) => expect.closeTo(value, 2)));
  expect(eighths("type=saw once")).toEqual([-0.75, -0.25, 0.25, 0.75, 1].map((value) => expect.closeTo(value, 2)));
});

test("wander holds uniform values at its rate, or moves smoothly between them", () => {
  const held = [...new Set(play("wander rate=100Hz smoothness=0% \n out", { seconds: 9.995 }).left)];
  expect(held).toHaveLength(1000);
  expect(rms(held)).toBeCloseTo(Math.sqrt(1 / 3), 1);
  const { left } = play("wander rate=100Hz \n out", { seconds: 1 });
  expect(peak(left.subarray(1).map((sample, index) => sample - left[index]))).toBeLessThan((2 * 1.5 * 100) / RATE);
});

test("a curve passes through its points, however many, and is level outside them", () => {
  const at = (input, operands) =>
    play(`loadval value=${input}% \n curve ${operands} \n out`, { seconds: 0.001 }).left[0];
  expect([-100, -25, 0, 25, 100].map((input) => at(input, "points=-0.5:1,0:0,0:-1,0.5:2"))).toEqual([
    1, 0.5, -1, 0.5, 2,
  ]);
  expect(at(25, "steps points=-0.5:1,0:3,0.5:2")).toBe(3);
  const parabola = Array.from({ length: 1001 }, (_, index) => `${index / 1000}:${((index / 1000) ** 2).toFixed(6)}`);
  expect(at(75, `points=${parabola}`)).toBeCloseTo(0.75 ** 2, 4);
});

test("a modulated delay bends pitch by its slope", () => {
  const { left } = play("analog type=sine \n moddelay depth=6.25ms rate=1Hz wet=100% \n out", { seconds: 1 });
  expect(frequencyOf(between(left, 0.48, 0.52)) / 440).toBeCloseTo(1 + Math.PI * 0.00625, 3);
});

test("panpot keeps the power constant", () => {
  for (const position of [-100, -50, 0, 75]) {
    const { left, right } = play(`loadval \n panpot position=${position}% \n out.s`, { seconds: 0.001 });
    expect(Math.hypot(left[0], right[0])).toBeCloseTo(1, 6);
    expect(Math.atan2(right[0], left[0])).toBeCloseTo((Math.PI / 4) * (1 + position / 100), 6);
  }
});

test("a wavetable has the harmonics that it is given, and none that would alias", () => {
  const { left } = play("wavetable harmonics=1,0,0.5,-0.25 gain=100% \n out", { seconds: 0.5 });
  expect([1, 2, 3, 4, 5].map((n) => amplitudeAt(left, 440 * n))).toEqual(
    [1, 0, 0.5, 0.25, 0].map((level) => expect.closeTo(level, 3)),
  );
  const spectrum = averageSpectrum(between(play("wavetable \n out", { cells: "A7", seconds: 1 }).left, 0.01));
  expect(10 * Math.log10(powerBetween(spectrum, 0, 3300) / powerBetween(spectrum, 3400, 3600))).toBeLessThan(-80);
  expect(powerBetween(spectrum, 21000, 21200) / powerBetween(spectrum, 3400, 3600)).toBeCloseTo(1 / 36, 3);
});

test("sixteen copies in unison span the detune, and spread sets their width", () => {
  const unison = (spread) =>
    play(`wavetable.s harmonics=1 unison=16 detune=2st spread=${spread} gain=100% \n out.s`, {
      cells: "A6",
      seconds: 1,
    });
  const { left, right } = unison("100%");
  for (let copy = 0; copy < 16; copy++) {
    const hertz = 1760 * 2 ** ((-2 + (4 * copy) / 15) / 12);
    expect(Math.hypot(amplitudeAt(left, hertz), amplitudeAt(right, hertz))).toBeCloseTo(1 / 4, 2);
  }
  expect(correlation(left, right)).toBeLessThan(0.7);
  expect(correlation(...Object.values(unison("0%")))).toBeCloseTo(1, 5);
});

test.each([300, 5000, 15000])(
  "an exact one-pole at %d Hz is 3 dB down there, and passes its own end whole",
  (hertz) => {
    const [low, high] = ["", "highpass"].map((type) => `onepole exact ${type} cutoff=${hertz}Hz`);
    for (const line of [low, high]) expect(gainAt(line, hertz)).toBeCloseTo(-3.01, 1);
    expect(gainAt(low, 0)).toBeCloseTo(0, 2);
    expect(gainAt(high, RATE / 2)).toBeCloseTo(0, 2);
  },
);

test.each([
  ["C4", "100%", 1000],
  ["C6", "100%", 4000],
  ["C2", "50%", 500],
  ["C5", "-100%", 500],
  ["C7", "0%", 1000],
])("on %s, tracking of %s puts an svf of 1 kHz at %d Hz", (cells, tracking, hertz) => {
  const { left } = play(`${IMPULSE} \n svf cutoff=1kHz resonance=100% tracking=${tracking} \n out`, { cells });
  expect(Math.abs(cents(frequencyOf(between(left, 0.005, 0.03)), hertz))).toBeLessThan(3);
});

test.each([
  ["decay=8s", 8, 7000],
  ["decay=3s size=2x tone=3kHz", 3, 3000],
  ["decay=2s size=50% tone=12kHz", 2, 12000],
])("an even reverb with %s keeps its time within 15%% up to its tone, and not above", (operands, seconds, tone) => {
  const { left } = play(`${IMPULSE} \n reverb even ${operands} \n out.s`, { seconds: 0.75 * seconds });
  const [early, late] = [0.1, 0.5].map((at) =>
    averageSpectrum(between(left, at * seconds, (at + 0.25) * seconds), 2048),
  );
  const fallAt = (hertz) => powerBetween(early, 0.7 * hertz, hertz) / powerBetween(late, 0.7 * hertz, hertz);
  const shareAt = (hertz) => (0.4 * 60) / (10 * Math.log10(fallAt(hertz)));
  for (const hertz of [700, 1500, tone / 2, tone])
    expect(Math.abs(shareAt(hertz) - 1), `${hertz} Hz`).toBeLessThan(0.15);
  expect(shareAt(Math.min(2.5 * tone, 22000))).toBeLessThan(0.7);
});

test.each([
  ["saw", "C1", 32.7032, 2],
  ["saw", "D#4", 311.127, 2],
  ["square", "A1", 55, 4],
])(
  "a full %s on %s has the harmonics of theory up to 19 kHz, and nothing between them",
  (wave, cells, hertz, scale) => {
    const signal = between(play(`wavetable full harmonics=${wave} gain=100% \n out`, { cells, seconds: 1 }).left, 0.01);
    for (const near of [0, 1000, 5000, 12000, 19000]) {
      const harmonic = Math.floor(near / hertz) | 1;
      expect(Math.abs(decibels((amplitudeAt(signal, harmonic * hertz) * Math.PI * harmonic) / scale))).toBeLessThan(
        0.5,
      );
    }
    expect(aliasing(signal, hertz)).toBeLessThan(-50);
  },
);

test("`full` refuses a list that it cannot go on with", () => {
  expect(() => play("wavetable full harmonics=1,0.5,0.2 \n out")).toThrow("`full` needs `harmonics=saw`");
});

test("declick fades what a new note cuts off, and changes nothing else", () => {
  const voice = (last) =>
    play(`adsr attack=8ms sustain=100% \n analog type=sine \n mulp \n ${last} \n out`, { cells: "D2 F2", seconds: 0.2 })
      .left;
  const [cut, faded] = [voice(""), voice("declick time=4ms")];
  expect(largestStep(cut)).toBeGreaterThan(0.3);
  expect(largestStep(faded)).toBeLessThan(1.5 * largestStep(between(cut, 0.11)));
  expect(firstDifference(faded, cut)).toBe(0.1 * RATE);
  expect(firstDifference(between(faded, 0.1042), between(cut, 0.1042))).toBe(-1);
});
