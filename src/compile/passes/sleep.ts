// Lets a voice skip its work once its envelopes are spent. The voice gets up to four versions of its code, and a
// depth of sleep that chooses among them.
//
//                                  awake:    out(filter(wave() * envelope()));  if envelope is spent: depth = ringing
//   out(filter(wave()        =>    ringing:  out(filter(0));  if the filter's state is 0: depth = still
//     * envelope()))               still:    nothing but its delay lines
//                                  silent:   nothing, if those were empty when it came to rest, as before its first note
//
// Whatever others can observe goes on in every version: noise draws, sends and syncs. The rest of the
// state goes stale, which is safe because the next note of a polyphonic voice clears it, and the depth with it.

import { BYTES_OF } from "../../units/kit/fields.ts";
import { clearedSlots, type InstrumentLayout, type Slot } from "../../vm/program/layout.ts";
import type { Builder, Variable } from "../ir/builder.ts";
import {
  type Block,
  hasBlocks,
  isLocal,
  type Local,
  localsSet,
  type Region,
  regionsOf,
  type Statement,
  type Type,
  type Value,
  walk,
} from "../ir/ir.ts";
import { LocalTable } from "../ir/local-table.ts";
import { placeOf } from "../specialise/memory.ts";
import type { Envelope } from "../specialise/voice.ts";
import { assumeZeros } from "./assume-zeros.ts";
import { removeDeadCode } from "./dead-code.ts";

const DEPTH = { awake: 0, ringing: 1, still: 2, silent: 3 };
/** A longer search for a sound in the delay lines could make the audio late. */
const MOST_SEARCHED_BYTES = 2 << 20;

interface Sleeper {
  readonly builder: Builder;
  readonly places: InstrumentLayout;
  readonly base: Value;
  readonly envelopes: readonly Envelope[];
}

/**
 * `finish` runs the later passes. It is given every statement once, in pieces that share no locals. What it is given to
 * run `afterwards` may wait for the end of the block, since a voice that stays awake longer sounds the same.
 */
export function letSleep(block: Block, sleeper: Sleeper, finish: (piece: Block, afterwards?: Block) => Block): Block {
  const { builder, places, base } = sleeper;
  // A unit that starts notes, such as `arpeggio`, must run at every depth, and so must all that comes before it.
  const split = block.findLastIndex((statement) => clears(statement, places.voice.states)) + 1;
  const [opening, awake] = [block.slice(0, split), block.slice(split)];
  const setFirst = localsSet(opening);
  const envelopes = sleeper.envelopes.filter(({ signal }) => !setFirst.has(signal) && silencesAnother(awake, signal));
  if (!envelopes.length) return finish(block);

  const neededFirst = regionsOf(opening, "load");
  const cleared = new Set<Region>(clearedSlots(places).filter((slot) => !neededFirst.has(slot)));
  const signals = new Set(envelopes.map(({ signal }) => signal));
  const ringing = removeDeadCode(assumeZeros(awake, { locals: signals, cells: new Set() }, builder).block, cleared);
  const tails = [...regionsOf(ringing, "load")].filter((region) => cleared.has(region) && isFloatCell(region as Slot));
  // The peak is assumed to be 0 but is never tested: code that leaves a peak of 0 alone leaves any peak alone.
  const { block: settled, cells } = settle(ringing, new Set([...tails, places.voice.peak]), builder);
  const still = removeDeadCode(settled, cleared);
  const silent = withEmptyLines(still, sleeper, cleared);
  const mustBeZero = tails.filter((region) => cells.has(region));

  const depth = placeOf(places.voice.sleepDepth, base);
  const isZero = (cell: Region) => () => builder.compute("===", builder.load(placeOf(cell as Slot, base)), 0);
  const spentTests = envelopes.map(({ buildIsSpent }) => buildIsSpent);
  const rest = (): void => {
    builder.store(depth, DEPTH.still);
    if (silent)
      buildIfAll(
        builder,
        silent.slots.map((slot) => () => isEmpty(builder, slot, base)),
        () => builder.store(depth, DEPTH.silent),
      );
  };
  const deepenIf = (tests: readonly (() => Value)[], deepen: () => void): Block => {
    buildIfAll(builder, tests, deepen);
    return builder.finish();
  };
  const pieces = [
    [awake, deepenIf(spentTests, () => builder.store(depth, DEPTH.ringing))],
    [ringing, deepenIf(mustBeZero.map(isZero), rest)],
    [still, []],
    ...(silent ? [[silent.block, []]] : []),
  ];
  // The pieces all read the opening's locals, so with an opening they are finished as one.
  const versions = pieces.map(([piece, afterwards]) => (split ? [...piece, ...afterwards] : finish(piece, afterwards)));
  builder.append(opening);
  const now = builder.load(depth);
  const choose = (deepest: number): void =>
    builder.branch(
      deepest ? builder.compute("===", now, deepest) : 1,
      () => builder.append(versions[deepest]),
      () => choose(deepest - 1),
    );
  choose(versions.length - 1);
  return split ? finish(builder.finish()) : builder.finish();
}

