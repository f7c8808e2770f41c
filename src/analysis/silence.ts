// Explains why a program makes no sound.
import type { Sounds } from "../vm/player/image.ts";
import { anyHasTrait, type Code, isEffect } from "../vm/program/instruction.ts";

/** -80 dB. */
export const SILENT_PEAK = 1e-4;

/** The likeliest reason why a program rendered as silence. */
export function explainSilence(code: Code): string {
  if (!code.length) return "it has no instrument";
  if (!anyHasTrait(code, "writes-bus")) {
    return "no unit writes to a bus, so it can only steer other instruments or the tempo";
  }
  const writers = code.filter((instructions) => anyHasTrait([instructions], "writes-bus"));
  if (writers.every(isEffect)) {
    return "it is an effect: it reads a bus, and no other instrument feeds it";
  }
  if (!anyHasTrait(code, "reads-bus") && !anyHasTrait(code, "writes-master")) {
    return "it writes only to aux buses, which nothing reads";
  }
  return "its signal is 0 where it reaches the output: check its gains, and that it is given notes";
}

export function missingSamples(code: Code, { samples }: Sounds): string | undefined {
  if (samples || !anyHasTrait(code, "reads-samples")) return undefined;
  return "its sample oscillators are silent without gm.dls; give that file, which comes with Windows, to --bank";
}
