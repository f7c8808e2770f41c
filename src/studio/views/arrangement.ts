// The song as tracks against time, with its sections and its automation.
import { textOf } from "../../asm/diagnostics.ts";
import { isUseInBody } from "../../language/edits/argument-edits.ts";
import { automationCurve } from "../../language/edits/curve-edits.ts";
import { addPattern } from "../../language/edits/pattern-edits.ts";
import { resized } from "../../language/edits/pattern-notes.ts";
import { clipWord, type Placement, trackChanges } from "../../language/edits/track-edits.ts";
import { headingOf } from "../../language/edits/voices.ts";
import { type AssembledSong, clipAt, type SongLane } from "../../language/song.ts";
import { clamp } from "../../units/kit/math.ts";
import { instrumentName } from "../../vm/program/program.ts";
import { hueName } from "../canvas.ts";
import { button, byId, element, setStyle } from "../dom.ts";
import {
  blockElement,
  blockOf,
  blockOnRow,
  movedBlock,
  repeatedBlock,
  restFor,
  type SongBlock,
  transposedBlock,
} from "./blocks.ts";
import type { Composer } from "./composer.ts";
import { curveView } from "./curve-view.ts";
import { type Dragged, followDrag, runKey } from "./dragging.ts";
import { overRows, TimeSheet } from "./time-sheet.ts";

/** There is room for this many bars after the end, to put more in. */
const SPARE_BARS = 8;
const PIXELS_A_SEMITONE = 6;

export class ArrangementView {
  readonly timeline: TimeSheet;
  /** Where the keys act. It is kept as numbers, since each edit makes a new song. */
  private chosen?: { lane: number; row: number };
  private copied?: Pick<SongBlock, "transpose"> & { name: string };
  private song!: AssembledSong;
  private drawnFrom = "";
  private bodies: HTMLElement[] = [];

  constructor(private readonly composer: Composer) {
    const root = byId("arrangement");
    this.timeline = new TimeSheet(
      root,
      () => this.draw(),
      (row) => composer.deck.seek(row),
    );
    root.onkeydown = (event) => event.target === root && this.pressKey(event);
  }

  /** `isOpening` fits the song to the width. */
  show(song: AssembledSong, isOpening: boolean): void {
    // Most edits are to a sound, and drawing every block again would hold up the next one. A curve holds places in the text.
    const { program, arrangement, source, lanes } = song;
    const drawnFrom = JSON.stringify([
      program.score,
      program.names,
      program.meters,
      program.sections,
      lanes.map(({ instrument }) => instrument),
      song.rowsPerBar,
      arrangement.curves.length > 0 && source.file.text,
    ]);
    const isNew = drawnFrom !== this.drawnFrom;
    this.drawnFrom = drawnFrom;
    this.song = song;
    if (isOpening)
      this.timeline.fit(
        Math.max(song.program.score.rows, SPARE_BARS * song.rowsPerBar) + song.rowsPerBar,
        12 / song.rowsPerBar,
        96 / song.rowsPerBar,
      );
    if (isNew || isOpening) this.draw();
  }

  remove(): void {
    const { block } = this;
    if (block) this.place([restFor(block)]);
  }

  private get block(): SongBlock | undefined {
    const lane = this.chosen && this.song.lanes[this.chosen.lane];
    return lane && this.chosen && blockOnRow(lane, this.chosen.row);
  }

  private draw(): void {
    const { song, timeline } = this;
    if (!song) return;
    const rows = song.program.score.rows + SPARE_BARS * song.rowsPerBar;
    timeline.draw(rows, song.bars, () => {
      this.bodies = song.lanes.map((lane, index) => this.laneBody(lane, index));
      return [
        ...(song.arrangement.sections.length ? [this.sectionLane()] : []),
        ...song.lanes.map((lane, index) => this.trackLane(lane, this.bodies[index])),
        ...this.curveLanes(rows),
        ...(song.lanes.length
          ? []
          : [element("p", { className: "hint" }, "Add an instrument from the library to begin.")]),
      ];
    });
    this.markChosen();
  }

  private isDrawn({ row, rows }: { row: number; rows: number }): boolean {
    return row < this.timeline.drawn.end && row + rows > this.timeline.drawn.start;
  }

