// A program for a song that comes without one: an instrument for each voice that each channel plays, and a master.
import { assemble } from "../../asm/assemble.ts";
import { InputError } from "../../vm/errors.ts";
import { LIMITS, pastLimit } from "../../vm/program/limits.ts";
import {
  type Arrangement,
  type ArrangeOptions,
  channelsPlayed,
  finishArrangement,
  type PlayedNote,
} from "./arrangement.ts";
import { CONTROLLER, controllerShare, INITIAL, type Note } from "./channel.ts";
import { masterDecibels } from "./loudness.ts";
import type { Song } from "./song.ts";
import { CHOKED_DRUMS, macroOf, voiceOf } from "./voices.ts";

type Knob = keyof typeof INITIAL;

/** The notes of one voice on one channel. */
interface Part {
  readonly voice: string;
  readonly channel: number;
  readonly notes: PlayedNote[];
}

const STRIP: readonly Knob[] = ["volume", "expression", "pan", "reverb"];
/** More than this would come near the limits on instruments and units. */
const MOST_VARIED_PARTS = 160;
/** Every voice costs time in every frame, so only a few extra ones are added, for releases to ring this long. */
const RING_SECONDS = 1;
const RINGING_VOICES = 3;
const MOST_VOICES = 64;

function splitIntoParts(song: Song, transpose: number, byFamily = false): Map<string, Part> {
  const parts = new Map<string, Part & { instrument: number }>();
  for (const note of song.notes) {
    const { voice, key } = voiceOf(note, byFamily);
    const name = `${voice}_${note.channel}`;
    const part = parts.get(name) ?? { instrument: parts.size, voice, channel: note.channel, notes: [] };
    parts.set(name, part);
    // Drums keep their pitch when the song is transposed.
    part.notes.push({ note, instrument: part.instrument, key: note.isDrum ? key - transpose : key });
  }
  return parts.size > MOST_VARIED_PARTS && !byFamily ? splitIntoParts(song, transpose, true) : parts;
}

/** Ends each stroke at the next. Of two at once, the higher key stays, which is the open one. */
function choke(strokes: readonly PlayedNote[]): PlayedNote[] {
  const ordered = strokes.toSorted((a, b) => a.note.start - b.note.start || a.key - b.key);
  return ordered.flatMap((stroke, index) => {
    const { note } = stroke;
    const next = ordered[index + 1]?.note.start ?? note.end;
    return next > note.start ? { ...stroke, note: { ...note, end: Math.min(note.end, next), slide: undefined } } : [];
  });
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

function voicesFor({ voice, notes: played }: Part, partCount: number): number {
  if (CHOKED_DRUMS.includes(voice)) return 1;
  const notes = played.map(({ note }) => note);
  const share = Math.floor((LIMITS.voices.max - 1) / partCount);
  return Math.min(mostAtOnce(notes, RING_SECONDS), mostAtOnce(notes, 0) + RINGING_VOICES, MOST_VOICES, share);
}

/**
 * The control for each knob of each channel, by the name that it would have alone. Only a channel whose wheel moves has
 * one for modulation. If there would be too many, channels that move a knob alike share its control.
 */
function nameControls(song: Song): Map<string, { knob: Knob; name: string }> {
  const moves = new Map<string, string[]>();
  const wheeled = new Set<number>();
  for (const { controller, channel, time, value } of song.controllers) {
    const key = `${controller} ${channel}`;
    if (!moves.has(key)) moves.set(key, []);
    moves.get(key)?.push(`${time}:${value}`);
    if (controller === CONTROLLER.modulation && value) wheeled.add(channel);
  }
  const knobs = channelsPlayed(song).flatMap((channel) =>
    [...STRIP, ...(wheeled.has(channel) ? (["modulation"] as const) : [])].map((knob) => ({ knob, channel })),
  );
  const namesByMoves = new Map<string, string>();
  return new Map(
    knobs.map(({ knob, channel }) => {
      const own = `${knob}_${channel}`;
      const likeness =
        knobs.length > LIMITS.controls.max ? `${knob} ${moves.get(`${CONTROLLER[knob]} ${channel}`)}` : own;
      if (!namesByMoves.has(likeness)) namesByMoves.set(likeness, own);
      return [own, { knob, name: namesByMoves.get(likeness) as string }];
    }),
  );
}

export function arrangeGeneralMidi(song: Song, options: Omit<ArrangeOptions, "channels"> = {}): Arrangement {
  const parts = splitIntoParts(song, options.transpose ?? 0);
  const controls = nameControls(song);
  const declarations = new Set(
    [...controls.values()].map(({ knob, name }) => {
      const initial = controllerShare(CONTROLLER[knob], INITIAL[knob]);
      return `.control ${name} default=${initial.toFixed(4)} smoothing=10ms`;
    }),
  );
  const excess = pastLimit("instruments", parts.size + 1) ?? pastLimit("controls", declarations.size);
  if (excess) throw new InputError(`its channels and programs would need ${excess}`, song.path);

  const instruments = [...parts].flatMap(([name, part]) => {
    const controlOf = (knob: Knob): string | undefined => controls.get(`${knob}_${part.channel}`)?.name;
    const wheel = !part.notes[0].note.isDrum && controlOf("modulation");
    return [
      `.instrument ${name} voices=${voicesFor(part, parts.size)}`,
      wheel ? `gm_vibrato depth=${wheel}` : "",
      macroOf(part.voice),
      `gm_strip ${STRIP.map((knob) => `${knob}=${controlOf(knob)}`).join(" ")}`,
      ".end",
    ];
  });
  const room = [".instrument room", `gm_master level=${masterDecibels(song).toFixed(1)}dB`, ".end"];
  const lines = ['.include "general-midi-programs"', `.bpm ${song.bpm}`, ...declarations, ...instruments, ...room];
  const notes = [...parts.values()]
    .flatMap(({ voice, notes }) => (CHOKED_DRUMS.includes(voice) ? choke(notes) : notes))
    .sort((a, b) => a.note.start - b.note.start);
  return finishArrangement(song, assemble(lines.join("\n")).program, notes, options);
}
