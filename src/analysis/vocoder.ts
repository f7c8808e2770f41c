// The MIDI vocoder: at a steady rate, the level of each band of a recording becomes a note.
import { ANY_PITCH, quantisePitch, scaleOperand, tones } from "../units/kit/harmony.ts";
import { draw, streamOf } from "../units/kit/hash.ts";
import { SAMPLE_RATE } from "../units/kit/machine.ts";
import { InputError } from "../vm/errors.ts";
import { numberIn, within } from "../vm/player/events.ts";
import { pastLimit } from "../vm/program/limits.ts";
import { SILENT_PEAK } from "./silence.ts";
import { BAND_COUNT, bandAt, bandLevels } from "./vocoder-bands.ts";
import { withoutSpill } from "./vocoder-spill.ts";

export interface VocoderOptions {
  /** Notes a second in each band. */
  readonly frequency?: number;
  /** From 0 to 1: how likely each note is to be played. */
  readonly chance?: number;
  /** The seconds over which a band's level is smoothed. */
  readonly window?: number;
  /** One of `VOCODER_SCALES`. */
  readonly scale?: string;
  /** The scale's root, in semitones above C. */
  readonly root?: number;
  /** The MIDI number of the lowest band. */
  readonly lowest?: number;
  readonly seed?: number;
}

export const VOCODER_DEFAULTS = {
  frequency: 30,
  chance: 0.5,
  window: 0.03,
  scale: "off",
  root: 0,
  lowest: 45,
  seed: 0,
};
export const VOCODER_RANGES = {
  frequency: { min: 1, max: 100 },
  chance: { min: 0, max: 1 },
  window: { min: 0.001, max: 2 },
  root: { min: 0, max: 11 },
  lowest: { min: 12, max: 128 - BAND_COUNT },
};
/** In order of their sizes. */
export const VOCODER_SCALES = Object.keys(scaleOperand("off").range?.choices ?? {});

/** Quieter than the loudest note by this much, -40 dB, a note is not played. */
const FLOOR = 0.01;

/** The notes of each step, with velocities from 1 to 127 in proportion to amplitude. `sound` is mono at 44,100 Hz. */
export function vocode(sound: Float32Array, options: VocoderOptions = {}): { key: number; velocity: number }[][] {
  const option = (name: keyof typeof VOCODER_RANGES): number =>
    within(`the ${name}`, options[name] ?? VOCODER_DEFAULTS[name], VOCODER_RANGES[name].min, VOCODER_RANGES[name].max);
  const [frequency, chance, window] = [option("frequency"), option("chance"), option("window")];
  const [root, lowest] = [Math.round(option("root")), Math.round(option("lowest"))];
  const scale = numberIn("scale", VOCODER_SCALES, options.scale ?? VOCODER_DEFAULTS.scale);

  const bands = Array.from({ length: BAND_COUNT }, (_, index) => bandAt(lowest + index));
  const stepCount = Math.max(Math.ceil((sound.length * frequency) / SAMPLE_RATE), 1);
  const times = Array.from({ length: stepCount }, (_, step) => (step + 0.5) / frequency);
  const levels = withoutSpill(bandLevels(sound, bands, times, window), bands, frequency, window);

  const harmony = { scale, tones: tones.default };
  const keys = bands.map(({ key }) => root + quantisePitch(harmony, key - root, -ANY_PITCH, 127 - root));
  const steps = times.map((_, step) => {
    const amplitudes = new Map<number, number>();
    keys.forEach((key, band) => {
      if (levels[band][step]) amplitudes.set(key, Math.hypot(amplitudes.get(key) ?? 0, levels[band][step]));
    });
    return amplitudes;
  });
  const loudest = steps.reduce((most, amplitudes) => Math.max(most, ...amplitudes.values()), 0);
  if (loudest < SILENT_PEAK) {
    const [low, high] = [bands[0], bands[BAND_COUNT - 1]].map(({ hertz }) => Math.round(hertz));
    throw new InputError(`the recording is silent from ${low} to ${high} Hz, so there are no notes`);
  }

  const seed = options.seed ?? VOCODER_DEFAULTS.seed;
  const notes = steps.map((amplitudes, step) =>
    [...amplitudes]
      .filter(([key, amplitude]) => amplitude >= FLOOR * loudest && draw(streamOf(seed, key), step + 1) < chance)
      .map(([key, amplitude]) => ({ key, velocity: Math.round((127 * amplitude) / loudest) })),
  );
  const excess = pastLimit("midiEvents", 3 + 2 * notes.reduce((sum, { length }) => sum + length, 0));
  if (excess) throw new InputError(`the notes would be ${excess}; lower the frequency or the chance`);
  return notes;
}
