import { defineUnit } from "../kit/define.ts";
import { float } from "../kit/fields.ts";
import { SYNC_INTERVAL_FRAMES } from "../kit/machine.ts";
import { exp2 } from "../kit/math.ts";
import { observer, sink } from "../kit/shapes.ts";

export const speed = defineUnit({
  name: "speed",
  doc: "Pops a signal and makes the score run 2^(64x/29) times as fast. Pitches do not change.",
  shape: sink,
  monoOnly: true,
  state: { remainder: float },
  example: "loadval value=+25% \n speed \n oscillator \n pan \n out.s",
  tick({ input, state, machine }) {
    const owed = Math.fround(state.remainder + (exp2(input * (64 / 29)) - 1));
    const extraTicks = Math.trunc(owed + 1.5) - 1;
    state.remainder = owed - extraTicks;
    machine.ticksLeft -= extraTicks;
  },
});

export const sync = defineUnit({
  name: "sync",
  doc: "Records the top signal on every 256th frame, to drive visuals.",
  shape: observer,
  monoOnly: true,
  example: "envelope \n sync \n oscillator \n mulp \n pan \n out.s",
  tick({ input, machine }) {
    if ((machine.frame & (SYNC_INTERVAL_FRAMES - 1)) === 0) {
      machine.syncs[machine.syncCount] = input;
      machine.syncCount += 1;
    }
  },
});
