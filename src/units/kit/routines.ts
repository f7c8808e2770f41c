// The machine's own steps. They keep to the subset of ticks, so that every engine runs this one copy.
import type { Machine } from "./machine.ts";

export function endFrame(machine: Machine): void {
  for (let side = 0; side < 2; side++) {
    machine.output[2 * machine.outputCount + side] = machine.buses[side];
    machine.buses[side] = 0;
  }
  machine.outputCount += 1;
  machine.frame += 1;
  machine.ticksLeft -= 1;
}
