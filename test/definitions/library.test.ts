// The units of programs/lib/units.iasm, against theory.
import { describe, expect, test } from "vitest";
import { assemble, render } from "../../src/index.ts";
import {
  amplitudeAt,
  averageSpectrum,
  between,
  cents,
  decibels,
  IMPULSE,
  peak,
  RATE,
  renderText,
  responseAt,
  rms,
  sharpestBend,
  wrap,
} from "../support/sound.ts";

const play = (body, { cells = "A4", seconds = 0.2, before = "" } = {}) =>
  renderText(`.include "units" \n ${before} \n ${wrap(`${body} \n out`, cells)}`, { seconds }).left;

/** Plays a formula into the body, and gives what comes out. */
const feed = (formula, body, options = {}) =>
  play(`signal \n ${body}`, { ...options, before: `.unit signal -> y \n y = ${formula} \n .end` });
const sine = (hertz, level = 1) => `${level} * sin(2 * pi * ${hertz} * frame / rate)`;
const hertzOf = (octave) => 440 * 2 ** (octave - 4 - 9 / 12);
const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));

/** The top of the peak that lies within a semitone of `hertz`. */
function peakNear(signal, hertz) {
  let [low, high] = [hertz / 1.06, hertz * 1.06];
  for (let round = 0; round < 5; round++) {
    const trials = Array.from({ length: 9 }, (_, at) => low + ((high - low) * at) / 8);
    const levels = trials.map((trial) => amplitudeAt(signal, trial));
    const [best, step] = [trials[levels.indexOf(Math.max(...levels))], (high - low) / 8];
    [low, high] = [best - step, best + step];
  }
  return (low + high) / 2;
}

/** All that is not a harmonic, up to half the rate, in dB from all that is. */
function aliasLevel(signal, hertz) {
  const spectrum = averageSpectrum(between(signal, 0.01));
  const spacing = (hertz * 2 * spectrum.length) / RATE;
  let [harmonics, aliases] = [0, 0];
  spectrum.forEach((power, bin) => {
    const number = Math.round(bin / spacing);
    if (Math.abs(bin - number * spacing) > 5) aliases += power;
    else if (number) harmonics += power;
  });
  return 10 * Math.log10(aliases / harmonics);
}

/** The seconds in which a partial falls by 60 dB. */
function decayOf(signal, hertz, gap = 0.1) {
  const [early, late] = [0.02, 0.02 + gap].map((from) => amplitudeAt(between(signal, from, from + 0.15), hertz));
  return (60 * gap) / decibels(early / late);
}

test.each([
  ["sub", -2.5, 4, -6.5],
  ["div", 3, -4, -0.75],
  ["div", 3, 0, 0],
  ["min", -2, 1, -2],
  ["max", -2, 1, 1],
  ["less", -2, 1, 1],
  ["less", 1, 1, 0],
  ["abs \n addp", 0, -0.123456789, 0.123456789],
  ["floor \n addp", 0, -1.25, -2],
])("%j of %d and %d is %d", (unit, below, top, result) => {
  const [first] = play(`constant value=${below} \n constant value=${top} \n ${unit}`, { seconds: 0.001 });
  expect(first).toBe(Math.fround(result));
});

test("phasor rises in a straight line, at its own frequency or at the note's", () => {
  const [free, keyed] = ["frequency=10Hz", "keyed"].map((use) => play(`phasor ${use}`));
  for (const frame of [0, 77, 3000, 5000]) {
    expect(free[frame]).toBeCloseTo(((10 * frame) / RATE) % 1, 3);
    expect(keyed[frame]).toBeCloseTo(((440 * frame) / RATE) % 1, 6);
  }
});

test("samplehold takes its input only as the trigger rises", () => {
  const before = ".unit both -> trigger ramp \n trigger = frame % 10 - 3 \n ramp = frame \n .end";
  const held = play("both \n samplehold", { before });
  expect([3, 4, 13, 14, 23, 24].map((frame) => held[frame])).toEqual([0, 4, 4, 14, 14, 24]);
});

