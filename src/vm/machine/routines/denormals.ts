// Sets to 0 any state that has nearly died away. Rounding would keep it denormal for ever, which is slow on
// many processors and keeps its voice from sleeping.
import type { Cells } from "../../../units/kit/fields.ts";
import type { Stage } from "../stage.ts";
import type { VoiceHandle } from "../voices.ts";

export const FLUSH_INTERVAL_FRAMES = 4096;
/** The smallest normal 32-bit float. */
const FAINTEST = 1.1754943508222875e-38;
/** A longer run is a delay line, which would cost more to search than it could save. */
const LONGEST_RUN = 32;

export function flushDenormals(stage: Stage): void {
  const { voiceCount } = stage.tables;
  for (let index = 0; index < voiceCount; index++) flushVoice(stage, stage.voices[index]);
}

function flushVoice({ tables, floats, doubles }: Stage, { instrument, address }: VoiceHandle): void {
  const { instruments, states, runs } = tables;
  const end = states.firstRun[instruments.firstState[instrument + 1]];
  for (let run = states.firstRun[instruments.firstState[instrument]]; run < end; run++) {
    const start = address + runs.offset[run];
    const count = runs.count[run] > LONGEST_RUN ? 0 : runs.count[run];
    if (runs.isDouble[run]) flushRun(doubles, start >> 3, count);
    else flushRun(floats, start >> 2, count);
  }
}

function flushRun(values: Cells, start: number, count: number): void {
  for (let index = start; index < start + count; index++) {
    if (Math.abs(values[index]) < FAINTEST) values[index] = 0;
  }
}
