// Plays an arrangement at exact frames, as events for a player.
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import type { Conductor } from "../../vm/player/events.ts";
import { LIMITS } from "../../vm/program/limits.ts";
import type { Arrangement, PlayedNote } from "./arrangement.ts";
import { closingBarLine } from "./bars.ts";
import type { Change, Note } from "./channel.ts";

/** Options for `render`. */
export interface Performance {
  readonly seconds: number;
  readonly conduct: (player: Conductor) => void;
}

/** Within a frame, things happen in this order. */
const TURN = { release: 0, change: 1, strike: 2 };
const TAIL_SECONDS = 2;
/** A file that ends at least this long after its last note gets no added tail. */
const OWN_TAIL_SECONDS = 1;
const SLIDE_STEP_SECONDS = 0.003;
const MOST_SLIDE_STEPS = 64;
const WIDEST_BEND = 128;

/** A large file has very many of these, so each is small, and holds no closure. */
interface Step {
  readonly at: number;
  readonly turn: number;
  readonly run: (keys: Keys, subject: never, at: number) => void;
  readonly subject: unknown;
}

/** A note that is struck, with those that it slides on to. */
export interface Stroke extends PlayedNote {
  end: number;
}

type Performer = Pick<Conductor, "noteOn" | "noteOff" | "bend" | "setControl">;

/** The state that channels share when they share an instrument. */
class Keys {
  /** How many strokes hold each key of each instrument. */
  private readonly presses = new Map<string, number>();
  private readonly bends = new Map<number, { wheel: number; slide: number }>();

  constructor(readonly player: Performer) {}

  strike(stroke: Stroke, at: number): void {
    const { instrument, key, note } = stroke;
    if (this.count(stroke, 1) > 1) this.player.noteOff(instrument, key, { at });
    if (this.bends.get(instrument)?.slide) this.bend(instrument, { slide: 0 }, at);
    this.player.noteOn(instrument, key, { at, velocity: note.velocity });
  }

  release(stroke: Stroke, at: number): void {
    if (!this.count(stroke, -1)) this.player.noteOff(stroke.instrument, stroke.key, { at });
  }

  bend(instrument: number, change: { wheel?: number; slide?: number }, at: number): void {
    const bend = { wheel: 0, slide: 0, ...this.bends.get(instrument), ...change };
    this.bends.set(instrument, bend);
    this.player.bend(instrument, Math.min(Math.max(bend.wheel + bend.slide, -WIDEST_BEND), WIDEST_BEND), { at });
  }

  private count({ instrument, key }: Stroke, change: number): number {
    const name = `${instrument} ${key}`;
    const presses = (this.presses.get(name) ?? 0) + change;
    this.presses.set(name, presses);
    return presses;
  }
}

function step<Subject>(
  seconds: number,
  turn: number,
  run: (keys: Keys, subject: Subject, at: number) => void,
  subject: Subject,
): Step {
  return { at: Math.round(seconds * SAMPLE_RATE), turn, run, subject };
}

const strike = (keys: Keys, stroke: Stroke, at: number): void => keys.strike(stroke, at);
const release = (keys: Keys, stroke: Stroke, at: number): void => keys.release(stroke, at);
const glide = (keys: Keys, { instrument, slide }: { instrument: number; slide: number }, at: number): void =>
  keys.bend(instrument, { slide }, at);

/** Portamento keeps the voice of the note before, and bends it to the new key. */
export function strokesOf(notes: readonly PlayedNote[]): { strokes: Stroke[]; slides: Step[] } {
  const strokes: Stroke[] = [];
  const reached = new Map<Note, { stroke: Stroke; semitones: number }>();
  const slidFrom = new Set(notes.map(({ note }) => note.slide?.from));
  // Very many slides get coarser, so that their steps stay within what a file could hold.
  const mostSteps = Math.min(MOST_SLIDE_STEPS, Math.ceil(LIMITS.midiEvents.max / slidFrom.size));
  const slides: Step[] = [];
  for (const { note, instrument, key } of notes) {
    const before = note.slide && reached.get(note.slide.from);
    if (!note.slide || before?.stroke.instrument !== instrument) {
      const stroke = { note, instrument, key, end: note.end };
      strokes.push(stroke);
      if (slidFrom.has(note)) reached.set(note, { stroke, semitones: 0 });
      continue;
    }
    const { stroke, semitones: from } = before;
    const { seconds } = note.slide;
    const count = Math.min(Math.ceil(seconds / SLIDE_STEP_SECONDS), mostSteps);
    let semitones = from;
    for (let done = 1; done <= count && note.start + (seconds * (done - 1)) / count < note.end; done++) {
      const slide = from + ((key - stroke.key - from) * done) / count;
      slides.push(step(note.start + (seconds * (done - 1)) / count, TURN.change, glide, { instrument, slide }));
      semitones = slide;
    }
    stroke.end = note.end;
    reached.set(note, { stroke, semitones });
  }
  return { strokes, slides };
}

