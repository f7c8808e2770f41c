// What an exported module's routines work on, beyond the stage that they share with `Player`.
import { array, double, type Fields, float, int, type ValuesOf } from "../../units/kit/fields.ts";
import { ENTRY_FIELDS, type Journal, journalFields } from "../../vm/machine/journal.ts";
import type { Stage } from "../../vm/machine/stage.ts";
import { type CueTables, type RunningCues, runningCueFields, type WaitingRequests, waitingFields } from "./cues.ts";

/** The most that one call of `render` makes. */
export const RENDER_FRAMES = 4096;
const JOURNAL_ENTRIES = 256;

/** What the current call of `render` has made. */
export const renderedFields = { frames: int, audio: array(float, 2 * RENDER_FRAMES) };
/** What the host was given last: an entry of the journal, and the handle of a sound effect. */
const givenFields = { entry: array(double, ENTRY_FIELDS), handle: int };

export function exportFields(voiceCount: number): Record<string, Fields> {
  return {
    running: runningCueFields,
    waiting: waitingFields,
    journal: journalFields(JOURNAL_ENTRIES, voiceCount),
    given: givenFields,
  };
}

export interface ExportStage extends Stage {
  /** A constant, so a module that only plays has no code for requests or the journal. */
  readonly isBare: boolean;
  readonly cues: CueTables;
  readonly running: RunningCues;
  readonly waiting: WaitingRequests;
  readonly journal: Journal;
  readonly given: ValuesOf<typeof givenFields>;
  readonly rendered: ValuesOf<typeof renderedFields>;
}
