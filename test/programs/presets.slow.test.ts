// Every preset, played over the keyboard and measured as a musician would judge it.
import { describe, expect, test } from "vitest";
import { listPresets } from "../../src/asm/presets.ts";
import { assemble, render } from "../../src/index.ts";
import { MODE } from "../../src/units/kit/machine.ts";
import {
  amplitudeAt,
  averageSpectrum,
  between,
  cents,
  decibels,
  largestStep,
  peak,
  RATE,
  rms,
  split,
} from "../support/sound.ts";

const names = listPresets().map(({ name }) => name);
const [PLAYED, ENDLESS] = [names.slice(0, names.indexOf("rain")), names.slice(names.indexOf("rain"))];

/** C2 to C7 by fifths and fourths, as MIDI numbers. */
const NOTES = [36, 43, 48, 55, 60, 67, 72, 79, 84, 91, 96];
const hertzOf = (note) => 440 * 2 ** ((note - 69) / 12);

/** The semitones from the note to the lowest tone, where that is not 0. */
const TRANSPOSED = {
  kick: -27,
  tight_kick: -24,
  snare: -6,
  tom: -12,
  cowbell: 12.5,
  sub_bass: -12,
  acid_bass: -12,
  pluck_bass: -24,
  reese_bass: -12,
  fm_bass: -12,
  flute: 12,
  organ: -12,
  bell: 12,
};
const UNPITCHED = ["clap", "hat", "cymbal"];
const DRUMS = names.slice(0, names.indexOf("sub_bass"));

function programOf(line) {
  return assemble(`.include "presets" \n .instrument a \n ${line} \n out.s \n .end \n .rows 1000`).program;
}

/** Each note is `[note, from, to]`, in seconds. */
function perform(program, seconds, ...notes) {
  const at = (time) => ({ at: Math.round(time * RATE) });
  const conduct = (player) => {
    for (const [note, from, to = seconds] of notes) {
      player.noteOn(0, note, at(from));
      player.noteOff(0, note, at(to));
    }
  };
  const { left, right } = split(render(program, { seconds, conduct }));
  return { left, right, mono: left.map((sample, frame) => (sample + right[frame]) / 2) };
}

/** The mean pitch of the power around the first harmonics, in cents. Copies that are detuned both ways have 0. */
function mistuning(signals, hertz, harmonics) {
  const size = 65536;
  let [sum, weight] = [0, 0];
  for (const signal of signals) {
    averageSpectrum(signal, size).forEach((power, bin) => {
      const ratio = (bin * RATE) / size / hertz;
      const harmonic = Math.round(ratio);
      const isNear = Math.abs(ratio - harmonic) * hertz < Math.max(0.03 * harmonic * hertz, 3);
      if (harmonic < 1 || harmonic > harmonics || !isNear) return;
      sum += (power * ratio) / harmonic;
      weight += power;
    });
  }
  return cents(sum / weight, 1);
}

const levelOfSides = (measure, { left, right }) => Math.hypot(measure(left), measure(right)) / Math.SQRT2;

function expectCentred(sound, place) {
  const { left, right } = sound;
  for (const side of [left, right]) expect.soft(amplitudeAt(side, 0) / 2, `DC ${place}`).toBeLessThan(0.001);
  expect.soft(Math.abs(decibels(rms(left) / rms(right))), `balance ${place}`).toBeLessThan(1);
  expect.soft(Math.max(peak(left), peak(right)), `peak ${place}`).toBeLessThan(1);
}

/** The most, in dB, that a measure loses in the mono sum, in any stretch that is not nearly silent. Unrelated sides lose 3. */
function lossInMono(sound, measure, seconds) {
  const [losses, floor] = [[], 0.1 * levelOfSides(rms, sound)];
  for (let from = 0; (from + seconds) * RATE <= sound.mono.length; from += seconds / 2) {
    const inStretch = (signal) => measure(between(signal, from, from + seconds));
    const level = levelOfSides(inStretch, sound);
    if (level > floor) losses.push(decibels(level / inStretch(sound.mono)));
  }
  return Math.max(0, ...losses);
}

describe.each(PLAYED)("%s", (name) => {
  const program = programOf(name);
  const lowestTone = (note) => hertzOf(note + (TRANSPOSED[name] ?? 0));

  test("is in tune, centred and whole in mono, from C2 to C7", () => {
    // A drum is in tune once its pitch has fallen, so it is given the time to show that.
    const ringing = DRUMS.includes(name) && programOf(`${name} length=8s`);
    for (const note of NOTES) {
      const [sound, hertz, place] = [perform(program, 2.7, [note, 0]), lowestTone(note), `on ${note}`];
      expectCentred(sound, place);
      expect.soft(lossInMono(sound, rms, 0.2), `mono ${place}`).toBeLessThan(6);
      if (UNPITCHED.includes(name)) continue;
      const lowest = (signal) => amplitudeAt(signal, hertz);
      expect.soft(lossInMono(sound, lowest, Math.max(0.05, 6 / hertz)), `lowest tone in mono ${place}`).toBeLessThan(6);
      const { left, right } = ringing ? perform(ringing, 2, [note, 0]) : sound;
      const settled = [left, right].map((side) => between(side, 0.45));
      const harmonics = DRUMS.includes(name) || name === "bell" ? 1 : 8;
      // A low reese beats only once in this time, which is too little for its three pitches to average out.
      const allowed = name === "reese_bass" && note < 48 ? 5 : 3;
      expect.soft(Math.abs(mistuning(settled, hertz, harmonics)), `tuning ${place}`).toBeLessThan(allowed);
    }
  });

  test("does not click when its voice is taken again", () => {
    // Stored programs hold the bytecode that `kick` gives, so it cannot gain a unit. The manual says to add this one.
    const program = programOf(name === "kick" ? "kick \n declick.s" : name);
    const starts = DRUMS.includes(name) ? [0.031, 0.052, 0.077] : [0.611, 0.632, 0.657];
    for (const [index, note] of NOTES.entries()) {
      const [start, next] = [starts[index % starts.length], note + (note < 60 ? 2 : -2)];
      const stepNear = (...notes) => largestStep(between(perform(program, start + 0.03, ...notes).left, start - 0.03));
      const own = stepNear([note, 0]) + stepNear([next, start]);
      expect.soft(stepNear([note, 0], [next, start]) / own, `on ${note}`).toBeLessThan(1.5);
    }
  });

  test("keeps nothing of a note that has died away", () => {
    for (const [last, note] of [
      [36, 66],
      [60, 42],
      [96, 78],
    ]) {
      // The first tenth of a second holds a glide.
      const heard = (...before) => between(perform(program, 7.6, ...before, [note, 7]).left, 7.1);
      const [after, alone] = [heard([last, 0, 0.6]), heard()];
      // A legato voice keeps its phases, so only the spectra can be compared.
      const leftover =
        program.instruments[0].mode === MODE.poly
          ? peak(after.map((sample, frame) => sample - alone[frame]))
          : amplitudeAt(after, lowestTone(last)) - amplitudeAt(alone, lowestTone(last));
      expect.soft(leftover, `after ${last}`).toBeLessThan(0.001);
    }
  });
});

test.each(ENDLESS)("%s is centred, and whole in mono", (name) => {
  const sound = perform(programOf(name), 40);
  expectCentred(sound, "");
  expect(lossInMono(sound, rms, 5)).toBeLessThan(6);
});
