import { expect, test } from "vitest";
import {
  aliasing,
  amplitudeAt,
  between,
  decibels,
  frequencyOf,
  IMPULSE,
  peak,
  play,
  playEndless,
  RATE,
  renderText,
  responseAt,
  rms,
  sharpestBend,
  wrap,
} from "../support/sound.ts";

test.each([
  ["A4", 440],
  ["E6", 1318.51],
  ["E7", 2637.02],
])("at %s, a saw and a square alias at least 15 dB less than naive ones", (cells, hertz) => {
  const naive = { saw: (phase) => 2 * phase - 1, square: (phase) => (phase < 0.5 ? 1 : -1) };
  for (const [type, wave] of Object.entries(naive)) {
    const { left } = play(`analog type=${type} gain=100% \n out`, { cells, seconds: 1 });
    const reference = Float32Array.from(left, (_, frame) => wave(((frame * hertz) / RATE) % 1));
    expect(amplitudeAt(left, hertz) / amplitudeAt(reference, hertz)).toBeCloseTo(1, 1);
    const levelOfAliases = (signal) => aliasing(signal, hertz) + decibels(rms(signal));
    expect(levelOfAliases(reference) - levelOfAliases(left), type).toBeGreaterThan(15);
  }
});

test("the square's width is its duty cycle", () => {
  const { left } = play("analog type=square width=25% gain=100% \n out", { seconds: 1 });
  expect(left.reduce((a, b) => a + b) / RATE).toBeCloseTo(-0.5, 3);
});

const ladderResponse = (operands, seconds = 0.2) =>
  play(`${IMPULSE} gain=1 \n ladder ${operands} \n out`, { seconds }).left;

test("for small signals the ladder falls 24 dB an octave", () => {
  const response = ladderResponse("cutoff=250Hz resonance=0%");
  expect(128 * responseAt(response, 0)).toBeCloseTo(1, 2);
  for (const hertz of [1000, 2000]) {
    expect(Math.abs(decibels(responseAt(response, hertz) / responseAt(response, 2 * hertz)) - 24)).toBeLessThan(2);
  }
});

test.each([200, 500, 1000, 2000, 4000])("at full resonance the ladder rings within 3%% of %d Hz", (hertz) => {
  const ring = between(ladderResponse(`cutoff=${hertz}Hz resonance=100%`, 0.3), 0.1);
  expect(peak(ring)).toBeGreaterThan(1e-5);
  expect(Math.abs(frequencyOf(ring) / hertz - 1)).toBeLessThan(0.03);
});

test.each([60, 200, 1000, 4000, 13000])("with `oscillate`, the ladder holds a steady tone at %d Hz", (hertz) => {
  const { left } = play(`${IMPULSE} \n ladder oscillate cutoff=${hertz}Hz resonance=100% \n out`, { seconds: 4 });
  const [earlier, later] = [between(left, 3, 3.5), between(left, 3.5)];
  expect(decibels(rms(later))).toBeGreaterThan(-30);
  expect(Math.abs(decibels(rms(later) / rms(earlier)))).toBeLessThan(0.1);
  if (hertz <= 4000) expect(Math.abs(frequencyOf(later) / hertz - 1)).toBeLessThan(0.03);
});

test("the cutoff is base, tracking and sweep added up", () => {
  const body = `loadval value=50% \n send tone.envelope pop \n ${IMPULSE} gain=1 \n tone: ladder cutoff=-1000Hz tracking=2x sweep=3kHz resonance=100% \n out`;
  expect(Math.abs(frequencyOf(between(play(body).left, 0.02)) / (-1000 + 880 + 1500) - 1)).toBeLessThan(0.03);
});

test("the ladder stays bounded under wild modulation and drive", () => {
  const body =
    "noise \n send tone.cutoff pop \n noise \n send tone.resonance pop \n noise \n dbgain decibels=128 \n tone: ladder resonance=100% \n out";
  expect(peak(play(body, { seconds: 5 }).left)).toBeLessThan(8);
});

