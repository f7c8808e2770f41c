// A sheet with rows of the score from left to right, which scrolls and zooms, with a ruler and a playhead.
import type { BarMap } from "../../asm/song/meters.ts";
import type { RowRange } from "../../language/song.ts";
import { clamp } from "../../units/kit/math.ts";
import { element, setStyle } from "../dom.ts";

const ROW_PIXELS = { min: 0.05, max: 64 };
const LEAST_LABEL_PIXELS = 34;

/** Puts an element over some rows. The style sheet multiplies by the zoom. */
export function overRows<Made extends HTMLElement>(made: Made, row: number, rows: number): Made {
  made.classList.add("timed");
  return setStyle(made, { at: row, rows });
}

export class TimeSheet {
  /** Only these rows are drawn, so that a long song costs no more than a short one. */
  drawn: RowRange = { start: 0, end: 0 };
  rowPixels = 1;
  private rows = 0;
  private playheadRow?: number;
  private readonly ruler = element("div", { className: "ruler" });
  private readonly playhead = element("i", { className: "playhead", hidden: true });
  private readonly sheet = element("div", { className: "sheet" });
  private readonly status = element("p", { className: "unseen", role: "status" });

  /** `redraw` is called when rows come into view that are not drawn. */
  constructor(
    readonly root: HTMLElement,
    private readonly redraw: () => void,
    onSeek: (row: number) => void,
  ) {
    root.append(this.sheet, this.status);
    const reveal = (): void => {
      const { start, end } = this.visible;
      if (!root.hidden && (start < this.drawn.start || Math.min(end, this.rows) > this.drawn.end)) redraw();
    };
    root.addEventListener("scroll", reveal);
    new ResizeObserver(reveal).observe(root);
    this.ruler.onclick = (event) => onSeek(Math.floor(this.rowAt(event)));
  }

  /** With a fraction. */
  rowAt({ clientX }: MouseEvent): number {
    return Math.max((clientX - this.ruler.getBoundingClientRect().left) / this.rowPixels, 0);
  }

  /** Makes so many rows fill the width, within limits on a row's pixels. */
  fit(rows: number, least: number, most: number): void {
    this.setZoom(clamp(this.width / rows, least, most));
    this.root.scrollLeft = 0;
  }

  zoom(factor: number): void {
    const { start } = this.visible;
    this.setZoom(this.rowPixels * factor);
    this.root.scrollLeft = start * this.rowPixels;
    this.redraw();
  }

  /** `makeLanes` may read `drawn`. */
  draw(rows: number, bars: BarMap, makeLanes: () => readonly HTMLElement[]): void {
    const { start, end } = this.visible;
    this.rows = rows;
    this.drawn = { start: Math.max(2 * start - end, 0), end: Math.min(2 * end - start, rows) };
    setStyle(this.sheet, { length: rows, bar: bars.meters[0].rowsPerBar });
    this.ruler.replaceChildren(...this.barLabels(bars));
    const corner = element("span", { className: "lane-name" });
    const top = element("div", { className: "lane top" }, corner, this.ruler);
    this.sheet.replaceChildren(top, ...makeLanes(), this.playhead);
  }

  /** Without a row it is hidden. The sheet turns a page when the playhead runs out of view. */
  showPlayhead(row?: number): void {
    const last = this.playheadRow;
    if (row === last) return;
    const { start, end } = this.visible;
    const isInView = (at = -1): boolean => at >= start && at < end;
    this.playheadRow = row;
    this.playhead.hidden = row === undefined;
    this.playhead.style.translate = `calc(${row ?? 0} * var(--row))`;
    if (row !== undefined && isInView(last) && !isInView(row)) this.root.scrollLeft = row * this.rowPixels;
  }

  /** Tells a screen reader what the keys have reached. */
  announce(text: string): void {
    this.status.textContent = text;
  }

  scrollToRow(row: number): void {
    const { start, end } = this.visible;
    if (row < start || row >= end - 1) this.root.scrollLeft = row * this.rowPixels - this.width / 4;
  }

  private get width(): number {
    return Math.max(
      this.root.clientWidth - Number.parseFloat(getComputedStyle(this.root).getPropertyValue("--names")),
      1,
    );
  }

  private get visible(): RowRange {
    const start = this.root.scrollLeft / this.rowPixels;
    return { start, end: start + this.width / this.rowPixels };
  }

  private setZoom(rowPixels: number): void {
    this.rowPixels = clamp(rowPixels, ROW_PIXELS.min, ROW_PIXELS.max);
    setStyle(this.root, { row: `${this.rowPixels}px` });
  }

  private barLabels(bars: BarMap): HTMLElement[] {
    const every =
      2 ** Math.max(Math.ceil(Math.log2(LEAST_LABEL_PIXELS / (bars.meters[0].rowsPerBar * this.rowPixels))), 0);
    const labels: HTMLElement[] = [];
    for (
      let bar = every * Math.floor(bars.barAt(this.drawn.start) / every);
      bars.rowOfBar(bar) < this.drawn.end;
      bar += every
    ) {
      labels.push(overRows(element("span", {}, String(bar + 1)), bars.rowOfBar(bar), 0));
    }
    return labels;
  }
}
