// The panel under the editor. It shows the arrangement or the piano roll while the cursor is on what they show.
import { keywordOf } from "../../language/placed-statements.ts";
import { patternAt } from "../../language/song.ts";
import { toMidiNote } from "../../vm/player/events.ts";
import { instrumentName } from "../../vm/program/program.ts";
import { byId, isPressed, keepingFocus, latch, setText } from "../dom.ts";
import type { Keys } from "../panels/keys.ts";
import { ArrangementView } from "./arrangement.ts";
import type { Composer } from "./composer.ts";
import { setUpNoteEntry } from "./note-entry.ts";
import { OpenPattern } from "./open-pattern.ts";
import { PianoRoll } from "./piano-roll.ts";

const SONG_DIRECTIVES = ["track", "section", "song", "automation"];
const AUDITION_MS = 200;
const ZOOM = 1.5;

export class Dock {
  private readonly arrangement: ArrangementView;
  private readonly roll: PianoRoll;
  private shown?: ArrangementView | PianoRoll;
  /** The line on which the user closed it, or left a pattern for the song. It stays so while the cursor is there. */
  private dismissedLine?: number;

  constructor(
    private readonly composer: Composer,
    private readonly keys: Keys,
  ) {
    const { deck } = composer;
    this.arrangement = new ArrangementView(composer);
    this.roll = new PianoRoll(composer);
    this.roll.onAudition = (cell) => deck.mode !== "playing" && keys.tap(toMidiNote(cell), AUDITION_MS);
    setUpNoteEntry(this.roll, keys, deck);
    latch(byId("song"), (isOn) => this.dismiss(isOn));
    byId("to-song").onclick = () => {
      this.dismiss(true);
      byId("arrangement").focus({ preventScroll: true });
    };
    byId("close-dock").onclick = () => this.dismiss(false);
    byId("zoom-in").onclick = () => this.shown?.timeline.zoom(ZOOM);
    byId("zoom-out").onclick = () => this.shown?.timeline.zoom(1 / ZOOM);
    byId("erase").onclick = () => this.shown?.remove();
    byId("undo").onclick = () => composer.editor.undo();
    byId("longer").onclick = () => this.roll.lengthen(1);
    byId("shorter").onclick = () => this.roll.lengthen(-1);
    // The views may be a moment behind the text, and a gesture must start from what is there now.
    for (const type of ["pointerover", "keydown"]) {
      addEventListener(type, ({ target }) => (target as Element).closest?.("#dock, aside") && composer.catchUp(), true);
    }
    composer.watch(() => keepingFocus(byId("dock"), () => this.update()));
    for (const event of ["status", "mode", "seek"] as const) deck.on(event, () => this.showPlayhead());
  }

  private dismiss(keepsSong: boolean): void {
    byId("song").ariaPressed = String(keepsSong);
    this.dismissedLine = this.composer.line?.from;
    this.composer.refresh();
  }

  private update(): void {
    const { song, line, editor } = this.composer;
    if (line?.from !== this.dismissedLine) this.dismissedLine = undefined;
    const followed = this.dismissedLine === undefined ? line : undefined;
    const isOnSong = [followed, followed?.block].some((placed) => SONG_DIRECTIVES.includes(keywordOf(placed)));
    const pattern = song && followed && patternAt(song, editor.cursor);
    // A mistake leaves the view as it was, so that the page does not jump at each keystroke.
    byId("dock").inert = !song;
    if (!song) return;
    const wanted = pattern ? this.roll : isOnSong || isPressed(byId("song")) ? this.arrangement : undefined;
    const isOpening = wanted !== this.shown;
    if (isOpening) this.open(wanted);
    if (wanted === this.arrangement) this.arrangement.show(song, isOpening);
    else if (pattern && (isOpening || pattern !== this.roll.open?.pattern)) {
      const open = new OpenPattern(this.composer, song, pattern);
      this.roll.show(open, isOpening || pattern.name !== this.roll.open?.pattern.name);
      if (open.instrument !== undefined) this.keys.choose(instrumentName(song.program, open.instrument));
    }
    setText(byId("dock-title"), pattern?.name ?? "");
    this.showPlayhead();
  }

  private open(view?: ArrangementView | PianoRoll): void {
    this.shown = view;
    byId("dock").hidden = !view;
    byId("dock").classList.toggle("has-pattern", view === this.roll);
    for (const each of [this.arrangement, this.roll]) each.timeline.root.hidden = each !== view;
    this.composer.editor.revealCursor();
  }

  private showPlayhead(): void {
    const { row } = this.composer.deck;
    const clip = this.shown === this.roll ? this.roll.open?.playingAt(row) : { row: 0 };
    this.shown?.timeline.showPlayhead(clip && row - clip.row);
  }
}