test("an ADSR's stages take their seconds", () => {
  const { left } = play(
    "adsr attack=100ms decay=400ms sustain=0 \n out \n adsr attack=0 sustain=100% release=200ms \n aux channel=1",
    { seconds: 0.6 },
  );
  expect(left[2204]).toBeCloseTo(0.5, 3);
  expect(left[4410 + 5880]).toBeCloseTo(1.001 * 0.1 - 0.001, 3);
  expect(left.findLastIndex(Boolean) / RATE).toBeCloseTo(0.5, 3);
  const released = play("adsr attack=0 sustain=100% release=200ms \n out", { cells: "A4 -", seconds: 0.4 }).left;
  expect(released.findLastIndex(Boolean) / RATE).toBeCloseTo(0.3, 3);
  expect(play("adsr decay=20ms sustain=25% \n out").left.at(-1)).toBe(0.25);
});

test("with `linear`, an ADSR falls in straight lines, at the same times", () => {
  const { left } = play("adsr linear attack=0 decay=200ms sustain=60% release=400ms \n out", {
    cells: "A4 -",
    seconds: 0.4,
  });
  const levels = [0.04, 0.09, 0.2, 0.3, 0.35].map((seconds) => left[Math.round(seconds * RATE)]);
  expect(levels).toEqual([0.8, 0.6, 0.35, 0.1, 0].map((level) => expect.closeTo(level, 2)));
});

test("under a negative cutoff, `filter_linear` keeps BOB's filter open for seconds after a note", () => {
  const fallAfter = (more) => {
    const body = `bob chance=0% cutoff=-3000Hz tracking=0% sweep=6kHz release=8s filter_sustain=90% filter_release=8s ${more}`;
    const { left } = renderText(`.include "cocoon" \n ${wrap(`${body} \n out.s`, "A3 .*9 -")}`, { seconds: 3.1 });
    return decibels(rms(between(left, 0.9, 1)) / rms(between(left, 2.9, 3.1)));
  };
  // The amplitude's own release takes 15 dB in these two seconds.
  expect(Math.abs(fallAfter("filter_linear") - 15)).toBeLessThan(3);
  expect(fallAfter("")).toBeGreaterThan(50);
});

test("a retrigger does not click, though it would in a poly voice", () => {
  const bend = (mode) => {
    const body = `bob chance=0% square=0% saw=0% sine=100% sine_pitch=0st cutoff=5kHz sweep=0Hz vibrato=0ct decay=300ms \n .mode ${mode} \n out.s`;
    const { left } = renderText(`.include "cocoon" \n ${wrap(body, "A3 Bb3 - B3 A3 C4 -")}`, { seconds: 0.8 });
    return sharpestBend(left) / peak(left);
  };
  expect(bend("mono")).toBeLessThan(3 * ((2 * Math.PI * 262) / RATE) ** 2);
  expect(bend("poly")).toBeGreaterThan(20 * bend("mono"));
});

test("the DC filter is y = x - x₁ + R·y₁", () => {
  const { left } = play("loadval \n dcfilter cutoff=16Hz \n out");
  expect(left[1000]).toBeCloseTo((1 - (2 * Math.PI * 16) / RATE) ** 1000, 5);
});

test("BOB sounds its three oscillators at their pitches, over a pedal that keeps to the root", () => {
  const { left } = playEndless(
    "bob chance=100% pattern=4 tempo=30 octave=4 saw=0% pedal=20% vibrato=0ct pwm=0% cutoff=9kHz \n out.s",
    { seconds: 1 },
  );
  const at = (pitch) => amplitudeAt(between(left, 0.2), 261.626 * 2 ** (pitch / 12));
  for (const pitch of [7 + 7, 7 - 12]) expect(at(pitch)).toBeGreaterThan(0.05);
  expect(at(-24)).toBeCloseTo(0.2 / 2, 1);
  expect(at(7 - 24)).toBeLessThan(0.001);
});
