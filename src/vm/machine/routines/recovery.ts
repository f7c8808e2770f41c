// Resets voices that have reached NaN or infinity, and whatever they poisoned on the way.
import type { Cells } from "../../../units/kit/fields.ts";
import { RUNAWAY, SAMPLE_RATE } from "../../../units/kit/machine.ts";
import type { Stage } from "../stage.ts";
import type { VoiceHandle } from "../voices.ts";
import { releaseVoice } from "./notes.ts";

/** No sane float state is this large, and an echo that holds such a value would drown the mix for minutes. */
const POISONED = 1e9;

export function hasRunAway({ peak }: VoiceHandle): boolean {
  return peak[0] >= RUNAWAY;
}

export function resetVoice(stage: Stage, handle: VoiceHandle): void {
  const { clock, nextCleanup } = stage.host;
  handle.voice.states.fill(0);
  handle.ports.fill(0);
  handle.peak[0] = 0;
  releaseVoice(handle);
  // A fault can come back in every block, and the search reads all delay lines.
  if (clock[0] < nextCleanup[0]) return;
  nextCleanup[0] = clock[0] + SAMPLE_RATE;
  const { voiceCount } = stage.tables;
  for (let index = 0; index < voiceCount; index++) clearPoisonedUnits(stage, stage.voices[index]);
}

function clearPoisonedUnits(stage: Stage, { instrument, address }: VoiceHandle): void {
  const { firstState } = stage.tables.instruments;
  const end = firstState[instrument + 1];
  for (let state = firstState[instrument]; state < end; state++) {
    if (sweepState(stage, address, state, false)) sweepState(stage, address, state, true);
  }
}

/** Counts the poisoned values of one state, and zeroes all its floats if asked to. */
function sweepState({ tables, floats, doubles }: Stage, address: number, state: number, clears: boolean): number {
  const { states, runs } = tables;
  const end = states.firstRun[state + 1];
  let poisoned = 0;
  for (let run = states.firstRun[state]; run < end; run++) {
    const start = address + runs.offset[run];
    if (runs.isDouble[run]) poisoned += sweepRun(doubles, start >> 3, runs.count[run], clears);
    else poisoned += sweepRun(floats, start >> 2, runs.count[run], clears);
  }
  return poisoned;
}

function sweepRun(values: Cells, start: number, count: number, clears: boolean): number {
  let poisoned = 0;
  for (let index = start; index < start + count; index++) {
    if (!(Math.abs(values[index]) < POISONED)) poisoned += 1;
    if (clears) values[index] = 0;
  }
  return poisoned;
}
