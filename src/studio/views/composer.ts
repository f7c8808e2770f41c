// What the views share: the text as a song, and the way to change it. The text stays the only document.
import type { TextChange } from "../../language/edits/changes.ts";
import { statementAround } from "../../language/edits/statements.ts";
import type { PlacedStatement } from "../../language/placed-statements.ts";
import { type AssembledSong, songOf, soundingAt } from "../../language/song.ts";
import type { EditedSource } from "../../language/source.ts";
import type { Deck } from "../deck.ts";
import type { Editor } from "../editor/editor.ts";
import { SILENT } from "../editor/sounding.ts";
import { complain } from "../notices.ts";

/** The views wait for a pause in the typing, so that reading the text for them does not hold up a keystroke's sound. */
const REST_MS = 150;
/** A long text takes longer to read again, so it waits for a longer pause. */
const CHARACTERS_A_MS = 40;
const LONGEST_REST_MS = 1200;

export class Composer {
  /** Absent while the text has a mistake. */
  song?: AssembledSong;
  private source?: EditedSource;
  private readonly listeners: (() => void)[] = [];
  private timer?: number;
  private isHeld = false;
  private litRow?: number;

  constructor(
    readonly editor: Editor,
    readonly deck: Deck,
  ) {
    const refreshSoon = (): void => {
      clearTimeout(this.timer);
      const reading = this.isCurrent ? 0 : (this.source?.file.text.length ?? 0) / CHARACTERS_A_MS;
      this.timer = window.setTimeout(() => this.refresh(), Math.min(REST_MS + reading, LONGEST_REST_MS));
    };
    editor.onUpdate = refreshSoon;
    deck.on("load", refreshSoon);
    deck.on("status", () => this.light());
    deck.on("mode", () => this.light());
    refreshSoon();
  }

  /** The statement at the cursor. */
  get line(): PlacedStatement | undefined {
    return statementAround(this.editor.source, this.editor.cursor);
  }

  /** Calls `listener` when the text or the cursor has changed and come to rest. */
  watch(listener: () => void): void {
    this.listeners.push(listener);
  }

  /** Brings the views up to date at once, as before a gesture that works from what they show. */
  refresh(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.isHeld) return;
    if (this.source !== this.editor.source) {
      this.source = this.editor.source;
      this.song = songOf(this.source);
      this.litRow = undefined;
    }
    for (const listener of this.listeners) listener();
    this.light();
  }

  /** Does now what is only waiting for the text or the cursor to rest. */
  catchUp(): void {
    if (this.timer !== undefined) this.refresh();
  }

  /** Whether what the views show was read from the text as it is now. */
  private get isCurrent(): boolean {
    return this.source === this.editor.source;
  }

  /** One edit, which one undo takes back. */
  change(makeChanges: () => readonly TextChange[]): void {
    const { update, end } = this.startGesture();
    update(makeChanges);
    end();
  }

  /** An edit that is heard as it is dragged. Each update replaces the last, and the views stay as they are until the end. */
  startGesture(): { update(makeChanges: () => readonly TextChange[]): void; end(): void } {
    const apply = this.isCurrent ? this.editor.startGesture() : undefined;
    this.isHeld = true;
    return {
      update(makeChanges) {
        try {
          apply?.(makeChanges());
        } catch (error) {
          complain(error);
        }
      },
      end: () => {
        this.isHeld = false;
        this.refresh();
      },
    };
  }

  /** Moves the editor's cursor, and with it the views, but leaves the keyboard where it is. */
  show(position: number): void {
    this.editor.moveCursor(position);
    this.refresh();
  }

  private light(): void {
    const { song, deck } = this;
    const row = deck.mode === "playing" && song ? deck.row : -1;
    if (row === this.litRow || (row >= 0 && !this.isCurrent)) return;
    this.litRow = row;
    this.editor.light(song && row >= 0 ? soundingAt(song, row) : SILENT);
  }
}
