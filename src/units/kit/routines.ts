// The machine's own steps. They keep to the subset of ticks, so that every engine runs this one copy.

import { draw, streamOf } from "./hash.ts";
import { type Machine, MODE, type Voice } from "./machine.ts";
import { clamp, exp2, log2 } from "./math.ts";

/** The operand byte at which a parameter is 1. */
export const FULL = 128;

/** How a parameter from 0 to 1 covers a range. `whole` takes one step for each step of the byte. */
export const CURVE = { linear: 0, cubic: 1, exponential: 2, whole: 3 };

export function inRange(parameter: number, min: number, max: number, curve: number): number {
  if (curve === CURVE.whole) return clamp(min + Math.floor(parameter * FULL + 0.5), min, max);
  const share = clamp(parameter, 0, 1);
  if (curve === CURVE.exponential) return min * exp2(share * log2(max / min));
  return min + (max - min) * (curve === CURVE.cubic ? share * share * share : share);
}

export function tuneVoice(voice: Voice, pitch: number, bend: number): void {
  voice.pitch = pitch;
  voice.bend = bend;
  voice.note = pitch + bend;
}

export function startNote(voice: Voice, note: number, velocity: number): void {
  if (voice.mode === MODE.poly) voice.states.fill(0);
  if (voice.mode !== MODE.legato || !voice.gate) voice.strikes += 1;
  voice.gate = 1;
  voice.key = note;
  voice.velocity = velocity;
  tuneVoice(voice, note, voice.bend);
}

/** Runs before each block. */
export function moveControls(machine: Machine): void {
  const { controls, controlGoals, controlBlocks, wanderBlocks, wanderCounts } = machine;
  for (let control = 0; control < controls.length; control++) {
    if (!controlBlocks[control] && wanderBlocks[control]) {
      wanderCounts[control] += 1;
      controlGoals[control] = draw(streamOf(machine.seed, -1 - control), wanderCounts[control]);
      controlBlocks[control] = wanderBlocks[control];
    }
    if (controlBlocks[control]) {
      controlBlocks[control] -= 1;
      const remaining = controlBlocks[control] / (controlBlocks[control] + 1);
      // Not by `mix`: where V8 leaves that as a call, it boxes the numbers, and `Player` would allocate in every block.
      controls[control] = controlGoals[control] + remaining * (controls[control] - controlGoals[control]);
    }
  }
}

export function endFrame(machine: Machine): void {
  for (let side = 0; side < 2; side++) {
    machine.output[2 * machine.outputCount + side] = machine.buses[side];
    machine.buses[side] = 0;
  }
  machine.outputCount += 1;
  machine.frame += 1;
  machine.ticksLeft -= 1;
}
