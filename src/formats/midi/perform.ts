// Plays an arrangement at exact frames, as events for a player.
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import type { Conductor } from "../../vm/events.ts";
import type { Arrangement, PlayedNote } from "./arrangement.ts";
import type { Change, Note } from "./channel.ts";

/** Options for `render`. */
export interface Performance {
  readonly seconds: number;
  readonly conduct: (player: Conductor) => void;
}

/** Within a frame, things happen in this order. */
const TURN = { release: 0, change: 1, strike: 2 };
const TAIL_SECONDS = 2;
/** A file that ends this long after its last note has its own idea of a tail. */
const OWN_TAIL_SECONDS = 1;
const SLIDE_STEP_SECONDS = 0.003;
const MOST_SLIDE_STEPS = 64;
const WIDEST_BEND = 128;

interface Step {
  readonly at: number;
  readonly turn: number;
  readonly run: (keys: Keys, at: number) => void;
}

/** A note that is struck, with those that it slides on to. */
interface Stroke extends PlayedNote {
  end: number;
}

/** The state that channels share when they share an instrument. */
class Keys {
  /** How many strokes hold each key of each instrument. */
  private readonly presses = new Map<string, number>();
  private readonly bends = new Map<number, { wheel: number; slide: number }>();

  constructor(readonly player: Conductor) {}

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

function step(seconds: number, turn: number, run: Step["run"]): Step {
  return { at: Math.round(seconds * SAMPLE_RATE), turn, run };
}

/** Portamento keeps the voice of the note before, and bends it to the new key. */
function noteSteps(notes: readonly PlayedNote[]): Step[] {
  const strokes: Stroke[] = [];
  const reached = new Map<Note, { stroke: Stroke; semitones: number }>();
  const slides: Step[] = [];
  for (const played of notes) {
    const { note, instrument, key } = played;
    const before = note.slide && reached.get(note.slide.from);
    if (!note.slide || before?.stroke.instrument !== instrument) {
      const stroke = { ...played, end: note.end };
      strokes.push(stroke);
      reached.set(note, { stroke, semitones: 0 });
      continue;
    }
    const { stroke, semitones: from } = before;
    const { seconds } = note.slide;
    const count = Math.min(Math.ceil(seconds / SLIDE_STEP_SECONDS), MOST_SLIDE_STEPS);
    let semitones = from;
    for (let done = 1; done <= count && note.start + (seconds * (done - 1)) / count < note.end; done++) {
      const slide = from + ((key - stroke.key - from) * done) / count;
      slides.push(
        step(note.start + (seconds * (done - 1)) / count, TURN.change, (keys, at) =>
          keys.bend(instrument, { slide }, at),
        ),
      );
      semitones = slide;
    }
    stroke.end = note.end;
    reached.set(note, { stroke, semitones });
  }
  const struck = strokes.flatMap((stroke) => [
    step(stroke.note.start, TURN.strike, (keys, at) => keys.strike(stroke, at)),
    step(stroke.end, TURN.release, (keys, at) => keys.release(stroke, at)),
  ]);
  return struck.concat(slides);
}

function bendSteps(bends: readonly Change[], notes: readonly PlayedNote[]): Step[] {
  const instruments = new Map<number, Set<number>>();
  for (const { note, instrument } of notes) {
    instruments.set(note.channel, (instruments.get(note.channel) ?? new Set<number>()).add(instrument));
  }
  return bends.map(({ channel, time, value }) =>
    step(time, TURN.change, (keys, at) => {
      for (const instrument of instruments.get(channel) ?? []) keys.bend(instrument, { wheel: value }, at);
    }),
  );
}

/** In seconds, with time for the last notes to ring. */
export function lengthOf({ song, notes }: Arrangement): number {
  const lastEnd = notes.reduce((latest, { note }) => Math.max(latest, note.end), Number.NEGATIVE_INFINITY);
  return song.seconds >= lastEnd + OWN_TAIL_SECONDS - 1 / SAMPLE_RATE ? song.seconds : lastEnd + TAIL_SECONDS;
}

/** The controls that are named in `held` are left alone. */
export function perform(arrangement: Arrangement, held: readonly string[] = []): Performance {
  const { song, program, notes, moves } = arrangement;
  const firstStart = notes[0]?.note.start ?? 0;
  const controlSteps = moves
    .filter(({ control }) => !held.includes(program.controls[control].name))
    .map(({ control, time, value }) =>
      // What is set up before the music starts must not still be on its way when it does.
      step(time, TURN.change, ({ player }, at) =>
        player.setControl(control, value, { at, seconds: time <= firstStart ? 0 : undefined }),
      ),
    );
  const steps = noteSteps(notes).concat(bendSteps(song.bends, notes), controlSteps);
  steps.sort((a, b) => a.at - b.at || a.turn - b.turn);

  return {
    seconds: lengthOf(arrangement),
    conduct(player) {
      const keys = new Keys(player);
      for (const { at, run } of steps) run(keys, at);
    },
  };
}
