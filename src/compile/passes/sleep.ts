// Lets a voice skip its work once its envelopes are spent. The voice gets three versions of its code, and a depth of
// sleep that chooses among them.
//
//                                  awake:    out(filter(wave() * envelope()));  if envelope is spent: depth = ringing
//   out(filter(wave()        =>    ringing:  out(filter(0));  if the filter's state is 0: depth = still
//     * envelope()))               still:    nothing
//
// Whatever others can observe goes on in every version: noise draws, sends, syncs and delay lines. The rest of the
// state goes stale, which is safe because the next note of a polyphonic voice clears it, and the depth with it.
import { clearedSlots, type InstrumentLayout, type Slot } from "../../vm/program/layout.ts";
import type { Builder } from "../ir/builder.ts";
import {
  type Block,
  hasBlocks,
  isLocal,
  type Local,
  localsSet,
  type Place,
  type Region,
  regionsOf,
  type Statement,
  type Value,
  walk,
} from "../ir/ir.ts";
import { LocalTable } from "../ir/local-table.ts";
import { placeOf } from "../specialise/memory.ts";
import type { Envelope } from "../specialise/voice.ts";
import { assumeZeros } from "./assume-zeros.ts";
import { removeDeadCode } from "./dead-code.ts";

const DEPTH = { awake: 0, ringing: 1, still: 2 };

interface Sleeper {
  readonly builder: Builder;
  readonly places: InstrumentLayout;
  readonly base: Value;
  readonly envelopes: readonly Envelope[];
}

/** `finish` runs the later passes. It is given every statement once, in pieces that share no locals. */
export function letSleep(block: Block, sleeper: Sleeper, finish: (piece: Block) => Block): Block {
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
  const { block: still, cells } = settle(ringing, new Set([...tails, places.voice.peak]), builder);
  const mustBeZero = tails.filter((region) => cells.has(region));

  const depth = placeOf(places.voice.sleepDepth, base);
  const isZero = (cell: Region) => () => builder.compute("===", builder.load(placeOf(cell as Slot, base)), 0);
  const spentTests = envelopes.map(({ buildIsSpent }) => buildIsSpent);
  const pieces = [
    [...awake, ...deepenIf(builder, depth, DEPTH.ringing, spentTests)],
    [...ringing, ...deepenIf(builder, depth, DEPTH.still, mustBeZero.map(isZero))],
    removeDeadCode(still, cleared),
  ];
  // The pieces all read the opening's locals, so with an opening they are finished as one.
  const [whileAwake, whileRinging, whileStill] = split ? pieces : pieces.map(finish);
  builder.append(opening);
  const now = builder.load(depth);
  builder.branch(
    builder.compute("===", now, DEPTH.still),
    () => builder.append(whileStill),
    () =>
      builder.branch(
        now,
        () => builder.append(whileRinging),
        () => builder.append(whileAwake),
      ),
  );
  return split ? finish(builder.finish()) : builder.finish();
}

function clears(statement: Statement, region: Region): boolean {
  if (statement.kind === "zero") return statement.place.region === region;
  return hasBlocks(statement) && regionsOf([statement], "zero").has(region);
}

/** Code that sets the depth of sleep to `next` if all the tests pass. */
function deepenIf(builder: Builder, depth: Place, next: number, tests: readonly (() => Value)[]): Block {
  const build = ([test, ...others]: typeof tests): void =>
    test ? builder.branch(test(), () => build(others)) : builder.store(depth, next);
  build(tests);
  return builder.finish();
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
