// Loop fission: a voice becomes stages, each with a loop of its own over the block. What no frame hands to the next
// gets a stage apart from the recurrences, in which two frames can be computed at once.
//
//   for each frame                        for each frame:     phase = frac(phase + step);  a[frame] = phase
//     phase = frac(phase + step)    =>    for each 2 frames:  b[frame] = sin(a[frame])
//     low += k * (sin(phase) - low)       for each frame:     low += k * (b[frame] - low)
//
// Recurrences in one loop overlap their waits, so a voice is split only where the vectors gain more than that.
import { cyclesOf, dependencesOf } from "../../ir/dependences.ts";
import { type Block, type Local, localsRead, type Statement } from "../../ir/ir.ts";
import { Graph } from "../vectorise/dependencies.ts";
import { findPacks } from "../vectorise/packs.ts";
import { isFloatComparison, type LaneCost, laneCostOf } from "./frame-lanes.ts";

export interface LoopStage {
  readonly body: Block;
  readonly isParallel: boolean;
}

/** In operations saved for each frame: what a new stage costs, and each value that enters or leaves it. */
const STAGE_COST = 2;
const CROSSING_COST = 1.5;

/** Each statement, after the comparisons that it tests. A mask cannot go from stage to stage, so each makes its own. */
function withComparisons(block: Block): { parts: Block[]; comparisons: Set<Local> } {
  const makers = new Map<Local, Statement>();
  const parts = block.flatMap((statement): Block[] => {
    if (isFloatComparison(statement)) makers.set(statement.to, statement);
    if (isFloatComparison(statement)) return [];
    return [[...[...localsRead([statement])].flatMap((local) => makers.get(local) ?? []), statement]];
  });
  return { parts, comparisons: new Set(makers.keys()) };
}

/** Sets of parts that are connected to each other. */
function clustersOf(members: ReadonlySet<number>, needs: readonly (readonly number[])[]): number[][] {
  const neighbours = needs.map((): number[] => []);
  for (const member of members) {
    for (const need of needs[member].filter((each) => members.has(each))) {
      neighbours[member].push(need);
      neighbours[need].push(member);
    }
  }
  return cyclesOf(neighbours).filter(([first]) => members.has(first));
}

function savingOf(cost?: LaneCost): number {
  return cost ? cost.scalar - cost.paired / 2 : 0;
}

export function splitStages(block: Block): LoopStage[] {
  const { parts, comparisons } = withComparisons(block);
  const needs = dependencesOf(parts, comparisons);
  const cycles = cyclesOf(needs);
  const costs = parts.map(laneCostOf);
  const candidates = new Set(cycles.flatMap((cycle) => (cycle.length === 1 && costs[cycle[0]] ? cycle : [])));
  const neededOutside = new Set(needs.flatMap((own, part) => (candidates.has(part) ? [] : own)));

  // What can share a vector with its like in the same frame, as stereo sides do, gains nothing from a stage.
  const packed = new Set([...findPacks(new Graph(block)).keys()].map(({ statement }) => statement));
  const isPacked = (part: number): boolean => packed.has(parts[part].at(-1));
  const parallel = new Set(
    clustersOf(candidates, needs).flatMap((cluster) => {
      const inputs = new Set(cluster.flatMap((part) => needs[part].filter((need) => !candidates.has(need))));
      const crossings = inputs.size + cluster.filter((part) => neededOutside.has(part)).length;
      const saved = cluster.reduce((sum, part) => sum + (isPacked(part) ? 0 : savingOf(costs[part])), 0);
      return saved > STAGE_COST + CROSSING_COST * crossings ? cluster : [];
    }),
  );

  // Serial stages have even numbers and parallel ones odd. Each part goes in the first that follows what it needs.
  const numbers = parts.map(() => 0);
  for (const cycle of cycles) {
    const earliest = cycle.reduce(
      (latest, part) => needs[part].reduce((most, need) => Math.max(most, numbers[need]), latest),
      0,
    );
    const number = earliest + Number(earliest % 2 !== Number(parallel.has(cycle[0])));
    for (const part of cycle) numbers[part] = number;
  }
  const stages: Set<Statement>[] = [];
  parts.forEach((part, index) => {
    stages[numbers[index]] ??= new Set();
    for (const statement of part) stages[numbers[index]].add(statement);
  });
  return stages.flatMap((statements, number) => ({ body: [...statements], isParallel: number % 2 === 1 }));
}