describe("hardsync", () => {
  const naive = (ratio, cells) => feed(`hertz * frame / rate % 1 * ${ratio} % 1`, "", { cells, seconds: 0.4 });

  test.each([1.3, 2.5, 3.02, 4.7, 7.9])(
    "at C6 and a ratio of %d, its aliases are 20 dB below the naive form's",
    (ratio) => {
      const smooth = play(`hardsync ratio=${ratio}x`, { cells: "C6", seconds: 0.4 });
      const gain = aliasLevel(naive(ratio, "C6"), hertzOf(6)) - aliasLevel(smooth, hertzOf(6));
      expect(gain).toBeGreaterThan(20);
    },
  );

  test("its harmonics are those of the wave's steps, and it has no DC", () => {
    const wave = between(play("hardsync ratio=2.5x"), 0.01);
    for (const harmonic of [1, 2, 3, 5, 8]) {
      const turn = (part) => [0.4, 0.8].reduce((sum, at) => sum + part(2 * Math.PI * harmonic * at), 0.5 * part(0));
      const expected = Math.hypot(turn(Math.cos), turn(Math.sin)) / (Math.PI * harmonic);
      expect(amplitudeAt(wave, 440 * harmonic) / expected).toBeCloseTo(1, 1);
    }
    expect(amplitudeAt(wave, 0)).toBeLessThan(0.002);
  });
});

function bessel(order, x) {
  const points = Array.from({ length: 64 }, (_, at) => (2 * Math.PI * at) / 64);
  return points.reduce((sum, angle) => sum + Math.cos(order * angle - x * Math.sin(angle)), 0) / points.length;
}

test("fm's sidebands are Bessel functions of the index, a ratio apart", () => {
  const wave = play("fm ratio=3.5x index=2");
  const orders = [-3, -2, -1, 0, 1, 2, 3];
  expect(orders.map((order) => amplitudeAt(wave, Math.abs(440 * (1 + 3.5 * order))))).toEqual(
    near(
      orders.map((order) => Math.abs(bessel(order, 2))),
      4,
    ),
  );
});

test("fm's feedback gives its modulator a second harmonic", () => {
  // At a small index each partial of the modulator gives sidebands of half its size.
  const wave = play("fm ratio=3x index=0.03125 feedback=0.5", { cells: "A2" });
  expect(amplitudeAt(wave, 110 * 7) / (0.03125 / 2)).toBeCloseTo(bessel(2, 2 * 0.5) / 0.5, 1);
});

describe("scan", () => {
  const scan = (position, options) => play(`scan position=${position}`, { before: '.bank "wave-bank"', ...options });
  const harmonics = (wave) => [1, 2, 3, 4].map((number) => amplitudeAt(wave, 440 * number));

  test("it plays each cycle of the bank in tune, and blends between them", () => {
    expect(harmonics(scan(0))).toEqual(near([1, 0, 0, 0], 2));
    expect(harmonics(scan(3 / 7))).toEqual(near([0.54, 0.27, 0.18, 0.135], 2));
    expect(harmonics(scan(2.5 / 7))).toEqual(near([0.77, 0.135, (1 / 3 + 0.18) / 2, 0.0675], 2));
    expect(harmonics(scan(1))).toEqual(near([0.375, 0.375 / 2 ** 0.25, 0, 0.375 / 4 ** 0.25], 2));
  });

  test("the saw at C6 has weaker aliases than if the bank were read once a frame", () => {
    const options = { cells: "C6", seconds: 0.4 };
    const before = '.bank "wave-bank" \n .unit raw -> y \n y = bank((3 + hertz * frame / rate % 1) * 2048) \n .end';
    const [raw, smooth] = [play("raw", { ...options, before }), scan(3 / 7, options)];
    expect(aliasLevel(smooth, hertzOf(6))).toBeLessThan(aliasLevel(raw, hertzOf(6)) - 10);
  });

  test("the wave bank is eight cycles, each loud and within full scale", () => {
    const bank = render(assemble('.include "wave-bank"').program);
    expect(bank.length).toBe(2 * 8 * 2048);
    const peaks = Array.from({ length: 8 }, (_, wave) => peak(bank.subarray(4096 * wave, 4096 * (wave + 1))));
    expect(peaks.filter((level) => level < 0.7 || level > 1.0001)).toEqual([]);
  });
});

