// What a MIDI file asks to be played, in seconds and semitones.
import { about, InputError } from "../../vm/errors.ts";
import { LIMITS, pastLimit } from "../../vm/program/limits.ts";
import { BPM_RANGE } from "../../vm/program/program.ts";
import { decodeText } from "../text.ts";
import { signaturesOf, type TimeSignature } from "./bars.ts";
import { PORT_CHANNELS, type Recording } from "./channel.ts";
import { readMidiFile } from "./file.ts";
import { record } from "./ports.ts";
import type { TempoMap } from "./tempo-map.ts";
import { type Timeline, timelineOf } from "./timeline.ts";

export interface Song extends Readonly<Recording> {
  readonly path: string;
  readonly title: string;
  /** To the end of the last track. */
  readonly seconds: number;
  /** The median tempo of its beats, to a hundredth. */
  readonly bpm: number;
  readonly changesTempo: boolean;
  /** In the first time signature, as quarter notes. */
  readonly beatsPerBar: number;
  /** @internal */
  readonly tempoMap: TempoMap;
  /** @internal */
  readonly signatures: readonly TimeSignature[];
}

export const CHANNELS = { min: 1, max: PORT_CHANNELS * LIMITS.midiPorts.max };

/** Drum parts often have notes of no length, which would end before their attack. */
const SHORTEST_NOTE_SECONDS = 0.005;

export function readMidi(bytes: Uint8Array, path = "<bytes>"): Song {
  const timeline = timelineOf(about(path, () => readMidiFile(bytes)));
  const { seconds, tempoMap } = timeline;
  const excess = pastLimit("midiSeconds", seconds);
  if (excess) throw new InputError(excess, path);

  const recording = about(path, () => record(timeline));
  for (const note of recording.notes) note.end = Math.max(note.end, note.start + SHORTEST_NOTE_SECONDS);
  if (!recording.notes.length && !seconds) throw new InputError("this MIDI file is empty: it has no notes", path);

  const lastEnd = recording.notes.reduce((latest, { end }) => Math.max(latest, end), 0);
  const bpm = tempoMap.usualBpm(recording.notes[0]?.start ?? 0, lastEnd || seconds);
  const signatures = signaturesOf(timeline);
  return {
    ...recording,
    title: titleOf(timeline),
    beatsPerBar: signatures[0].beatsPerBar,
    signatures,
    path,
    seconds,
    bpm: Math.min(Math.round(100 * bpm) / 100, BPM_RANGE.max),
    changesTempo: tempoMap.changes.some(({ time }) => time > 0 && time < seconds),
    tempoMap,
  };
}

function titleOf({ events }: Timeline): string {
  const name = events.map(({ event }) => event).find((event) => event.type === "trackName")?.text ?? "";
  // The parser gives a character for each byte, whatever the encoding.
  const bytes = Uint8Array.from(` ${name}`, (character) => Math.max(character.charCodeAt(0), 0x20));
  return decodeText(bytes).trim();
}
