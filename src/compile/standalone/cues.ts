// Cues, for a module that cannot allocate: their events in a table, and room for some of them to be under way.
import { array, double, int, type ValuesOf } from "../../units/kit/fields.ts";
import { NO_SECTION, ON } from "../../vm/machine/routines/clock.ts";
import { startsOf } from "../../vm/machine/tables.ts";
import { eventsOfCue } from "../../vm/player/host-event.ts";
import type { Program } from "../../vm/program/program.ts";

/** Cues that are under way, and cues and controls that wait for a boundary, all together. */
export const MOST_REQUESTS = 64;
export const CUE_EVENT = { control: 0, noteOn: 1, noteOff: 2 };

/** The cues that are under way, oldest first. */
export const runningCueFields = {
  count: int,
  cue: array(int, MOST_REQUESTS),
  nextEvent: array(int, MOST_REQUESTS),
  startedAt: array(double, MOST_REQUESTS),
};

/** The cues and controls that wait for a boundary, oldest first. */
export const waitingFields = {
  count: int,
  on: array(int, MOST_REQUESTS),
  isCue: array(int, MOST_REQUESTS),
  subject: array(int, MOST_REQUESTS),
  value: array(double, MOST_REQUESTS),
};

export type RunningCues = ValuesOf<typeof runningCueFields>;
export type WaitingRequests = ValuesOf<typeof waitingFields>;

export interface CueTables {
  readonly on: readonly number[];
  readonly goTo: readonly number[];
  readonly firstEvent: readonly number[];
  /** Each cue's are in order of time. */
  readonly events: Readonly<Record<"kind" | "delay" | "subject" | "value" | "detail", readonly number[]>>;
}

export function cueTablesOf({ cues }: Program): CueTables {
  const byCue = cues.map((cue) => eventsOfCue(cue).sort((a, b) => a.delay - b.delay));
  const events = byCue.flat();
  return {
    on: cues.map(({ on }) => ON[on ?? "now"]),
    goTo: cues.map(({ goTo }) => goTo ?? NO_SECTION),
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
