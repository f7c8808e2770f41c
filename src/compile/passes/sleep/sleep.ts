// Lets a voice skip its work once its envelopes are spent. The voice gets up to four versions of its code, and a
// depth of sleep that chooses among them.
//
//                                  awake:    out(filter(wave() * envelope()));  if envelope is spent: depth = ringing
//   out(filter(wave()        =>    ringing:  out(filter(0));  if the filter's state is 0: depth = still
//     * envelope()))               still:    nothing but its delay lines
//                                  silent:   nothing, once those are empty
//
// Whatever others can observe goes on in every version: noise draws, sends and syncs. The rest of the
// state goes stale, which is safe because the next note of a polyphonic voice clears it, and the depth with it.
// A mono voice's note clears nothing. So its phases and filters run on, and it works out its depth afresh each time.

import { MODE } from "../../../units/kit/machine.ts";
import { clearedSlots, type InstrumentLayout, type Slot } from "../../../vm/program/layout.ts";
import type { Builder } from "../../ir/builder.ts";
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
  sizeOf,
  type Value,
  walk,
} from "../../ir/ir.ts";
import { LocalTable } from "../../ir/local-table.ts";
import { placeOf } from "../../specialise/memory.ts";
import type { Envelope } from "../../specialise/voice.ts";
import { assumeZeros, settleZeros } from "../assume-zeros.ts";
import { removeDeadCode } from "../dead-code.ts";
import { withEmptyLines } from "./empty-lines.ts";

/** In frames: how often a still voice looks whether its delay lines have emptied. */
const SEARCH_PERIOD = 4096;
const DEPTH = { awake: 0, ringing: 1, still: 2, silent: 3 };
/** A mono voice whose stillness would leave more of its code than this stays awake. */
const MOST_LEFT_OF_MONO = 0.7;

/** Emits a test, and gives its result. */
type Test = () => Value;

interface Sleeper {
  readonly builder: Builder;
  readonly places: InstrumentLayout;
  readonly base: Value;
  readonly mode: number;
  readonly envelopes: readonly Envelope[];
  /** The machine's count of frames, if the code can read it. */
  readonly clock?: Place;
}

export interface VoiceVersion {
  readonly frame: Block;
  /** It may wait for the end of the block, since a voice that stays awake longer sounds the same. */
  readonly afterwards: Block;
}

export interface Sleep {
  /** By depth. They share no locals. */
  readonly versions: readonly VoiceVersion[];
  /** Given the finished code of each version, it runs the one for the voice's depth. */
  choose(finished: readonly Block[]): Block;
}

export function neverSleep(frame: Block): Sleep {
  return { versions: [{ frame, afterwards: [] }], choose: ([only]) => only };
}

/** A voice's code once its envelopes are spent, and once its tails have died away too. */
interface Rest {
  readonly ringing: Block;
  readonly still: Block;
  readonly spentTests: readonly Test[];
  readonly stillTests: readonly Test[];
}

/** Nothing reads the `stale` regions after the voice has gone to sleep. */
function restOf(awake: Block, envelopes: readonly Envelope[], stale: ReadonlySet<Region>, sleeper: Sleeper): Rest {
  const { builder, places, base } = sleeper;
  const signals = new Set(envelopes.map(({ signal }) => signal));
  const ringing = removeDeadCode(assumeZeros(awake, { locals: signals, cells: new Set() }, builder).block, stale);
  const loaded = regionsOf(ringing, "load");
  const tails = clearedSlots(places).filter(
    (slot) => loaded.has(slot) && isFloatCell(slot) && (!stale.size || stale.has(slot)),
  );
  // The peak is assumed to be 0 but is never tested: code that leaves a peak of 0 alone leaves any peak alone.
  const { block, cells } = settleZeros(ringing, new Set([...tails, places.voice.peak]), builder);
  return {
    ringing,
    still: removeDeadCode(block, stale),
    spentTests: envelopes.map(({ buildIsSpent }) => buildIsSpent),
    stillTests: tails
      .filter((slot) => cells.has(slot))
      .map((slot) => () => builder.compute("===", builder.load(placeOf(slot, base)), 0)),
  };
}

