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
  type Place,
  resultOf,
  type Statement,
  type Value,
  walk,
} from "../../ir/ir.ts";
import { LocalTable } from "../../ir/local-table.ts";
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

/** For each statement; nothing for one that cannot run in lanes. */
export function laneCostsOf(frame: Block): (LaneCost | undefined)[] {
  /** For each integer that the frame sets, whether it is a comparison of floats. */
  const isMask = new LocalTable<boolean>();
  walk(frame, (statement) => {
    const result = resultOf(statement);
    if (result?.type === "int") isMask.set(result, isFloatComparison(statement));
  });
  const isFloat = (value: Value): boolean => !isLocal(value) || value.type === "float";

  function costOf(statement: Statement, isInArm: boolean): LaneCost | undefined {
    const one = { scalar: 1, paired: 1 };
    switch (statement.kind) {
      case "compute": {
        const cost = statement.operator === "/" || statement.operator === "sqrt" ? DIVISION_COST : 1;
        return statement.type === "float" && PAIRED.has(statement.operator)
          ? { scalar: cost, paired: cost }
          : undefined;
      }
      case "copy":
        return isInArm && isFloat(statement.to) ? { scalar: 0, paired: 1 } : undefined;
      case "load":
      case "store": {
        const { region, storage, address } = statement.place;
        const isStream = statement.kind === "load" ? region.stream : region.stream === "free";
        return !isInArm && isStream && storage !== "i32" && !(address && isMask.has(address)) ? one : undefined;
      }
      case "if": {
        const yes = sumOf(statement.yes);
        const no = sumOf(statement.no);
        if (!yes || !no || isMask.get(statement.test) === false) return undefined;
        const armsRun = isMask.has(statement.test) ? 2 : 1;
        return {
          scalar: 1 + armsRun / 2 + (yes.scalar + no.scalar) / 2,
          paired: (armsRun * (yes.paired + no.paired)) / 2,
        };
      }
      default:
        return undefined;
    }
  }

  function sumOf(arm: Block): LaneCost | undefined {
    const sum = { scalar: 0, paired: 0 };
    for (const statement of arm) {
      const cost = costOf(statement, true);
      if (!cost) return undefined;
      sum.scalar += cost.scalar;
      sum.paired += cost.paired;
    }
    return sum;
  }

  return frame.map((statement) => costOf(statement, false));
}

export function withNextFrame(place: Place): [Place, Place] {
  return [place, { ...place, offset: place.offset + BYTES_OF[place.storage] }];
}

/** `opening` goes before the loop. It puts constants, and what the stage reads from outside, in both lanes. */
export function inFrameLanes(stage: Block, { builder, pool }: PassContext): { opening: Block; body: Block } {
  const [opening, writer] = [new LaneWriter(builder, pool), new LaneWriter(builder, pool)];
  const pairs = new LocalTable<Local>();
  const constants = new Map<number | "-0", Local>();

  function pairOf(value: Value): Local {
    if (isLocal(value)) {
      if (!pairs.has(value)) pairs.set(value, opening.compute("splat", [value]));
      return pairs.get(value) as Local;
    }
    // A Map takes 0 and -0 for one key.
    const key = Object.is(value, -0) ? "-0" : value;
    if (!constants.has(key)) constants.set(key, writer.constant(value, value, opening));
    return constants.get(key) as Local;
  }

  function writeChoice({ test, yes, no }: Statement & { kind: "if" }): void {
    const [ifYes, ifNo] = [write(yes), write(no)];
    for (const [to, pair] of ifYes)
      pairs.set(to, writer.compute("select", [pair, ifNo.get(to) as Local, pairOf(test)]));
  }

  /** A test that is the same in every frame stays a branch. */
  function writeBranch({ test, yes, no }: Statement & { kind: "if" }): void {
    const writeArm = (arm: Block): Block => {
      const start = writer.statements.length;
      for (const [to, from] of write(arm)) {
        if (!pairs.has(to)) pairs.set(to, builder.local("pair"));
        writer.statements.push({ kind: "copy", to: pairOf(to), from });
      }
      return writer.statements.splice(start);
    };
    const branch: Statement = { kind: "if", test, yes: writeArm(yes), no: writeArm(no) };
    writer.statements.push(branch);
  }

  /** Returns what an arm gives to each local that it joins. */
  function write(block: Block): Map<Local, Local> {
    const joined = new Map<Local, Local>();
    block.forEach((statement) => {
      if (statement.kind === "compute") {
        const operands = statement.operands.map(pairOf);
        if (statement.operator === "powerOfTwo") operands.push(pairOf(EXPONENT_SHIFTER));
        pairs.set(statement.to, writer.compute(statement.operator as PairOperator, operands));
      } else if (statement.kind === "copy") joined.set(statement.to, pairOf(statement.from));
      else if (statement.kind === "load") pairs.set(statement.to, writer.load(withNextFrame(statement.place)));
      else if (statement.kind === "store") {
        const [place, second] = withNextFrame(statement.place);
        writer.statements.push({ kind: "store", place, second, from: pairOf(statement.from) });
      } else if (statement.kind === "if") (pairs.has(statement.test) ? writeChoice : writeBranch)(statement);
    });
    return joined;
  }

  write(stage);
  return { opening: opening.statements, body: writer.statements };
}