  private sectionLane(): HTMLElement {
    const sections = this.song.arrangement.sections.filter((section) => this.isDrawn(section));
    const marks = sections.map(({ name, row, rows }) =>
      overRows(
        button(name, () => this.composer.deck.seek(row), { className: "section", title: `Go to ${name}` }),
        row,
        rows,
      ),
    );
    return element(
      "div",
      { className: "lane sections" },
      element("span", { className: "lane-name" }),
      element("div", {}, ...marks),
    );
  }

  private trackLane({ instrument }: SongLane, body: HTMLElement): HTMLElement {
    const inspect = (): void => {
      const heading = headingOf(this.song, instrument);
      const first = this.song.source.placed.find((line) => heading && line.block === heading && isUseInBody(line));
      if (first) this.composer.show(first.to);
    };
    const name = instrumentName(this.song.program, instrument);
    const label = button(name, inspect, {
      className: "lane-name",
      title: `Inspect ${name}`,
    });
    const lane = element("div", { className: "lane", role: "group", ariaLabel: name }, label, body);
    return setStyle(lane, { hue: `var(--${hueName(instrument)})` });
  }

  private laneBody(lane: SongLane, index: number): HTMLElement {
    const blocks = (lane.track?.clips ?? []).flatMap((clip) => (this.isDrawn(clip) && blockOf(lane, clip)) || []);
    const body = element("div", { className: "lane-body" });
    for (const block of blocks) {
      body.appendChild(blockElement(block)).onpointerdown = (down) =>
        this.dragBlock(down, blockOnRow(this.song.lanes[index], block.row) as SongBlock, index);
    }
    body.ondblclick = () => this.open();
    body.onpointerdown = (down) => {
      const { bars } = this.song;
      followDrag(down, {
        click: () => this.click(down, index, bars.rowOfBar(Math.floor(bars.barAt(this.timeline.rowAt(down))))),
      });
    };
    return body;
  }

  private curveLanes(rows: number): HTMLElement[] {
    const { song, composer } = this;
    const own = song.arrangement.curves.filter(
      ({ origin }) => origin.span.file.path === song.source.file.path && !origin.calls.length,
    );
    return own.map((curve) => {
      const { subject, origin } = curve;
      const name = textOf(origin.span);
      const label = button(name, () => composer.show(origin.span.offset), { className: "lane-name", title: name });
      const body = element("div", { className: "lane-body" }, curveView(composer, automationCurve(song, curve), rows));
      const hue = subject.kind === "port" ? hueName(subject.instrument) : "accent";
      return setStyle(element("div", { className: "lane automation" }, label, body), { hue: `var(--${hue})` });
    });
  }

  /** A chosen empty bar is a button. A chosen block opens at the next tap, but only at a double click of a mouse. */
  private click({ pointerType }: PointerEvent, lane: number, row: number): void {
    if ((pointerType === "touch" || !this.block) && this.chosen?.lane === lane && this.chosen.row === row) this.open();
    else this.choose(lane, row);
  }

  private choose(lane: number, row: number): void {
    const { song, timeline } = this;
    if (!song.lanes.length) return;
    this.chosen = { lane: clamp(lane, 0, song.lanes.length - 1), row: Math.max(row, 0) };
    const { block } = this;
    if (block) this.chosen.row = block.row;
    const { track, instrument } = song.lanes[this.chosen.lane];
    const span = track && clipAt(track, this.chosen.row)?.span;
    if (span?.file.path === song.source.file.path) this.composer.editor.moveCursor(span.offset);
    this.markChosen();
    const what = block ? clipWord(block.pattern.name, block.transpose) : "empty";
    timeline.announce(
      `${instrumentName(song.program, instrument)}, bar ${Math.floor(song.bars.barAt(this.chosen.row)) + 1}: ${what}`,
    );
  }

  private markChosen(): void {
    this.timeline.root.querySelector(".chosen")?.remove();
    const { chosen, block } = this;
    if (!chosen) return;
    const mark = element("div", { className: "chosen" }, !block && "+");
    this.bodies[chosen.lane]?.append(overRows(mark, block?.row ?? chosen.row, block?.rows ?? this.song.rowsPerBar));
  }

