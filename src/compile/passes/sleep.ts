// Once a voice's envelopes are spent, it runs only what others can observe: noise draws, sends, syncs and tails.
// The rest of its state goes stale, which is safe because the next note of a polyphonic voice clears it.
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

/** A voice goes down these steps, and a note clears it back to the first. */
const DEPTH = { awake: 0, ringing: 1, still: 2 };

interface Sleeper {
  readonly builder: Builder;
  readonly places: InstrumentLayout;
  readonly base: Value;
  readonly envelopes: readonly Envelope[];
}

/** `finish` is applied once to each statement, in pieces that share no locals. */
export function letSleep(block: Block, sleeper: Sleeper, finish: (piece: Block) => Block): Block {
  const { builder, places, base } = sleeper;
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
  // Code that cannot raise a peak of 0 cannot raise any, so the peak need not be tested.
  const { block: still, cells } = settle(ringing, new Set([...tails, places.voice.peak]), builder);
  const mustBeZero = tails.filter((region) => cells.has(region));

  const depth = placeOf(places.voice.sleepDepth, base);
  const pieces = [
    [
      ...awake,
      ...sinkIf(
        builder,
        depth,
        DEPTH.ringing,
        envelopes.map(({ buildIsSpent }) => buildIsSpent),
      ),
    ],
    [
      ...ringing,
      ...sinkIf(
        builder,
        depth,
        DEPTH.still,
        mustBeZero.map((cell) => () => builder.compute("===", builder.load(placeOf(cell as Slot, base)), 0)),
      ),
    ],
    removeDeadCode(still, cleared),
  ];
  // After an opening, the pieces share its locals.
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

function sinkIf(builder: Builder, depth: Place, next: number, tests: readonly (() => Value)[]): Block {
  const build = ([test, ...others]: typeof tests): void =>
    test ? builder.branch(test(), () => build(others)) : builder.store(depth, next);
  build(tests);
  return builder.finish();
}

/** The code for when as many of the cells are 0 as then stay so. */
function settle(block: Block, cells: Set<Region>, builder: Builder): { block: Block; cells: Set<Region> } {
  const attempt = assumeZeros(block, { locals: new Set(), cells }, builder);
  if (!attempt.disturbed.size) return { block: attempt.block, cells };
  return settle(block, new Set([...cells].filter((cell) => !attempt.disturbed.has(cell))), builder);
}

/** Whether it multiplies another signal. One that only moves a parameter need not be waited for. */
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
