// The deepest sleep: what is left of a still voice while its delay lines hold nothing.
import { BYTES_OF } from "../../../units/kit/fields.ts";
import { bytesOfSlot, type InstrumentLayout, type Slot } from "../../../vm/program/layout.ts";
import type { Builder, Variable } from "../../ir/builder.ts";
import { type Block, type Region, regionsOf, type Type, type Value } from "../../ir/ir.ts";
import { placeOf } from "../../specialise/memory.ts";
import { settleZeros } from "../assume-zeros.ts";
import { removeDeadCode } from "../dead-code.ts";

/** A longer search for a sound in the delay lines could make the audio late. */
const MOST_SEARCHED_BYTES = 2 << 20;

/** The code is right only where all of `tests` hold. The quickest comes first. */
export function withEmptyLines(
  still: Block,
  stale: ReadonlySet<Region>,
  builder: Builder,
  places: InstrumentLayout,
  base: Value,
): { block: Block; tests: (() => Value)[] } | undefined {
  const loaded = regionsOf(still, "load");
  const states = places.instructions.flatMap(({ states }) => states.flatMap((state) => Object.values(state)));
  const signals = states.filter((slot) => loaded.has(slot) && slot.storage !== "i32");
  if (!signals.some(({ isLine }) => isLine)) return undefined;
  const { block, cells } = settleZeros(still, new Set([...signals, places.voice.peak]), builder);
  const slots = signals.filter((slot) => cells.has(slot)).sort((a, b) => bytesOfSlot(a) - bytesOfSlot(b));
  const bytes = places.voices.length * slots.reduce((sum, slot) => sum + bytesOfSlot(slot), 0);
  return slots.some(({ isLine }) => isLine) && bytes <= MOST_SEARCHED_BYTES
    ? { block: removeDeadCode(block, stale), tests: slots.map((slot) => () => isEmpty(builder, slot, base)) }
    : undefined;
}

/** It stops at the first number that is not 0. */
function isEmpty(builder: Builder, slot: Slot, base: Value): Value {
  const [distance, isZero] = [builder.variable(0), builder.variable(0)];
  builder.loop(
    new Map<Variable, Type>([
      [distance, "int"],
      [isZero, "int"],
    ]),
    () => {
      isZero.write(builder.compute("===", builder.load(placeOf(slot, builder.compute("+", base, distance.value))), 0));
      distance.write(builder.compute("+", distance.value, BYTES_OF[slot.storage]));
      return builder.compute("&", isZero.value, builder.compute("<", distance.value, bytesOfSlot(slot)));
    },
  );
  return isZero.value;
}
