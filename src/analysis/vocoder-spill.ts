// A steady tone leaks through the skirts of the bands beside it, and one that starts or stops splashes into bands
// much further off. Played as notes, that would turn a chord into clusters.
import type { Band } from "./vocoder-bands.ts";

/** Safety factors on the theoretical spill. Splashes are already summed as if in phase, which is the worst case. */
const MARGIN = { leak: 2, splash: 0.9 };

/** At each step, how far the level ranges within `reach` steps. Outside the recording it is 0. */
function swingsOf(levels: Float64Array, reach: number): Float64Array {
  return levels.map((level, step) => {
    let [least, most] = [level, level];
    for (let near = step - reach; near <= step + reach; near++) {
      const other = near >= 0 && near < levels.length ? levels[near] : 0;
      least = Math.min(least, other);
      most = Math.max(most, other);
    }
    return most - least;
  });
}

/** Each band's levels, with 0 where all that it holds may have come from the others. */
export function withoutSpill(
  levels: readonly Float64Array[],
  bands: readonly Band[],
  stepsPerSecond: number,
  windowSeconds: number,
): Float64Array[] {
  let swings = { reach: 0, byBand: levels };
  return bands.map(({ hertz, widthHertz }, index) => {
    // The narrower a band, the longer a splash rings in it.
    const ringSeconds = Math.max(windowSeconds, 1 / widthHertz);
    const reach = Math.ceil((windowSeconds / 2 + 1 / widthHertz) * stepsPerSecond);
    if (reach !== swings.reach) swings = { reach, byBand: levels.map((own) => swingsOf(own, reach)) };
    const spill = new Float64Array(levels[index].length);
    bands.forEach((source, other) => {
      if (other === index) return;
      const distance = Math.abs(hertz - source.hertz);
      const leak = MARGIN.leak * ((2 * distance) / widthHertz) ** -4;
      const splash = (MARGIN.splash * Math.sqrt(widthHertz / ringSeconds)) / (2 * Math.PI * distance);
      const [steady, changing] = [levels[other], swings.byBand[other]];
      for (let step = 0; step < spill.length; step++) {
        spill[step] += leak * steady[step] + splash * changing[step];
      }
    });
    return levels[index].map((level, step) => (level > spill[step] ? level : 0));
  });
}
