// Starting the machine, and the bookkeeping on either side of an engine's `run`.
import { scramble } from "../../../units/kit/hash.ts";
import { BANK_GUARD, BLOCK_FRAMES, C4_NOTE } from "../../../units/kit/machine.ts";
import type { Stage } from "../stage.ts";
import { letWander, steerControl } from "./controls.ts";
import { FLUSH_INTERVAL_FRAMES, flushDenormals } from "./denormals.ts";
import { startRow } from "./score.ts";

/** Expects memory that is all zeros but for the sounds. */
export function startMachine(stage: Stage, seed: number): void {
  const { machine, tables, voices } = stage;
  machine.seed = seed;
  machine.bpm = tables.bpm;
  machine.rowsPerBeat = tables.rowsPerBeat;
  machine.rowTicks = tables.ticksPerRow;
  // The generator needs an odd start, and seed 0 gives Sointu's.
  machine.noise = 2 * scramble(machine.seed) + 1;
  const { bank } = machine;
  for (let index = 0; index < BANK_GUARD; index++) bank[bank.length - BANK_GUARD + index] = bank[index];
  for (let control = 0; control < machine.controls.length; control++) {
    steerControl(stage, control, tables.controls.initial[control], 0);
    letWander(stage, control);
  }
  const { voiceCount } = tables;
  for (let index = 0; index < voiceCount; index++) {
    const { voice, instrument } = voices[index];
    voice.index = index - tables.instruments.firstVoice[instrument];
    voice.root = C4_NOTE;
    voice.fader = 1;
    voice.leftGain = 1;
    voice.rightGain = 1;
  }
}

/** What happens between blocks happens at fixed frames, so the sizes that callers ask for change nothing. */
export function framesIntoBlock({ frame }: Stage): number {
  return frame[0] & (BLOCK_FRAMES - 1);
}

/** Returns the frames to ask the engine for. */
export function beforeRun(stage: Stage, mostFrames: number): number {
  if (!(stage.ticksLeft[0] > 0)) startRow(stage);
  if (!(stage.frame[0] & (FLUSH_INTERVAL_FRAMES - 1))) flushDenormals(stage);
  stage.outputCount[0] = 0;
  stage.syncCount[0] = 0;
  return Math.min(mostFrames, BLOCK_FRAMES - framesIntoBlock(stage));
}

export function afterRun({ host, outputCount }: Stage): void {
  host.clock[0] += outputCount[0];
}
