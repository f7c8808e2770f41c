// Loop fission: a voice becomes stages, each with a loop of its own over the block. What no frame hands to the next
// gets a stage apart from the recurrences, in which two frames can be computed at once.
//
//   for each frame                        for each frame:     phase = frac(phase + step);  a[frame] = phase
//     phase = frac(phase + step)    =>    for each 2 frames:  b[frame] = sin(a[frame])
//     low += k * (sin(phase) - low)       for each frame:     low += k * (b[frame] - low)
//
// Recurrences in one loop overlap their waits, so a voice is split only where the vectors gain more than that.
import { clustersOf, cyclesOf, dependencesOf } from "../../ir/dependences.ts";
import { type Block, forEachReadWithin, type Local, type Statement } from "../../ir/ir.ts";
import { LocalTable } from "../../ir/local-table.ts";
import { isFloatComparison, type LaneCost, laneCostsOf } from "./frame-lanes.ts";
import { findSettling } from "./settling.ts";

export interface LoopStage {
  readonly body: Block;
  readonly isParallel: boolean;
  /** Such stages come first. See settling.ts. */
  readonly canSettle?: boolean;
}

/** In operations saved for each frame: what a new stage costs, and each value that enters or leaves it. */
const STAGE_COST = 2;
const CROSSING_COST = 1.5;
/** A parallel loop with more operations spills registers, so what is independent of it starts another. */
const FULL_LOOP = 40;

type Needs = readonly (readonly number[])[];

/** Those of the candidates that gain more from vectors than their streams cost. */
function worthAStage(candidates: readonly number[], needs: Needs, costs: readonly (LaneCost | undefined)[]): number[] {
  const isCandidate = flagsOf(candidates, needs);
  const isNeededOutside = flagsOf(
    needs.flatMap((own, index) => (isCandidate[index] ? [] : own)),
    needs,
  );
  return clustersOf(candidates, needs).flatMap((cluster) => {
    const inputs = new Set<number>();
    let saved = 0;
    cluster.forEach((index) => {
      const { scalar, paired } = costs[index] as LaneCost;
      saved += scalar - paired / 2 - CROSSING_COST * isNeededOutside[index];
      for (const need of needs[index]) if (!isCandidate[need]) inputs.add(need);
    });
    return saved > STAGE_COST + CROSSING_COST * inputs.size ? cluster : [];
  });
}

function flagsOf(members: readonly number[], needs: Needs): Uint8Array {
  const flags = new Uint8Array(needs.length);
  for (let index = 0; index < members.length; index++) flags[members[index]] = 1;
  return flags;
}

export function splitStages(frame: Block): LoopStage[] {
  // A mask cannot go from stage to stage, so each stage makes the comparisons that it tests.
  const comparisons = new LocalTable<Statement>();
  for (const comparison of frame.filter(isFloatComparison)) comparisons.set(comparison.to, comparison);
  const block = frame.filter((statement) => !isFloatComparison(statement));
  const needs = dependencesOf(block, comparisons);
  const cycles = cyclesOf(needs);
  const costs = laneCostsOf(frame).filter((_, index) => !isFloatComparison(frame[index]));
  const settling = findSettling(block, needs, cycles, costs);
  const isSettling = flagsOf([...settling.recurrences, ...settling.followers], needs);
  const others = cycles.filter((cycle) => !isSettling[cycle[0]]);
  const candidates = others.flatMap((cycle) => (cycle.length === 1 && costs[cycle[0]] ? cycle : []));
  const isParallel = flagsOf(worthAStage(candidates, needs, costs), needs);

  // Serial stages have even numbers and parallel ones odd. Each statement goes in the first that follows what it needs.
  const numbers = new Int32Array(block.length);
  others.forEach((cycle) => {
    let number = 0;
    cycle.forEach((index) => {
      for (const need of needs[index]) number = Math.max(number, numbers[need]);
    });
    if (number % 2 !== isParallel[cycle[0]]) number++;
    for (const index of cycle) numbers[index] = number;
  });
  const levels: number[][] = [];
  numbers.forEach((number, index) => {
    if (!isSettling[index] && !levels[number]?.push(index)) levels[number] = [index];
  });

  function bodyOf(members: readonly number[]): Block {
    const body = new Set<Statement>();
    const addComparison = (local: Local): unknown =>
      comparisons.has(local) && body.add(comparisons.get(local) as Statement);
    members.forEach((index) => {
      forEachReadWithin(block[index], addComparison);
      body.add(block[index]);
    });
    return [...body];
  }

  function loopsOf(members: readonly number[]): LoopStage[] {
    const loops: number[][] = [];
    for (const cluster of clustersOf(members, needs)) {
      const last = loops.at(-1);
      if (last && last.length + cluster.length < FULL_LOOP) last.push(...cluster);
      else loops.push(cluster);
    }
    return loops.map((loop) => ({ body: bodyOf(loop), isParallel: true }));
  }
  const first = [{ body: bodyOf(settling.recurrences), isParallel: false }, ...loopsOf(settling.followers)];
  return [
    ...(settling.recurrences.length ? first.map((stage) => ({ ...stage, canSettle: true })) : []),
    ...levels.flatMap((members, number) =>
      number % 2 ? loopsOf(members) : { body: bodyOf(members), isParallel: false },
    ),
  ];
}
