// Drawing in the page's own colours, at the screen's own resolution.

export interface Surface {
  readonly pen: CanvasRenderingContext2D;
  /** In CSS pixels. */
  readonly width: number;
  readonly height: number;
}

const INSTRUMENT_COLOURS = 8;
const colours = new Map<string, string>();
const redraws = new WeakMap<Element, () => void>();
const resizes = new ResizeObserver((entries) => {
  for (const { target } of entries) redraws.get(target)?.();
});
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
  colours.clear();
  for (const canvas of Array.from(document.querySelectorAll("canvas"))) redraws.get(canvas)?.();
});

/** Draws again whenever the canvas's size or the page's colours change. */
export function keepDrawn(canvas: Element, draw: () => void): void {
  redraws.set(canvas, draw);
  resizes.observe(canvas);
}

/** One of the style sheet's custom properties. */
export function colour(name: string): string {
  const found = colours.get(name) ?? getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
  colours.set(name, found);
  return found;
}

export function hueName(index: number): string {
  return `hue-${index % INSTRUMENT_COLOURS}`;
}

export function clearedSurface(canvas: HTMLCanvasElement): Surface {
  const { clientWidth: width, clientHeight: height } = canvas;
  const [columns, rows] = [width, height].map((size) => Math.round(size * devicePixelRatio));
  if (canvas.width !== columns || canvas.height !== rows) Object.assign(canvas, { width: columns, height: rows });
  const pen = canvas.getContext("2d") as CanvasRenderingContext2D;
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, width, height);
  return { pen, width, height };
}

export function box(
  { pen }: Surface,
  fill: string,
  x: number,
  y: number,
  width: number,
  height: number,
  alpha = 1,
): void {
  pen.globalAlpha = alpha;
  pen.fillStyle = colour(fill);
  pen.fillRect(x, y, width, height);
  pen.globalAlpha = 1;
}

export function caption({ pen }: Surface, text: string, x: number, y: number, align: CanvasTextAlign = "left"): void {
  pen.font = "10px system-ui, sans-serif";
  pen.textAlign = align;
  // An outline keeps it legible over a trace.
  pen.strokeStyle = colour("panel");
  pen.lineWidth = 3;
  pen.strokeText(text, x, y);
  pen.fillStyle = colour("dim");
  pen.fillText(text, x, y);
}

/** A line from side to side, through `count` heights from 0 at the bottom to 1 at the top. */
export function trace(
  { pen, width, height }: Surface,
  stroke: string,
  count: number,
  heightAt: (index: number) => number,
): void {
  pen.beginPath();
  for (let index = 0; index < count; index++) {
    pen.lineTo((width * index) / (count - 1), 2 + (height - 4) * (1 - heightAt(index)));
  }
  pen.strokeStyle = colour(stroke);
  // Without a graphics card, a wider or rounder line takes several times as long to draw.
  pen.lineWidth = 1;
  pen.lineJoin = "bevel";
  pen.stroke();
}

export function peakOf(signal: ArrayLike<number>): number {
  let peak = 0;
  for (let index = 0; index < signal.length; index++) peak = Math.max(peak, Math.abs(signal[index]));
  return peak;
}

/** Half of each signal, from a rising crossing of zero so that a steady tone stands still. */
export function drawWaves(surface: Surface, sides: readonly Float32Array[], fullScale: number): void {
  box(surface, "line", 0, surface.height / 2, surface.width, 1);
  if (!sides.length) return;
  const [first] = sides;
  const count = first.length >> 1;
  const crossing = first.subarray(0, count).findIndex((sample, index) => first[index - 1] < 0 && sample >= 0);
  const start = crossing < 0 ? count : crossing;
  for (let side = sides.length - 1; side >= 0; side--) {
    trace(surface, side ? "right" : "left", count, (index) => 0.5 + sides[side][start + index] / (2 * fullScale));
  }
}
