// A program for a song that comes without one: voices of the library `general-midi`, picked by family.
import { assemble } from "../../asm/assemble.ts";
import { LIMITS } from "../../vm/program/limits.ts";
import { type Arrangement, type ArrangeOptions, finishArrangement } from "./arrangement.ts";
import type { Note } from "./channel.ts";
import type { Song } from "./song.ts";

/** Eight programs each. */
const FAMILIES =
  "piano mallets organ guitar bass strings ensemble brass reed pipe lead pad atmosphere ethnic percussive effects".split(
    " ",
  );
const TOMS = { 41: 53, 43: 56, 45: 59, 47: 62, 48: 65, 50: 68 };
/** Bongos, congas, timbales and surdos. */
const LATIN_DRUMS = { 60: 79, 61: 74, 62: 76, 63: 72, 64: 67, 65: 77, 66: 71, 86: 50, 87: 48 };
/** For each drum, the keys that strike it and the note that each plays. Any other key is a block, pitched by the key. */
const KIT: Record<string, Record<number, number>> = {
  kick: { 35: 58, 36: 60 },
  snare: { 38: 60, 40: 63 },
  clap: { 28: 60, 39: 60 },
  hat: { 29: 48, 30: 52, 42: 60, 44: 57, 54: 66, 69: 63, 70: 68, 73: 45, 82: 64 },
  open_hat: { 46: 60, 58: 43, 74: 45, 83: 70 },
  cymbal: { 49: 60, 51: 67, 52: 53, 55: 64, 57: 58, 59: 65, 84: 72 },
  tom: { ...TOMS, ...LATIN_DRUMS },
  cowbell: { 34: 79, 53: 72, 56: 60, 67: 69, 68: 64, 80: 88, 81: 88 },
};
const DRUMS = new Map(
  Object.entries(KIT).flatMap(([voice, keys]) =>
    Object.entries(keys).map(([own, key]) => [Number(own), { voice, key }]),
  ),
);
/** General MIDI's values at the start. */
const STRIP_CONTROLS = { volume: 100 / 127, expression: 1, pan: 0.5, reverb: 40 / 127 };
/** Every voice costs time in every frame, so only a few extra ones are added, for releases to ring this long. */
const RING_SECONDS = 1;
const RINGING_VOICES = 3;
const MOST_VOICES = 64;

function voiceOf({ isDrum, program, key }: Note, transpose: number): { voice: string; key: number } {
  if (!isDrum) return { voice: FAMILIES[program >> 3], key };
  const drum = DRUMS.get(key) ?? { voice: "block", key: 72 + (key % 12) };
  // Drums keep their pitch when the song is transposed.
  return { voice: drum.voice, key: drum.key - transpose };
}

function mostAtOnce(notes: readonly Note[], ringSeconds: number): number {
  const ends = Float64Array.from(notes, ({ end }) => end + ringSeconds).sort();
  let [ended, most] = [0, 0];
  notes.forEach(({ start }, started) => {
    while (ends[ended] <= start) ended++;
    most = Math.max(most, started + 1 - ended);
  });
  return most;
}

export function arrangeGeneralMidi(song: Song, options: Omit<ArrangeOptions, "channels"> = {}): Arrangement {
  const parts = new Map<string, { instrument: number; voice: string; channel: number; notes: Note[] }>();
  const notes = song.notes.map((note) => {
    const { voice, key } = voiceOf(note, options.transpose ?? 0);
    const name = `${voice}_${note.channel}`;
    const part = parts.get(name) ?? { instrument: parts.size, voice, channel: note.channel, notes: [] };
    parts.set(name, part);
    part.notes.push(note);
    return { note, instrument: part.instrument, key };
  });

  const mostVoices = Math.min(MOST_VOICES, Math.floor((LIMITS.voices.max - 1) / parts.size));
  const channels = [...new Set(song.notes.map(({ channel }) => channel))].sort((a, b) => a - b);
  const controls = channels.flatMap((channel) =>
    Object.entries(STRIP_CONTROLS).map(
      ([name, value]) => `.control ${name}_${channel} default=${value.toFixed(4)} smoothing=10ms`,
    ),
  );
  const instruments = [...parts].flatMap(([name, { voice, channel, notes: own }]) => {
    const voices = Math.min(mostAtOnce(own, RING_SECONDS), mostAtOnce(own, 0) + RINGING_VOICES, mostVoices);
    const strip = Object.keys(STRIP_CONTROLS).map((control) => `${control}=${control}_${channel}`);
    return [`.instrument ${name} voices=${voices}`, `gm_${voice}`, `gm_strip ${strip.join(" ")}`, ".end"];
  });
  const room = [".instrument room", "gm_room", ".end"];
  const lines = ['.include "general-midi"', `.bpm ${song.bpm}`, ...controls, ...instruments, ...room];
  return finishArrangement(song, assemble(lines.join("\n")).program, notes, options);
}
