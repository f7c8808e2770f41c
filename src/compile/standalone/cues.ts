// Cues, for a module that cannot allocate: their events in a table, and room for some of them to be under way.
import { array, double, int, type ValuesOf } from "../../units/kit/fields.ts";
import { startsOf } from "../../vm/machine/tables.ts";
import { Conductor, type HostEvent } from "../../vm/player/events.ts";
import type { Program } from "../../vm/program/program.ts";

export const MOST_RUNNING_CUES = 64;
export const CUE_EVENT = { control: 0, noteOn: 1, noteOff: 2 };

/** The cues that are under way, oldest first. */
export const runningCueFields = {
  count: int,
  cue: array(int, MOST_RUNNING_CUES),
  nextEvent: array(int, MOST_RUNNING_CUES),
  startedAt: array(double, MOST_RUNNING_CUES),
};

export type RunningCues = ValuesOf<typeof runningCueFields>;

export interface CueTables {
  readonly firstEvent: readonly number[];
  /** Each cue's are in order of time. */
  readonly events: Readonly<Record<"kind" | "delay" | "subject" | "value" | "detail", readonly number[]>>;
}

class CueRecorder extends Conductor {
  readonly events: HostEvent[] = [];

  constructor(readonly program: Program) {
    super();
  }

  protected schedule(event: HostEvent): void {
    this.events.push(event);
  }
}

export function cueTablesOf(program: Program): CueTables {
  const recorder = new CueRecorder(program);
  const byCue = program.cues.map((_, cue) => {
    recorder.cue(cue);
    return recorder.events.splice(0).sort((a, b) => a.delay - b.delay);
  });
  const events = byCue.flat();
  return {
    firstEvent: startsOf(byCue),
    events: {
      kind: events.map(({ kind }) => CUE_EVENT[kind as keyof typeof CUE_EVENT]),
      delay: events.map(({ delay }) => delay),
      subject: events.map(({ subject }) => subject),
      value: events.map(({ value }) => value),
      detail: events.map(({ detail }) => detail),
    },
  };
}