describe("string", () => {
  test.each(["", "damping=100% decay=1s position=40%"])("it is within 3 cents from C2 to C7 (%s)", (settings) => {
    const semitones = [0, 7, 13, 22, 29, 35, 41, 46, 51, 54, 57, 58, 59, 60];
    const sound = renderText(
      `.include "units" \n .bpm 150 \n .rowsperbeat 1 \n .instrument it \n string ${settings} \n out \n .end
      .pattern c C2 \n .track it ${semitones.map((step) => `c+${step}`).join(" ")}`,
    ).left;
    const errors = semitones.map((step, row) => {
      const hertz = hertzOf(2) * 2 ** (step / 12);
      const start = 0.4 * row + 0.02;
      return cents(peakNear(between(sound, start, start + Math.min(30 / hertz, 0.3)), hertz), hertz);
    });
    expect(peak(errors)).toBeLessThan(3);
  });

  test.each([2, 4, 7])("C%i decays in the time that is asked, and its overtones sooner", (octave) => {
    const sound = play("string decay=2s damping=100%", { cells: `C${octave}`, seconds: 0.3 });
    expect(decayOf(sound, hertzOf(octave))).toBeCloseTo(2, 1);
    // The low-pass has 40% of the loss, and its share grows as the square of the frequency.
    expect(decayOf(sound, 2 * hertzOf(octave))).toBeCloseTo(2 / (0.6 + 0.4 * 2 ** 2), 1);
    expect(amplitudeAt(sound, 0)).toBeLessThan(amplitudeAt(sound, hertzOf(octave)) / 30);
  });

  test("its harmonics are those of a pluck, with a gap where it is plucked", () => {
    const sound = play("string decay=30s damping=0% position=20%", { cells: "A2" });
    const numbers = [1, 2, 3, 5];
    expect(numbers.map((n) => amplitudeAt(sound, 110 * n))).toEqual(
      near(
        numbers.map((n) => Math.sin(0.2 * Math.PI * n) / (Math.PI * n)),
        2,
      ),
    );
  });

  test("it is silent before its first note, dies when let go, and is plucked again in a mono voice", () => {
    const sound = play(".mode mono \n string release=50ms", { cells: ". A3 - . A3", seconds: 0.5 });
    const [before, first, , after, second] = [0, 1, 2, 3, 4].map((row) =>
      rms(between(sound, row / 10, (row + 1) / 10)),
    );
    expect([before, after, second]).toEqual(near([0, 0, first], 4));
    expect(first).toBeGreaterThan(0.1);
  });
});

test.each(["0.05ms", "3ms"])("a mallet's blow of %s has the velocity as its area", (length) => {
  const blow = play(`mallet length=${length}`, { cells: "A4@50%" });
  expect(blow.reduce((sum, sample) => sum + sample)).toBeCloseTo(0.5, 5);
  expect(blow.findLastIndex(Boolean)).toBe(Math.floor(Number.parseFloat(length) * 44.1));
});

describe("modal", () => {
  // A free bar's modes go as the squares of the roots of cos x cosh x = 1, and a drum's as the zeros of Bessel functions.
  test.each([
    ["bar", [4.73, 7.8532, 10.9956, 14.1372, 17.2788, 20.4204].map((root) => (root / 4.73) ** 2)],
    ["drum", [2.4048, 3.8317, 5.1356, 5.5201, 6.3802, 7.0156].map((zero) => zero / 2.4048)],
  ])("a %s rings at its modes", (object, ratios) => {
    const sound = play(`${IMPULSE} \n modal object=${object} decay=30s damping=0%`);
    const levels = ratios.map((ratio) => amplitudeAt(sound, 440 * ratio));
    expect(levels).toEqual(
      near(
        ratios.map((_, mode) => 0.977 / (mode + 2)),
        2,
      ),
    );
  });

  test("damping shortens the higher modes, and those past half the rate are silent", () => {
    const sound = play(`${IMPULSE} \n modal object=marimba decay=2s damping=100%`, { seconds: 0.3 });
    expect([440, 1760].map((hertz) => decayOf(sound, hertz))).toEqual(near([2, 0.5], 2));
    const high = play(`${IMPULSE} \n modal object=marimba decay=30s damping=0%`, { cells: "A7" });
    expect(rms(high)).toBeCloseTo(0.977 * Math.hypot(1 / 2, 1 / 3) * Math.SQRT1_2, 2);
  });
});

