// What reaches the speakers: the scope, the spectrum, and the meters with their clip light.
import { toDecibels } from "../../units/kit/scales.ts";
import { box, caption, clearedSurface, colour, drawWaves, keepDrawn, peakOf, type Surface, trace } from "../canvas.ts";
import type { Deck } from "../deck.ts";
import { byId, setText } from "../dom.ts";
import { showLevel } from "./meter.ts";

const HERTZ = { min: 25, max: 20_000 };
const DECIBELS = { min: -110, max: -15 };
export const MARKED_HERTZ = { "100": 100, "1k": 1000, "10k": 10_000 };
const METER_FALL = 0.88;

function drawScope(analysers: readonly AnalyserNode[], fullScale: number): number {
  const sides = analysers.map((analyser) => {
    const samples = new Float32Array(analyser.fftSize);
    analyser.getFloatTimeDomainData(samples);
    return samples;
  });
  // The scale follows the sound down slowly, so that quiet music still fills the screen.
  const nextScale = Math.max(0.02, 0.98 * fullScale, ...sides.map((side) => 1.1 * peakOf(side)));
  drawWaves(clearedSurface(byId("scope")), sides, nextScale);
  return nextScale;
}

function drawSpectrum(analyser?: AnalyserNode): void {
  const surface = clearedSurface(byId("spectrum"));
  const { width, height } = surface;
  const xOf = (hertz: number): number => (width * Math.log(hertz / HERTZ.min)) / Math.log(HERTZ.max / HERTZ.min);
  for (const hertz of Object.values(MARKED_HERTZ)) box(surface, "line", xOf(hertz), 22, 1, height);
  if (analyser) drawBins(surface, analyser);
  for (const [label, hertz] of Object.entries(MARKED_HERTZ)) caption(surface, label, xOf(hertz) + 4, height - 5);
}

function drawBins(surface: Surface, analyser: AnalyserNode): void {
  const { pen, width, height } = surface;
  const bins = new Float32Array(analyser.frequencyBinCount);
  analyser.getFloatFrequencyData(bins);
  const binAt = (x: number): number =>
    Math.round((HERTZ.min * (HERTZ.max / HERTZ.min) ** (x / width) * analyser.fftSize) / analyser.context.sampleRate);
  trace(surface, "left", width, (x) => {
    const loudest = Math.max(DECIBELS.min, ...bins.subarray(binAt(x), Math.max(binAt(x + 1), binAt(x) + 1)));
    return (loudest - DECIBELS.min) / (DECIBELS.max - DECIBELS.min);
  });
  pen.lineTo(width, height);
  pen.lineTo(0, height);
  pen.fillStyle = `${colour("left")}33`;
  pen.fill();
}

function setUpMeters(deck: Deck): void {
  const clip = byId("clip");
  const light = (isLit: boolean): void => {
    clip.classList.toggle("lit", isLit);
    clip.ariaLabel = isLit ? "Clipped; press to reset" : "Not clipped";
  };
  clip.onclick = () => light(false);
  let levels = [0, 0];
  deck.on("load", (loaded) => loaded || light(false));
  deck.on("output", ({ peaks }) => {
    levels = peaks.map((peak, side) => Math.max(peak, METER_FALL * levels[side]));
    if (Math.max(...peaks) > 1) light(true);
    if (deck.holdsStill) return;
    showLevel(byId("level-left"), levels[0]);
    showLevel(byId("level-right"), levels[1]);
    const decibels = toDecibels(Math.max(...levels));
    setText(byId("peak"), `${decibels > -90 ? decibels.toFixed(0) : "-∞"} dB`);
  });
}

export function setUpDisplays(deck: Deck): void {
  let scopeScale = 0;
  const draw = (): void => {
    const output = deck.music && deck.output;
    scopeScale = drawScope(output?.sides ?? [], output ? scopeScale : 0);
    drawSpectrum(output?.spectrum);
  };
  // They move with the player's reports, so a studio that is stopped does no work.
  deck.on("status", draw);
  deck.on("mode", draw);
  keepDrawn(byId("scope"), draw);
  setUpMeters(deck);
}
