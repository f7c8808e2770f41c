// Which voice of the library `general-midi-programs` plays each program and each drum.
import type { Note } from "./channel.ts";

/** Eight programs each. */
const FAMILIES =
  "piano mallets organ guitar bass strings ensemble brass reed pipe lead pad atmosphere ethnic percussive effects".split(
    " ",
  );

/** The programs, from 0, that their family's voice does not suit. */
const EXCEPTIONS: Record<string, number[]> = {
  electric_piano: [4, 5],
  harpsichord: [6, 7],
  mallets: [98, 112],
  marimba: [12, 108],
  xylophone: [13],
  chimes: [14],
  steel_guitar: [15, 25],
  muted_guitar: [28],
  overdrive: [29, 84],
  distortion: [30],
  synth_bass: [38, 39],
  strings: [110],
  pizzicato: [45],
  harp: [46, 99],
  timpani: [47, 116],
  choir: [52, 53, 54, 85, 91],
  hit: [55],
  saxophone: [64, 65, 66, 67],
  reed: [21, 22, 23, 109, 111],
  pipe: [82, 83],
  saw_lead: [81, 86, 87],
  block: [115],
  tom: [117, 118],
  swell: [119, 122, 126],
  burst: [120, 121, 127],
};

const TOMS = { 41: 53, 43: 56, 45: 59, 47: 62, 48: 65, 50: 68 };
/** Bongos, congas, timbales and surdos. */
const LATIN_DRUMS = { 60: 79, 61: 74, 62: 76, 63: 72, 64: 67, 65: 77, 66: 71, 86: 50, 87: 48 };
/** For each drum, the keys that strike it and the note that each plays. Any other key is a block, pitched by the key. */
const KIT: Record<string, Record<number, number>> = {
  kick: { 35: 58, 36: 60 },
  snare: { 38: 60, 40: 63 },
  clap: { 28: 60, 39: 60 },
  hi_hat: { 42: 60, 44: 58, 46: 62 },
  hat: { 29: 48, 30: 52, 54: 66, 69: 63, 70: 68, 73: 45, 82: 64 },
  open_hat: { 58: 43, 74: 45, 83: 70 },
  cymbal: { 49: 60, 52: 53, 55: 64, 57: 58, 84: 72 },
  ride: { 51: 60, 53: 67, 59: 58 },
  tom: { ...TOMS, ...LATIN_DRUMS },
  cowbell: { 34: 79, 56: 60, 67: 69, 68: 64 },
  triangle: { 80: 60, 81: 62 },
};

/** These have a stand-in in `general-midi-light`. */
const HEAVY_VOICES = ["piano", "guitar", "bass", "ethnic", "brass", "ensemble", "pad", "cymbal"];

/** Each stroke of these cuts off the one before. */
export const CHOKED_DRUMS = ["hi_hat", "triangle"];

/** The voices that fade, and the small drums, by the seconds for which their first power would give all their energy. */
const FADING: readonly [seconds: number, voices: string][] = [
  [0.04, "hi_hat hat block ride triangle"],
  [0.3, "mallets marimba xylophone muted_guitar pizzicato hit percussive ethnic burst"],
  [0.8, "piano electric_piano harpsichord guitar steel_guitar harp timpani chimes"],
];

const FADES = new Map(FADING.flatMap(([seconds, voices]) => voices.split(" ").map((voice) => [voice, seconds])));
const PROGRAMS = new Map(
  Object.entries(EXCEPTIONS).flatMap(([voice, programs]) => programs.map((program) => [program, voice])),
);
const DRUMS = new Map(
  Object.entries(KIT).flatMap(([voice, keys]) =>
    Object.entries(keys).map(([own, key]) => [Number(own), { voice, key }]),
  ),
);

/** With `byFamily` there are fewer voices, for a song that would need more instruments than a program can have. */
export function voiceOf({ isDrum, program, key }: Note, byFamily = false): { voice: string; key: number } {
  if (isDrum) return DRUMS.get(key) ?? { voice: "block", key: 72 + (key % 12) };
  return { voice: (!byFamily && PROGRAMS.get(program)) || FAMILIES[program >> 3], key };
}

export function macroOf(voice: string): string {
  return HEAVY_VOICES.includes(voice) ? `gm_light_${voice}` : `gm_${voice}`;
}

/** Roughly how long the note's voice takes to spend its energy, if it is held. */
export function fadeSecondsOf(note: Note): number {
  return FADES.get(voiceOf(note).voice) ?? (note.isDrum ? 0.2 : 20);
}
