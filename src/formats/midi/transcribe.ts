// Writes the notes that a program played as a MIDI file, with its tempos, bars and sections and a track for each instrument.
import { type MidiEvent, writeMidi } from "midi-file";
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import { clamp, mix } from "../../units/kit/math.ts";
import { instrumentName, type Program, ticksPerRow } from "../../vm/program/program.ts";
import { tempoPointsOf } from "../../vm/program/timing.ts";
import { noteTakers } from "./arrangement.ts";
import { channelInPort, DRUM_CHANNEL, PORT_CHANNELS } from "./channel.ts";
import { BANK } from "./patch-choice.ts";
import { TempoMap } from "./tempo-map.ts";

/** The voices were looked at once in so many frames, so a note's start and end are known only that closely. */
export const GLANCE_FRAMES = 32;

export interface HeardNote {
  readonly instrument: number;
  /** From 0 to 127. */
  readonly key: number;
  /** From 0 to 1. */
  readonly velocity: number;
  /** The frames after which it was first seen, and first missed. */
  readonly start: number;
  end: number;
}

type Message<Event = MidiEvent> = Event extends MidiEvent ? Omit<Event, "deltaTime"> : never;
type Placed = readonly [tick: number, message: Message];

const TICKS_PER_BEAT = 960;
/** In ticks: a sixteenth, its triplet, and so on. */
const ROUND_LENGTHS = [240, 160, 120, 80, 60, 40, 20];
const LONGEST_BEAT_MICROSECONDS = 0xffffff;
const DENOMINATORS = [4, 8, 16, 32, 64];

/** A file's tempo can only step, so a slope becomes the mean tempo of each of its rows. */
function tempoMapOf({ bpm: steady, tempo = [{ row: 0, bpm: steady }], rowsPerBeat }: Program): TempoMap {
  const map = new TempoMap();
  const add = (row: number, bpm: number): void =>
    map.add({ beat: row / rowsPerBeat, time: map.timeAt(row / rowsPerBeat), bpm });
  tempo.forEach((from, index) => {
    const to = tempo[index + 1] ?? from;
    const steps = to.bpm === from.bpm ? 0 : Math.ceil(to.row - from.row);
    add(from.row, from.bpm);
    for (let step = 0; step < steps; step++) {
      const [first, last] = [step, step + 1].map((done) => mix(from.bpm, to.bpm, done / steps));
      add(mix(from.row, to.row, step / steps), (last - first) / Math.log(last / first) || first);
    }
  });
  return map;
}

/** Gives a function that finds the roundest tick in the glance that starts at a frame. */
function tickFinder(program: Program, tempoMap: TempoMap): (frame: number) => number {
  const { bpm, rowsPerBeat } = program;
  // Rows that are rounded down to whole frames go by a little faster than the tempo says.
  const framesPerSecond = tempoPointsOf(program).length ? SAMPLE_RATE : (ticksPerRow(program) * rowsPerBeat * bpm) / 60;
  return (frame) => {
    const [first, last] = [frame - 1, frame + GLANCE_FRAMES].map(
      (edge) => TICKS_PER_BEAT * tempoMap.beatAt(Math.max(edge, 0) / framesPerSecond),
    );
    const round = ROUND_LENGTHS.map((length) => Math.ceil(first / length) * length).find((tick) => tick <= last);
    return round ?? Math.round((first + last) / 2);
  };
}

/** The writer takes a character for each byte. */
function asBytes(text: string): string {
  return String.fromCharCode(...new TextEncoder().encode(text));
}

function conductorTrack(program: Program, tempoMap: TempoMap): Placed[] {
  const { rowsPerBeat, meters = [], sections = [], names } = program;
  const tickOfRow = (row: number): number => Math.round((row * TICKS_PER_BEAT) / rowsPerBeat);
  const tempos = tempoMap.changes.map(({ beat, bpm }): Placed => {
    const microsecondsPerBeat = Math.min(Math.round(60e6 / bpm), LONGEST_BEAT_MICROSECONDS);
    return [Math.round(beat * TICKS_PER_BEAT), { type: "setTempo", microsecondsPerBeat }];
  });
  const signatures = meters.flatMap(({ row, rowsPerBar }): Placed[] => {
    const choices = DENOMINATORS.map((denominator) => ({
      numerator: (rowsPerBar * denominator) / (4 * rowsPerBeat),
      denominator,
    }));
    const signature = choices.find(({ numerator }) => Number.isInteger(numerator) && numerator <= 0xff);
    return signature
      ? [[tickOfRow(row), { type: "timeSignature", ...signature, metronome: 24, thirtyseconds: 8 }]]
      : [];
  });
  const markers = sections.map(({ row, name }): Placed => [tickOfRow(row), { type: "marker", text: asBytes(name) }]);
  return [[0, { type: "trackName", text: asBytes(names?.title ?? "") }], ...tempos, ...signatures, ...markers];
}

/** `place` counts channels from 0, on through the ports. */
function noteTrack(
  name: string,
  place: number,
  notes: readonly HeardNote[],
  tickAt: (frame: number) => number,
): Placed[] {
  const channel = place % PORT_CHANNELS;
  const setup: Message[] = [
    { type: "trackName", text: asBytes(name) },
    { type: "portPrefix", port: Math.floor(place / PORT_CHANNELS) },
  ];
  if (channelInPort(place + 1) === DRUM_CHANNEL) {
    setup.push({ type: "controller", channel, controllerType: 0, value: BANK.gm2Melodic });
    setup.push({ type: "programChange", channel, programNumber: 0 });
  }
  // The note-offs are listed first, so that one comes before a note-on at the same tick.
  return [
    ...setup.map((message): Placed => [0, message]),
    ...notes.map(({ key, start, end }): Placed => {
      return [Math.max(tickAt(end), tickAt(start) + 1), { type: "noteOff", channel, noteNumber: key, velocity: 0 }];
    }),
    ...notes.map(({ key, start, velocity }): Placed => {
      return [
        tickAt(start),
        { type: "noteOn", channel, noteNumber: key, velocity: clamp(Math.round(127 * velocity), 1, 127) },
      ];
    }),
  ];
}

function inOrder(track: readonly Placed[], end: number): MidiEvent[] {
  const sorted = track.toSorted(([a], [b]) => a - b);
  sorted.push([Math.max(end, sorted[sorted.length - 1][0]), { type: "endOfTrack" }]);
  return sorted.map(([tick, message], index) => ({ ...message, deltaTime: tick - (sorted[index - 1]?.[0] ?? 0) }));
}

/** Each instrument gets the channel that would play it, so the file can be played on the program again. */
export function transcribe(program: Program, notes: readonly HeardNote[], frames: number): Uint8Array {
  const tempoMap = tempoMapOf(program);
  const tickAt = tickFinder(program, tempoMap);
  const instruments = new Set([...noteTakers(program), ...notes.map(({ instrument }) => instrument)]);
  const parts = [...instruments].flatMap((instrument, place) => {
    const own = notes.filter((note) => note.instrument === instrument);
    return own.length ? [noteTrack(instrumentName(program, instrument), place, own, tickAt)] : [];
  });
  const tracks = [conductorTrack(program, tempoMap), ...parts].map((track) => inOrder(track, tickAt(frames)));
  const header = { format: 1 as const, numTracks: tracks.length, ticksPerBeat: TICKS_PER_BEAT };
  return Uint8Array.from(writeMidi({ header, tracks }));
}