function chooseByDepth(builder: Builder, depth: Value, finished: readonly Block[]): Block {
  const chooseUpTo = (deepest: number): void =>
    builder.branch(
      deepest ? builder.compute("===", depth, deepest) : 1,
      () => builder.append(finished[deepest]),
      () => chooseUpTo(deepest - 1),
    );
  chooseUpTo(finished.length - 1);
  return builder.finish();
}

function polyphonicSleep(
  awake: Block,
  envelopes: readonly Envelope[],
  stale: ReadonlySet<Region>,
  sleeper: Sleeper,
): Sleep {
  const { builder, places, base, clock } = sleeper;
  const { ringing, still, spentTests, stillTests } = restOf(awake, envelopes, stale, sleeper);
  const silent = withEmptyLines(still, stale, builder, places, base);
  const depth = placeOf(places.voice.sleepDepth, base);
  const deepen = (to: number, tests: readonly Test[], next = (): void => {}): void =>
    buildIfAll(builder, tests, () => {
      builder.store(depth, to);
      next();
    });
  const built = (build: () => void): Block => {
    build();
    return builder.finish();
  };
  const trySilence = (): void => silent && deepen(DEPTH.silent, silent.tests);
  const isSearchDue = (at: Place): Value =>
    builder.compute("===", builder.compute("&", builder.load(at), SEARCH_PERIOD - 1), 0);
  return {
    versions: [
      { frame: awake, afterwards: built(() => deepen(DEPTH.ringing, spentTests)) },
      { frame: ringing, afterwards: built(() => deepen(DEPTH.still, stillTests, trySilence)) },
      { frame: still, afterwards: silent && clock ? built(() => builder.branch(isSearchDue(clock), trySilence)) : [] },
      ...(silent ? [{ frame: silent.block, afterwards: [] }] : []),
    ],
    choose: (finished) => chooseByDepth(builder, builder.load(depth), finished),
  };
}

function monoSleep(awake: Block, envelopes: readonly Envelope[], sleeper: Sleeper): Sleep {
  const { builder, places } = sleeper;
  // `jamVoices` looks for a stored depth, and a voice that starts its own notes could wake in any frame.
  const stored = regionsOf(awake, "store");
  if (places.voices.length > 1 || stored.has(places.voice.strikes) || stored.has(places.voice.gate))
    return neverSleep(awake);
  const { still, spentTests, stillTests } = restOf(awake, envelopes, new Set(), sleeper);
  if (sizeOf(still) > MOST_LEFT_OF_MONO * sizeOf(awake)) return neverSleep(awake);
  return {
    versions: [awake, still].map((frame) => ({ frame, afterwards: [] })),
    choose(finished) {
      const isStill = builder.variable(0);
      buildIfAll(builder, [...spentTests, ...stillTests], () => isStill.write(1));
      return chooseByDepth(builder, isStill.value, finished);
    },
  };
}

export function letSleep(block: Block, sleeper: Sleeper): Sleep {
  const { places, mode } = sleeper;
  // A unit that starts notes, such as `arpeggio`, must run at every depth, and so must all that comes before it.
  const split = block.findLastIndex((statement) => clears(statement, places.voice.states)) + 1;
  const [opening, awake] = [block.slice(0, split), block.slice(split)];
  const setFirst = localsSet(opening);
  const envelopes = sleeper.envelopes.filter(({ signal }) => !setFirst.has(signal) && silencesAnother(awake, signal));
  if (!envelopes.length) return neverSleep(block);
  if (mode !== MODE.poly) return split ? neverSleep(block) : monoSleep(block, envelopes, sleeper);

  const neededFirst = regionsOf(opening, "load");
  const stale = new Set<Region>(clearedSlots(places).filter((slot) => !neededFirst.has(slot)));
  const { versions, choose } = polyphonicSleep(awake, envelopes, stale, sleeper);
  if (!split) return { versions, choose };
  // The versions all read the opening's locals, so with an opening they are finished as one.
  return neverSleep([...opening, ...choose(versions.map(({ frame, afterwards }) => [...frame, ...afterwards]))]);
}

function buildIfAll(builder: Builder, [test, ...others]: readonly Test[], build: () => void): void {
  if (test) builder.branch(test(), () => buildIfAll(builder, others, build));
  else build();
}

function clears(statement: Statement, region: Region): boolean {
  if (statement.kind === "zero") return statement.place.region === region;
  return hasBlocks(statement) && regionsOf([statement], "zero").has(region);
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