  /** Shows the chosen block's pattern, which is a new one if the place was empty. */
  private open(): void {
    const { song, chosen, composer } = this;
    if (!chosen || !song.lanes[chosen.lane]) return;
    let name = this.block?.pattern.name;
    if (!name) {
      const lane = song.lanes[chosen.lane];
      const added = addPattern(song, instrumentName(song.program, lane.instrument), resized([], song.rowsPerBar));
      const placement = { lane, row: chosen.row, rows: song.rowsPerBar, pattern: { name: added.name, width: 1 } };
      composer.change(() => [added.change, ...trackChanges(song, [placement])]);
      name = added.name;
    }
    const span = composer.song?.arrangement.patterns.find((pattern) => pattern.name === name)?.origin.span;
    if (span?.file.path !== song.source.file.path) return;
    composer.show(span.offset);
    byId("piano-roll").focus({ preventScroll: true });
  }

  private place(placements: readonly Placement[]): void {
    const last = placements.findLast(({ pattern }) => pattern);
    if (last) this.chosen = { lane: this.song.lanes.indexOf(last.lane), row: last.row };
    this.composer.change(() => trackChanges(this.song, placements));
  }

  /** Sideways moves it, up and down transposes it, and its right edge repeats it. */
  private dragBlock(down: PointerEvent, block: SongBlock, lane: number): void {
    const isRepeat = (down.target as Element).matches(".edge");
    const grid = isRepeat ? block.rows : Math.min(block.rows, this.song.rowsPerBar);
    const placementsFor = ({ dx, dy, event }: Dragged): Placement[] => {
      const steps = Math.round(dx / this.timeline.rowPixels / grid);
      if (isRepeat) return repeatedBlock(block, steps);
      const isTransposing = !steps && Math.abs(dy) > Math.abs(dx);
      return isTransposing
        ? transposedBlock(block, -Math.round(dy / PIXELS_A_SEMITONE))
        : movedBlock(block, steps * grid, event.altKey);
    };
    const preview = element("div", { className: "preview" });
    followDrag(down, {
      move: (dragged) => {
        const ghosts = placementsFor(dragged).map((each) =>
          each.pattern
            ? blockElement(each as SongBlock)
            : overRows(element("div", { className: "gone" }), each.row, each.rows),
        );
        this.bodies[lane].appendChild(preview).replaceChildren(...ghosts);
      },
      drop: (dragged) => this.place(placementsFor(dragged)),
      click: () => this.click(down, lane, block.row),
      end: () => preview.remove(),
    });
  }

  private pressKey(event: KeyboardEvent): void {
    const { song, block, copied } = this;
    const { lane, row } = this.chosen ?? { lane: 0, row: -song.rowsPerBar };
    const go = (lanes: number, rows: number) => (): void => {
      this.choose(lane + lanes, row + rows);
      this.timeline.scrollToRow(row + rows);
      this.timeline.root.querySelector(".chosen")?.scrollIntoView({ block: "nearest", inline: "nearest" });
    };
    const edit = (change: (chosen: SongBlock) => Placement[]) => (): void => block && this.place(change(block));
    const grid = Math.min(block?.rows ?? song.rowsPerBar, song.rowsPerBar);
    const pasted = song.arrangement.patterns.find(({ name }) => name === copied?.name);
    runKey(event, {
      ArrowLeft: go(0, -grid),
      ArrowRight: go(0, block?.rows ?? grid),
      ArrowUp: go(-1, 0),
      ArrowDown: go(1, 0),
      "Shift-ArrowLeft": edit((chosen) => movedBlock(chosen, -grid)),
      "Shift-ArrowRight": edit((chosen) => movedBlock(chosen, grid)),
      "Shift-ArrowUp": edit((chosen) => transposedBlock(chosen, 1)),
      "Shift-ArrowDown": edit((chosen) => transposedBlock(chosen, -1)),
      "+": edit((chosen) => repeatedBlock(chosen, 1)),
      Enter: () => this.open(),
      Delete: () => this.remove(),
      Backspace: () => this.remove(),
      "Ctrl-c": () => {
        this.copied = block && { name: block.pattern.name, transpose: block.transpose };
      },
      "Ctrl-v": () =>
        pasted &&
        this.chosen &&
        this.place([
          { lane: song.lanes[lane], row, rows: pasted.steps.length, pattern: pasted, transpose: copied?.transpose },
        ]),
    });
  }
}
