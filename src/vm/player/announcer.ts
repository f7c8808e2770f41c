// Turns a runtime's journal into the events that listeners are given.
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import { ENTRY_FIELD, ENTRY_FIELDS, ENTRY_KIND, type Journal } from "../machine/journal.ts";
import { sectionNow } from "../machine/routines/clock.ts";
import { takeEntry } from "../machine/routines/journal.ts";
import type { Stage } from "../machine/stage.ts";
import { instrumentName, type Program } from "../program/program.ts";
import type { Announcement } from "./listeners.ts";

/** A block can start a section, a beat, and a note in each voice. */
const PLACES_IN_A_BLOCK = 2;

export class Announcer {
  readonly journal: Journal;

  /** What has been played before now is not announced. */
  constructor(
    private readonly program: Program,
    stage: Stage,
  ) {
    const { voices } = stage;
    this.journal = {
      entries: Array.from({ length: PLACES_IN_A_BLOCK + voices.length }, () => new Float64Array(ENTRY_FIELDS)),
      oldest: 0,
      count: 0,
      section: sectionNow(stage),
      strikes: Int32Array.from(voices, ({ strikes }) => strikes[0]),
      keys: Float32Array.from(voices, ({ key }) => key[0]),
    };
  }

  /** The oldest that has not been taken, if there is one. */
  next(): Announcement | undefined {
    const { journal, program } = this;
    if (!journal.count) return undefined;
    const entry = journal.entries[takeEntry(journal)];
    const read = (field: keyof typeof ENTRY_FIELD): number => entry[ENTRY_FIELD[field]];
    const moment = { frame: read("frame"), time: read("frame") / SAMPLE_RATE };
    if (read("kind") === ENTRY_KIND.note) {
      const instrument = instrumentName(program, read("instrument"));
      return { kind: "note", event: { ...moment, instrument, note: read("note"), velocity: read("velocity") } };
    }
    const section = program.sections?.[read("section")]?.name;
    const event = { ...moment, bar: read("bar"), beat: read("beat"), section };
    return { kind: read("kind") === ENTRY_KIND.beat ? "beat" : "section", event };
  }
}
