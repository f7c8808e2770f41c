// The controls and the first values of the machine, as code for any driver.

import { scramble } from "../../units/kit/hash.ts";
import { BLOCK_FRAMES } from "../../units/kit/machine.ts";
import { CONTROL_DIVISOR, type Program, ticksPerRow } from "../../vm/program/program.ts";
import { binary, choose } from "./algebra.ts";
import type { Globals } from "./globals.ts";
import { keptOffset } from "./surroundings.ts";
import { assign, type Expr, type ExprName, index, NOTHING, number, sequence } from "./tree.ts";

export function blocksIn(frames: number): Expr {
  return number(Math.ceil(frames / BLOCK_FRAMES));
}

export function controlCell(globals: Globals, array: string, control: number): Expr {
  return index(globals.name("kept"), number(keptOffset(globals.plan, array) + control), `machine.${array}`);
}

export function controlDefaults(globals: Globals, { controls }: Program): Expr {
  const settings = controls.flatMap(({ initial, wanderFrames }, control) => [
    initial ? assign(controlCell(globals, "controls", control), number(initial / CONTROL_DIVISOR)) : NOTHING,
    wanderFrames ? assign(controlCell(globals, "wanderBlocks", control), blocksIn(wanderFrames)) : NOTHING,
  ]);
  return sequence(settings);
}

/** Runs `moveControls` at the start of each block. */
export function movingControls(globals: Globals, moveControls: Expr): Expr {
  return choose(binary("&", globals.name("machine.frame"), number(BLOCK_FRAMES - 1)), NOTHING, moveControls);
}

/** The machine's values that do not start at 0. */
export function machineDefaults(globals: Globals, program: Program): Map<ExprName, number> {
  return new Map([
    [globals.name("machine.noise"), (2 * scramble(program.seed) + 1) | 0],
    [globals.name("machine.bpm"), program.bpm],
    [globals.name("machine.rowTicks"), ticksPerRow(program)],
  ]);
}