function noteSteps(notes: readonly PlayedNote[]): Step[] {
  const { strokes, slides } = strokesOf(notes);
  const struck = strokes.flatMap((stroke) => [
    step(stroke.note.start, TURN.strike, strike, stroke),
    step(stroke.end, TURN.release, release, stroke),
  ]);
  return struck.concat(slides);
}

function bendSteps(bends: readonly Change[], notes: readonly PlayedNote[]): Step[] {
  const instruments = new Map<number, Set<number>>();
  for (const { note, instrument } of notes) {
    instruments.set(note.channel, (instruments.get(note.channel) ?? new Set<number>()).add(instrument));
  }
  const turnWheel = (keys: Keys, { channel, value }: Change, at: number): void => {
    for (const instrument of instruments.get(channel) ?? []) keys.bend(instrument, { wheel: value }, at);
  };
  return bends.map((bend) => step(bend.time, TURN.change, turnWheel, bend));
}

function playInOrder(steps: Step[], player: Performer): void {
  const keys = new Keys(player);
  steps.sort((a, b) => a.at - b.at || a.turn - b.turn);
  for (const { at, run, subject } of steps) run(keys, subject as never, at);
}

/** @internal What the wheel and portamento together do to each instrument. */
export function bendsOf({ song, notes }: Arrangement): Map<number, { time: number; semitones: number }[]> {
  const bends = new Map<number, { time: number; semitones: number }[]>();
  playInOrder(noteSteps(notes).concat(bendSteps(song.bends, notes)), {
    noteOn() {},
    noteOff() {},
    setControl() {},
    bend(instrument: number, semitones, { at = 0 } = {}) {
      if (!bends.has(instrument)) bends.set(instrument, []);
      bends.get(instrument)?.push({ time: at / SAMPLE_RATE, semitones });
    },
  });
  return bends;
}

/** In seconds, with time for the last notes to ring. */
export function lengthOf(arrangement: Arrangement): number {
  const { song, notes } = arrangement;
  const lastEnd = notes.reduce((latest, { note }) => Math.max(latest, note.end), Number.NEGATIVE_INFINITY);
  return song.seconds >= lastEnd + OWN_TAIL_SECONDS - 1 / SAMPLE_RATE ? song.seconds : lastEnd + TAIL_SECONDS;
}

/** @internal In seconds, to the end of the last bar. */
export function loopLengthOf({ song: { tempoMap, signatures, seconds } }: Arrangement): number {
  return tempoMap.timeAt(closingBarLine(signatures, tempoMap.beatAt(seconds)));
}

/** The controls that are named in `held` are left alone. */
export function perform(arrangement: Arrangement, held: readonly string[] = []): Performance {
  const { song, program, notes, moves } = arrangement;
  const firstStart = notes[0]?.note.start ?? 0;
  // A control that is set before the first note jumps to its value, so that it is not still gliding then.
  const moveControl = ({ player }: Keys, { control, time, value }: (typeof moves)[number], at: number): void =>
    player.setControl(control, value, { at, seconds: time <= firstStart ? 0 : undefined });
  const controlSteps = moves
    .filter(({ control }) => !held.includes(program.controls[control].name))
    .map((move) => step(move.time, TURN.change, moveControl, move));
  const steps = noteSteps(notes).concat(bendSteps(song.bends, notes), controlSteps);
  return { seconds: lengthOf(arrangement), conduct: (player) => playInOrder(steps, player) };
}
