// Computes two frames of a parallel stage at once, one in each lane of a vector. An `if` becomes both its arms and a choice.
//
//   x = a[frame]                    v = (a[frame], a[frame + 1])
//   y = x > 1 ? 1 : x * gain   =>   w = select(1, v * (gain, gain), v > 1)
//   b[frame] = y                    (b[frame], b[frame + 1]) = w
//
// After an odd number of frames the last lane works on leftovers, and its result lands in a cell that nothing reads.
import { EXPONENT_SHIFTER } from "../../../kernel/intrinsics.ts";
import { OPERATORS } from "../../../kernel/operators.ts";
import { BYTES_OF } from "../../../units/kit/fields.ts";
import {
  type Block,
  type Compute,
  isLocal,
  type Local,
  PAIRED_OPERATORS,
  type PairOperator,
  type Statement,
  type Value,
} from "../../ir/ir.ts";
import type { PassContext } from "../context.ts";
import { LaneWriter } from "../vectorise/lane-writer.ts";

/** In operations: for one frame by the shorter way through its branches, and for two frames through all of them. */
export interface LaneCost {
  readonly scalar: number;
  readonly paired: number;
}

const PAIRED: ReadonlySet<string> = new Set(PAIRED_OPERATORS);
const DIVISION_COST = 4;

export function isFloatComparison(statement: Statement): statement is Compute {
  return (
    statement.kind === "compute" && statement.type === "float" && OPERATORS[statement.operator].family === "comparison"
  );
}

/** Nothing, if the code cannot run in lanes. */
export function laneCostOf(part: Block): LaneCost | undefined {
  const masks = new Set<Local>();
  const isFloat = (value: Value): boolean => !isLocal(value) || value.type === "float";

  function costOf(statement: Statement, isInArm: boolean): LaneCost | undefined {
    const one = { scalar: 1, paired: 1 };
    switch (statement.kind) {
      case "compute": {
        if (isFloatComparison(statement)) masks.add(statement.to);
        const cost = statement.operator === "/" || statement.operator === "sqrt" ? DIVISION_COST : 1;
        return statement.type === "float" && PAIRED.has(statement.operator)
          ? { scalar: cost, paired: cost }
          : undefined;
      }
      case "copy":
        return isInArm && isFloat(statement.to) ? { scalar: 0, paired: 1 } : undefined;
      case "load":
        return !isInArm && statement.place.region.stream && isFloat(statement.to) ? one : undefined;
      case "store":
        return !isInArm && statement.place.region.stream === "free" && statement.place.storage !== "i32"
          ? one
          : undefined;
      case "if": {
        const [yes, no] = [statement.yes, statement.no].map((arm) => sumOf(arm, true));
        if (!yes || !no || !masks.has(statement.test)) return undefined;
        return { scalar: 1 + (yes.scalar + no.scalar) / 2, paired: yes.paired + no.paired };
      }
      default:
        return undefined;
    }
  }

  function sumOf(block: Block, isInArm: boolean): LaneCost | undefined {
    const sum = { scalar: 0, paired: 0 };
    for (const statement of block) {
      const cost = costOf(statement, isInArm);
      if (!cost) return undefined;
      sum.scalar += cost.scalar;
      sum.paired += cost.paired;
    }
    return sum;
  }

  return sumOf(part, false);
}

/** `before` puts what the stage reads from outside its loop in both lanes. */
export function inFrameLanes(stage: Block, { builder, pool }: PassContext): { before: Block; body: Block } {
  const [outside, writer] = [new LaneWriter(builder, pool), new LaneWriter(builder, pool)];
  const pairs = new Map<Value | "-0", Local>();

  function pairOf(value: Value): Local {
    // A Map takes 0 and -0 for one key.
    const key = Object.is(value, -0) ? "-0" : value;
    const pair = pairs.get(key) ?? (isLocal(value) ? outside.compute("splat", [value]) : writer.constant(value, value));
    pairs.set(key, pair);
    return pair;
  }

  /** Returns what an arm gives to each local that it joins. */
  function write(block: Block): Map<Local, Local> {
    const joined = new Map<Local, Local>();
    for (const statement of block) {
      if (statement.kind === "compute") {
        const operands =
          statement.operator === "powerOfTwo" ? [...statement.operands, EXPONENT_SHIFTER] : statement.operands;
        pairs.set(statement.to, writer.compute(statement.operator as PairOperator, operands.map(pairOf)));
      } else if (statement.kind === "copy") joined.set(statement.to, pairOf(statement.from));
      else if (statement.kind === "load") {
        const { place } = statement;
        pairs.set(statement.to, writer.load([place, { ...place, offset: place.offset + BYTES_OF[place.storage] }]));
      } else if (statement.kind === "store") {
        writer.statements.push({ kind: "store", place: statement.place, from: pairOf(statement.from), lane: "both" });
      } else if (statement.kind === "if") {
        const [yes, no] = [write(statement.yes), write(statement.no)];
        for (const [to, pair] of yes)
          pairs.set(to, writer.compute("select", [pair, no.get(to) as Local, pairOf(statement.test)]));
      }
    }
    return joined;
  }

  write(stage);
  return { before: outside.statements, body: writer.statements };
}
