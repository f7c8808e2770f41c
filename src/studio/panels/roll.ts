// The notes as they are played, by the score, an arpeggiator or a hand.
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import type { HeldNote, Status } from "../../vm/player/playback.ts";
import { box, caption, clearedSurface, hueName, keepDrawn } from "../canvas.ts";
import type { Deck } from "../deck.ts";
import { byId } from "../dom.ts";

const SHOWN_FRAMES = 12 * SAMPLE_RATE;

interface Bar extends HeldNote {
  readonly start: number;
  end: number;
}

function draw(bars: readonly Bar[], now: number): void {
  const canvas = byId<HTMLCanvasElement>("roll");
  const surface = clearedSurface(canvas);
  const { width, height } = surface;
  const low = 12 * Math.floor(bars.reduce((lowest, { note }) => Math.min(lowest, note), 48) / 12);
  const high = 12 * Math.ceil(bars.reduce((highest, { note }) => Math.max(highest, note + 1), 84) / 12);
  const step = height / (high - low);
  const yOf = (note: number): number => height - (note - low) * step;
  const xOf = (frame: number): number => width * (1 - (now - frame) / SHOWN_FRAMES);
  for (let note = low; note < high; note += 12) {
    box(surface, "line", 0, yOf(note), width, 1);
    caption(surface, `C${note / 12 - 1}`, 4, yOf(note) - 3);
  }
  for (const { instrument, note, velocity, start, end } of bars) {
    const length = Math.max(xOf(end) - xOf(start), 2);
    box(surface, hueName(instrument), xOf(start), yOf(note + 1), length, Math.max(step, 2.5), 0.4 + 0.6 * velocity);
  }
  canvas.ariaLabel = `Piano roll, with ${bars.length} notes`;
}

export function setUpRoll(deck: Deck): void {
  let bars: Bar[] = [];
  let sounding = new Map<string, Bar>();
  let now = 0;
  deck.on("status", ({ frame, notes }: Status) => {
    if (frame < now) [bars, sounding] = [[], new Map()];
    now = frame;
    const entries = notes.map((held): [string, Bar] => {
      const key = [held.instrument, held.voice, held.strike, held.note].join();
      const bar = sounding.get(key) ?? { ...held, start: frame, end: frame };
      if (!sounding.has(key)) bars.push(bar);
      bar.end = frame;
      return [key, bar];
    });
    sounding = new Map(entries);
    bars = bars.filter(({ end }) => end > frame - SHOWN_FRAMES);
    draw(bars, now);
  });
  deck.on("load", (loaded) => {
    if (loaded) return;
    [bars, sounding] = [[], new Map()];
    draw(bars, now);
  });
  keepDrawn(byId("roll"), () => draw(bars, now));
}
