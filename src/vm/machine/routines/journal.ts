// Writes the journal, on either side of an engine's `run`, and reads it.
import { modulo } from "../../../units/kit/math.ts";
import { ENTRY_FIELD, ENTRY_KIND, type Journal } from "../journal.ts";
import type { Stage } from "../stage.ts";
import { barOfRow, isBetweenRows, NO_SECTION, rowNow, rowsIntoBar, sectionOfRow, startsSection } from "./clock.ts";
import { MIDI_OFFSET } from "./notes.ts";
import { hasEnded } from "./score.ts";

/** Returns the place of the oldest entry, and forgets it. There must be one. */
export function takeEntry(journal: Journal): number {
  const { oldest } = journal;
  journal.oldest = modulo(oldest + 1, journal.entries.length);
  journal.count -= 1;
  return oldest;
}

/** Returns its place. */
function addEntry({ host }: Stage, journal: Journal, kind: number): number {
  if (journal.count === journal.entries.length) takeEntry(journal);
  const place = modulo(journal.oldest + journal.count, journal.entries.length) | 0;
  journal.count += 1;
  journal.entries[place].fill(0);
  journal.entries[place][ENTRY_FIELD.kind] = kind;
  journal.entries[place][ENTRY_FIELD.frame] = host.clock[0];
  return place;
}

function addPlace(stage: Stage, journal: Journal, kind: number, bar: number, beat: number): void {
  const entry = journal.entries[addEntry(stage, journal, kind)];
  entry[ENTRY_FIELD.bar] = bar;
  entry[ENTRY_FIELD.beat] = beat;
  entry[ENTRY_FIELD.section] = journal.section;
}

/** Before a run: the section and the beat that it will start. */
export function journalRow(stage: Stage, journal: Journal): void {
  if (!isBetweenRows(stage) || hasEnded(stage)) return;
  const { tables } = stage;
  const row = rowNow(stage);
  const bar = barOfRow(tables, row);
  const beat = rowsIntoBar(tables, row) / tables.rowsPerBeat;
  const section = sectionOfRow(tables, row);
  const isNewSection = section !== NO_SECTION && (section !== journal.section || startsSection(tables, row));
  journal.section = section;
  if (isNewSection) addPlace(stage, journal, ENTRY_KIND.section, bar, beat);
  if (beat === Math.floor(beat)) addPlace(stage, journal, ENTRY_KIND.beat, bar, beat);
}

/** After a run, and before the clock moves on: the notes that have started, whoever played them. */
export function journalNotes(stage: Stage, journal: Journal): void {
  const { voiceCount } = stage.tables;
  for (let index = 0; index < voiceCount; index++) {
    const { voice, instrument, strikes, key } = stage.voices[index];
    // A legato note changes the key without a strike.
    if (strikes[0] !== journal.strikes[index] || key[0] !== journal.keys[index]) {
      journal.strikes[index] = strikes[0];
      journal.keys[index] = key[0];
      const entry = journal.entries[addEntry(stage, journal, ENTRY_KIND.note)];
      entry[ENTRY_FIELD.instrument] = instrument;
      entry[ENTRY_FIELD.note] = key[0] - MIDI_OFFSET;
      entry[ENTRY_FIELD.velocity] = voice.velocity;
    }
  }
}
