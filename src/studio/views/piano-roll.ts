// A pattern's notes as pitch against time, with their velocities underneath.
import { BarMap } from "../../asm/song/meters.ts";
import {
  HIT_WORD,
  type PatternRows,
  type RollNote,
  resized,
  withLength,
  withNote,
  withNoteMoved,
  withoutNote,
  withVelocity,
} from "../../language/edits/pattern-notes.ts";
import { C4_NOTE } from "../../units/kit/machine.ts";
import { clamp } from "../../units/kit/math.ts";
import { FULL } from "../../units/kit/routines.ts";
import { noteName } from "../../vm/program/names.ts";
import { HIGHEST_NOTE, LOWEST_NOTE } from "../../vm/program/program.ts";
import { hueName } from "../canvas.ts";
import { byId, element, setStyle } from "../dom.ts";
import type { Composer } from "./composer.ts";
import { type Dragged, followDrag, runKey } from "./dragging.ts";
import type { OpenPattern } from "./open-pattern.ts";
import { overRows, TimeSheet } from "./time-sheet.ts";

const USUAL_PITCHES = { low: C4_NOTE - 36, high: C4_NOTE + 47 };
/** Velocities go in twentieths, which are written as round percentages. */
const VELOCITY_STEPS = 20;

export function roundVelocity(share: number): number {
  return Math.round((FULL * clamp(Math.round(share * VELOCITY_STEPS), 1, VELOCITY_STEPS)) / VELOCITY_STEPS);
}

export class PianoRoll {
  readonly timeline: TimeSheet;
  open?: OpenPattern;
  /** Where the keys act. */
  cursor = { row: 0, cell: C4_NOTE };
  /** Plays a note for a moment. */
  onAudition: (cell: number) => void = () => {};
  private pitches = USUAL_PITCHES;
  private readonly field = element("div", { className: "lane-body field" });
  private readonly mark = element("div", { className: "chosen pitched" });

  constructor(composer: Composer) {
    const root = byId("piano-roll");
    const seek = (row: number): void => {
      const { deck } = composer;
      const clip = this.open?.playingAt(deck.row) ?? this.open?.playings[0]?.clip;
      if (clip) deck.seek(clip.row + row);
    };
    this.timeline = new TimeSheet(root, () => this.draw(), seek);
    this.field.onpointerdown = (down) => this.dragNew(down);
    root.onkeydown = (event) => this.open && this.pressKey(event, this.open);
  }

  /** The rows to which notes are rounded, and by which the cursor steps. */
  get grid(): number {
    return Number(byId<HTMLSelectElement>("grid").value);
  }

  show(open: OpenPattern, isOpening: boolean): void {
    const cells = [...new Set(open.notes.map(({ cell }) => cell))];
    const { root } = this.timeline;
    const isResized = open.rows.length !== this.open?.rows.length;
    this.open = open;
    const [low, high] = [Math.min(USUAL_PITCHES.low, ...cells), Math.max(USUAL_PITCHES.high, ...cells)];
    // Whole octaves, since the style sheet draws the black keys.
    this.pitches = { low: 12 * Math.floor(low / 12), high: 12 * Math.floor(high / 12) + 11 };
    if (isOpening || isResized) this.timeline.fit(open.rows.length, 12, 44);
    if (isOpening) this.cursor = { row: 0, cell: open.notes[0]?.cell ?? C4_NOTE };
    this.draw();
    const middle = cells.length ? (Math.min(...cells) + Math.max(...cells)) / 2 : C4_NOTE;
    if (isOpening)
      root.scrollTop = (this.pitches.high - middle) * this.pitchPixels - root.clientHeight / 2 + 2 * this.pitchPixels;
  }

  moveCursor(row: number, cell: number): void {
    const { open, timeline, mark } = this;
    if (!open) return;
    this.cursor = { row: clamp(row, 0, open.rows.length - 1), cell: clamp(cell, this.pitches.low, this.pitches.high) };
    this.field.append(this.placed(mark, this.cursor.row, 1, this.cursor.cell));
    timeline.announce(`row ${this.cursor.row}, ${noteName(this.cursor.cell)}: ${this.note ? "a note" : "empty"}`);
  }