describe("overdrive and wavefold", () => {
  /** The harmonic of a sine that has gone through a curve. */
  const harmonicOf = (curve, number) =>
    Math.abs(
      Array.from({ length: 512 }, (_, at) => (2 * Math.PI * at) / 512).reduce(
        (sum, x) => sum + curve(Math.sin(x)) * Math.sin(number * x),
        0,
      ),
    ) / 256;

  test.each([
    ["overdrive drive=12dB", (x) => Math.tanh(10 ** 0.6 * x)],
    ["overdrive drive=12dB shape=fold", (x) => Math.sin(10 ** 0.6 * x)],
    ["wavefold drive=5", (x) => Math.sin((Math.PI / 2) * 5 * x)],
  ])("%s has the harmonics of its curve", (use, curve) => {
    const sound = between(feed(sine(100), use), 0.01);
    const numbers = [1, 2, 3, 5, 7];
    expect(numbers.map((n) => amplitudeAt(sound, 100 * n))).toEqual(
      near(
        numbers.map((n) => harmonicOf(curve, n)),
        2,
      ),
    );
  });

  test.each([
    ["overdrive drive=24dB", `tanh(${sine(2093, 10 ** 1.2)})`, 20],
    ["overdrive drive=24dB shape=fold", `sin(${sine(2093, 10 ** 1.2)})`, 20],
    ["wavefold drive=10", `sin(pi / 2 * ${sine(2093, 10)})`, 6],
  ])("%s has weaker aliases than its curve alone", (use, naive, margin) => {
    const [smooth, raw] = [feed(sine(2093), use, { seconds: 0.4 }), feed(naive, "", { seconds: 0.4 })];
    expect(aliasLevel(smooth, 2093)).toBeLessThan(aliasLevel(raw, 2093) - margin);
  });

  test("overdrive passes a quiet signal flat, 15 frames late", () => {
    const response = feed("frame ? 0 : 0.001", "overdrive drive=0dB");
    expect(response.indexOf(peak(response))).toBe(15);
    for (const hertz of [50, 1000, 12000]) expect(decibels(1000 * responseAt(response, hertz))).toBeCloseTo(0, 1);
  });

  test("wavefold's bias adds even harmonics, and leaves silence silent", () => {
    expect(amplitudeAt(feed(sine(100), "wavefold drive=1 bias=1"), 200)).toBeCloseTo(2 * bessel(2, Math.PI / 2), 2);
    expect(peak(feed("0", "wavefold bias=0.5"))).toBeLessThan(1e-9);
  });
});

describe("phaser", () => {
  /** Where the stages have turned the phase by so many half turns. */
  const turnedAt = (halves, stages, centre) =>
    (RATE / Math.PI) * Math.atan(Math.tan((Math.PI * centre) / RATE) * Math.tan((Math.PI * halves) / (2 * stages)));

  test.each([4, 6])("%i stages notch where they invert, and pass where they do not", (stages) => {
    const response = play(`${IMPULSE} \n phaser frequency=1kHz depth=0st stages=${stages}`);
    const halves = Array.from({ length: stages - 1 }, (_, at) => at + 1);
    expect(halves.map((count) => responseAt(response, turnedAt(count, stages, 1000)))).toEqual(
      near(
        halves.map((count) => 1 - (count % 2)),
        2,
      ),
    );
  });

  test("its notch sweeps by its depth, at its rate", () => {
    const sound = feed(sine(2000), "phaser frequency=1kHz depth=12st rate=1Hz stages=2", { seconds: 1.3 });
    const levelAt = (time) => peak(between(sound, time - 0.001, time + 0.001));
    expect([0.25, 0.5, 0.75, 1.25].map(levelAt)).toEqual(near([0, 0.6, 0.88, 0], 1));
  });

  test("feedback raises the peaks", () => {
    const response = play(`${IMPULSE} \n phaser depth=0st feedback=50%`);
    expect(responseAt(response, 0)).toBeCloseTo((1 + 1 / (1 - 0.5)) / 2, 3);
  });
});

describe("pitchshift", () => {
  test.each([
    [110, 12],
    [261, 7],
    [261, -12],
    [983, -5],
    [147, 24],
    [440, 0.3],
    [555, -24],
  ])("%d Hz moves by %d semitones, at its level and with no clicks", (hertz, semitones) => {
    const sound = between(feed(sine(hertz), `pitchshift transpose=${semitones}st`, { seconds: 0.6 }), 0.2);
    const wanted = hertz * 2 ** (semitones / 12);
    expect(Math.abs(cents(peakNear(sound, wanted), wanted))).toBeLessThan(2);
    expect(amplitudeAt(sound, wanted)).toBeCloseTo(1, 1);
    expect(sharpestBend(sound)).toBeLessThan(2 * ((2 * Math.PI * Math.max(wanted, hertz)) / RATE) ** 2 + 0.001);
  });

  test("at 0 it changes nothing", () => {
    expect(feed(sine(300), "pitchshift transpose=0st")).toEqual(feed(sine(300), ""));
  });
});

describe("formant", () => {
  test.each([
    ["vowel=0", [730, 1090, 2440]],
    ["vowel=2", [270, 2290, 3010]],
    ["vowel=3.5", [435, 855, 2325]],
    ["vowel=1 shift=+12st", [1060, 3680, 4960]],
  ])("%s has its three peaks, each as wide as asked", (settings, centres) => {
    const response = play(`${IMPULSE} \n formant ${settings} width=20Hz`, { seconds: 0.3 });
    for (const centre of centres) {
      const levels = [-10, 0, 10].map((offset) => responseAt(response, centre + offset));
      expect(levels).toEqual(near([Math.SQRT1_2, 1, Math.SQRT1_2], 1));
    }
  });
});