function clears(statement: Statement, region: Region): boolean {
  if (statement.kind === "zero") return statement.place.region === region;
  return hasBlocks(statement) && regionsOf([statement], "zero").has(region);
}

function buildIfAll(builder: Builder, [test, ...others]: readonly (() => Value)[], build: () => void): void {
  if (test) builder.branch(test(), () => buildIfAll(builder, others, build));
  else build();
}

function bytesOfSlot({ storage, dimensions: [outer] }: Slot): number {
  return outer ? outer.length * outer.stride : BYTES_OF[storage];
}

/** What is left of a still voice if its delay lines hold nothing, and the state that must be 0 for that. */
function withEmptyLines(
  still: Block,
  { builder, places }: Sleeper,
  cleared: ReadonlySet<Region>,
): { block: Block; slots: Slot[] } | undefined {
  const loaded = regionsOf(still, "load");
  const states = places.instructions.flatMap(({ states }) => states.flatMap((state) => Object.values(state)));
  const signals = states.filter((slot) => loaded.has(slot) && slot.storage !== "i32");
  if (!signals.some(({ isLine }) => isLine)) return undefined;
  const { block, cells } = settle(still, new Set([...signals, places.voice.peak]), builder);
  const slots = signals.filter((slot) => cells.has(slot));
  const bytes = places.voices.length * slots.reduce((sum, slot) => sum + bytesOfSlot(slot), 0);
  return slots.some(({ isLine }) => isLine) && bytes <= MOST_SEARCHED_BYTES
    ? { block: removeDeadCode(block, cleared), slots }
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

/** Finds the largest set of `cells` that stay 0 once they are all 0, and the code for that case. */
function settle(block: Block, cells: Set<Region>, builder: Builder): { block: Block; cells: Set<Region> } {
  const attempt = assumeZeros(block, { locals: new Set(), cells }, builder);
  if (!attempt.disturbed.size) return { block: attempt.block, cells };
  return settle(block, new Set([...cells].filter((cell) => !attempt.disturbed.has(cell))), builder);
}

/** Whether an envelope multiplies another signal. Sleep need not wait for one that only moves a parameter. */
function silencesAnother(block: Block, signal: Local): boolean {
  const scaled = new LocalTable<true>();
  scaled.set(signal, true);
  const isScaled = (value: Value): boolean => isLocal(value) && scaled.has(value);
  let silences = false;
  walk(block, (statement) => {
    if (statement.kind !== "compute" || statement.operator === "+" || statement.operator === "-") return;
    if (!statement.operands.some(isScaled)) return;
    const locals = statement.operands.filter(isLocal);
    if (locals.length === 1 || statement.operator === "/") scaled.set(statement.to, true);
    else silences ||= statement.operator === "*" && locals.some((local) => !scaled.has(local));
  });
  return silences;
}

function isFloatCell({ storage, dimensions }: Slot): boolean {
  return storage !== "i32" && !dimensions.length;
}