  showCursor(): void {
    this.mark.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  remove(): void {
    if (this.note) this.open?.write(withoutNote(this.open.rows, this.note));
  }

  /** By whole bars. */
  lengthen(bars: number): void {
    const { open } = this;
    const rows = open && open.rows.length + bars * open.song.rowsPerBar;
    if (open && rows && rows > 0) open.write(resized(open.rows, rows));
  }

  private get note(): RollNote | undefined {
    return this.open?.noteAt(this.cursor.row, this.cursor.cell);
  }

  private get pitchPixels(): number {
    return this.field.offsetHeight / (this.pitches.high - this.pitches.low + 1);
  }

  private placed(made: HTMLElement, row: number, rows: number, cell: number): HTMLElement {
    return setStyle(overRows(made, row, rows), { down: this.pitches.high - cell });
  }

  private draw(): void {
    const { open, timeline, field } = this;
    if (!open) return;
    const { low, high } = this.pitches;
    const { rowsPerBar, program } = open.song;
    setStyle(timeline.root, {
      hue: `var(--${hueName(open.instrument ?? 0)})`,
      pitches: high - low + 1,
      beat: program.rowsPerBeat,
    });
    timeline.draw(open.rows.length, new BarMap([{ row: 0, rowsPerBar }]), () => {
      const notes = open.notes.filter(({ row, rows }) => row < timeline.drawn.end && row + rows > timeline.drawn.start);
      field.replaceChildren(...notes.map((note) => this.noteElement(open, note)));
      const octaves = Array.from({ length: (high - low + 1) / 12 }, (_, down) =>
        element("span", {}, noteName(high - 11 - 12 * down)),
      );
      const stems = element("div", { className: "lane-body" }, ...notes.map((note) => this.stemElement(open, note)));
      return [
        element("div", { className: "lane" }, element("div", { className: "lane-name octaves" }, ...octaves), field),
        element(
          "div",
          { className: "lane velocities" },
          element("span", { className: "lane-name" }, "velocity"),
          stems,
        ),
      ];
    });
    this.moveCursor(this.cursor.row, this.cursor.cell);
  }

  /** Only its head and its end can be dragged. A click between them strikes the note again. */
  private noteElement(open: OpenPattern, note: RollNote): HTMLElement {
    const name = noteName(note.cell);
    const head = element("b", { title: `${name} on row ${note.row}` }, name);
    const edge = element("i", { className: "edge", title: "Drag to set the length" });
    const made = element("div", { className: "note pitched" }, head, note.word !== HIT_WORD && edge);
    const stepsOf = (dx: number): number => this.grid * Math.round(dx / this.timeline.rowPixels / this.grid);
    head.onpointerdown = (down) => {
      const placeFor = ({ dx, dy }: Dragged): [number, number] => [
        clamp(note.row + stepsOf(dx), 0, open.rows.length - 1),
        clamp(note.cell - Math.round(dy / this.pitchPixels), LOWEST_NOTE, HIGHEST_NOTE),
      ];
      if (down.button === 2) down.stopPropagation();
      else
        followDrag(down, {
          move: (dragged) => this.placed(made, placeFor(dragged)[0], note.rows, placeFor(dragged)[1]),
          drop: (dragged) => this.writeAt(...placeFor(dragged), withNoteMoved(open.rows, note, ...placeFor(dragged))),
          click: () => this.writeAt(note.row, note.cell),
          end: () => this.draw(),
        });
    };
    head.oncontextmenu = (event) => {
      event.preventDefault();
      open.write(withoutNote(open.rows, note));
    };
    edge.onpointerdown = (down) => {
      const lengthFor = ({ dx }: Dragged): number => Math.max(note.rows + stepsOf(dx), 1);
      followDrag(down, {
        move: (dragged) => overRows(made, note.row, lengthFor(dragged)),
        drop: (dragged) => open.write(withLength(open.rows, note.row, lengthFor(dragged))),
        end: () => this.draw(),
      });
    };
    return setStyle(this.placed(made, note.row, note.word === HIT_WORD ? 1 : note.rows, note.cell), {
      velocity: note.velocity / FULL,
    });
  }

  /** It sets the velocity of the whole chord, or of the note at the cursor if that is in it. */
  private stemElement(open: OpenPattern, { row, velocity }: RollNote): HTMLElement {
    const stem = element("i", { className: "stem", title: `Velocity on row ${row}` });
    stem.onpointerdown = (down) => {
      const { bottom, height } = (stem.parentElement as HTMLElement).getBoundingClientRect();
      const velocityAt = ({ clientY }: PointerEvent): number => roundVelocity((bottom - clientY) / height);
      const write = (event: PointerEvent): void =>
        open.write(
          withVelocity(
            open.rows,
            row,
            velocityAt(event),
            event.altKey && this.cursor.row === row ? this.note?.lane : undefined,
          ),
        );
      followDrag(down, {
        move: ({ event }) => setStyle(stem, { velocity: velocityAt(event) / FULL }),
        drop: ({ event }) => write(event),
        click: () => write(down),
      });
    };
    return setStyle(overRows(stem, row, 1), { velocity: velocity / FULL });
  }

  /** A click adds a note that sounds until the next, and a drag one of that length. */
  private dragNew(down: PointerEvent): void {
    const { open, timeline, grid } = this;
    if (!open || down.button) return;
    const row = Math.min(grid * Math.floor(timeline.rowAt(down) / grid), open.rows.length - 1);
    const cell =
      this.pitches.high - Math.floor((down.clientY - this.field.getBoundingClientRect().top) / this.pitchPixels);
    const lengthFor = ({ event }: Dragged): number =>
      Math.max(grid * Math.ceil((timeline.rowAt(event) - row) / grid), 1);
    const add = (length?: number): void =>
      this.writeAt(row, cell, withNote(open.rows, row, open.cellFor(cell), length));
    const ghost = element("div", { className: "note pitched" });
    if (cell < LOWEST_NOTE || cell > HIGHEST_NOTE) return;
    followDrag(down, {
      move: (dragged) => this.field.append(this.placed(ghost, row, lengthFor(dragged), cell)),
      drop: (dragged) => add(lengthFor(dragged)),
      click: add,
      end: () => ghost.remove(),
    });
  }

  private writeAt(row: number, cell: number, rows?: PatternRows): void {
    this.moveCursor(row, cell);
    if (rows) this.open?.write(rows);
    this.onAudition(cell);
  }

  private pressKey(event: KeyboardEvent, open: OpenPattern): void {
    const { note, grid } = this;
    const { row, cell } = this.cursor;
    const go = (rows: number, semitones: number) => (): void => {
      this.moveCursor(row + rows, cell + semitones);
      this.showCursor();
    };
    const move = (rows: number, semitones: number) => (): void => {
      const place = [
        clamp(row + rows, 0, open.rows.length - 1),
        clamp(cell + semitones, LOWEST_NOTE, HIGHEST_NOTE),
      ] as const;
      if (note) this.writeAt(...place, withNoteMoved(open.rows, note, ...place));
      this.showCursor();
    };
    const stretch = (rows: number) => (): void =>
      note && open.write(withLength(open.rows, row, Math.max(note.rows + rows, 1)));
    const accent = (steps: number) => (): void =>
      note &&
      open.write(withVelocity(open.rows, row, roundVelocity(note.velocity / FULL + steps / VELOCITY_STEPS), note.lane));
    runKey(event, {
      ArrowLeft: go(-grid, 0),
      ArrowRight: go(grid, 0),
      ArrowUp: go(0, 1),
      ArrowDown: go(0, -1),
      PageUp: go(0, 12),
      PageDown: go(0, -12),
      "Shift-ArrowLeft": move(-grid, 0),
      "Shift-ArrowRight": move(grid, 0),
      "Shift-ArrowUp": move(0, 1),
      "Shift-ArrowDown": move(0, -1),
      "+": stretch(grid),
      "-": stretch(-grid),
      ">": accent(2),
      "<": accent(-2),
      Enter: () => (note ? this.remove() : this.writeAt(row, cell, withNote(open.rows, row, open.cellFor(cell)))),
      Delete: () => this.remove(),
      Backspace: () => this.remove(),
    });
  }
}
