// Setting controls on their way. `moveControls` takes the steps.
import { BLOCK_FRAMES } from "../../../units/kit/machine.ts";
import type { Stage } from "../stage.ts";

function blocksIn(frames: number): number {
  return -Math.floor(-frames / BLOCK_FRAMES);
}

/** Also stops it wandering. */
export function steerControl({ machine }: Stage, control: number, value: number, frames: number): void {
  machine.controlGoals[control] = value;
  machine.controlBlocks[control] = blocksIn(frames);
  machine.wanderBlocks[control] = 0;
  if (!frames) machine.controls[control] = value;
}

export function letWander({ machine, tables }: Stage, control: number): void {
  machine.wanderBlocks[control] = blocksIn(tables.controls.wanderFrames[control]);
}
