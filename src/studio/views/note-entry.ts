// Writes the notes that are played on the keys into the open pattern: a step at a time, or as the song plays.
import { withLength, withNote } from "../../language/edits/pattern-notes.ts";
import { modulo } from "../../units/kit/math.ts";
import { fromMidiNote } from "../../vm/player/events.ts";
import type { Deck } from "../deck.ts";
import { byId, isPressed, latch } from "../dom.ts";
import { complain } from "../notices.ts";
import type { Keys } from "../panels/keys.ts";
import { type PianoRoll, roundVelocity } from "./piano-roll.ts";

export function setUpNoteEntry(roll: PianoRoll, keys: Keys, deck: Deck): void {
  const [step, record] = [byId("step"), byId("record")];
  /** For each key that is down: the pattern's row that it was written on, and when. */
  const held = new Map<number, { row: number; time: number }>();
  const isOn = (mode: HTMLElement): boolean => isPressed(mode) && !byId("piano-roll").hidden;

  function choose(mode: HTMLElement, other: HTMLElement): void {
    other.ariaPressed = "false";
    held.clear();
    roll.timeline.root.focus({ preventScroll: true });
    const clip = roll.open?.playingAt(deck.row) ?? roll.open?.playings[0]?.clip;
    if (mode !== record || !isPressed(record) || !clip) return;
    // A pattern is recorded over and over, so that notes can be added on each pass.
    deck.setLoop({ start: clip.row, end: clip.row + clip.rows });
    if (deck.mode !== "playing" || !roll.open?.playingAt(deck.row)) deck.seek(clip.row);
    deck.start("playing").catch(complain);
  }
  latch(step, () => choose(step, record));
  latch(record, () => choose(record, step));

  /** The nearest row of the grid to the one that is heard now, and what the playing adds to the pattern's notes. */
  function heardPlace(): { row: number; transpose: number } | undefined {
    const { open, grid } = roll;
    const clip = deck.mode === "playing" && open?.playingAt(deck.row);
    if (!clip) return undefined;
    return { row: modulo(grid * Math.round((deck.heardRow - clip.row) / grid), clip.rows), transpose: clip.transpose };
  }

  keys.onPress = (note, velocity) => {
    const { open } = roll;
    const place = isOn(step) ? { row: roll.cursor.row, transpose: 0 } : isOn(record) && heardPlace();
    if (!open || !place) return;
    const cell = fromMidiNote(note) - place.transpose;
    // A step's first key replaces what was there, and those that join it make a chord.
    const rows = isOn(step) && !held.size ? open.rows.with(place.row, []) : open.rows;
    held.set(note, { row: place.row, time: performance.now() });
    roll.moveCursor(place.row, cell);
    open.write(withNote(rows, place.row, open.cellFor(cell, roundVelocity(velocity))));
  };

  keys.onRelease = (note) => {
    const { open, grid } = roll;
    const start = held.get(note);
    held.delete(note);
    if (!open || !start) return;
    const isChordDown = [...held.values()].some(({ row }) => row === start.row);
    if (isOn(step) && !isChordDown) {
      roll.moveCursor((start.row + grid) % open.rows.length, roll.cursor.cell);
      roll.showCursor();
    } else if (isOn(record) && !isChordDown && !open.cellFor(0).word) {
      const rows = ((performance.now() - start.time) / 1000) * deck.rowsPerSecond;
      open.write(withLength(open.rows, start.row, grid * Math.max(Math.round(rows / grid), 1)));
    }
  };
}
