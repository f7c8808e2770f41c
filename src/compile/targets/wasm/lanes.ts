// WebAssembly's instructions for two floats at once, by their numbers in the binary format.
import type { PairOperator } from "../../ir/ir.ts";
import { intConstant, MANTISSA_WIDTH } from "./opcodes.ts";

/** A prefix, and the number in LEB128. */
function simd(number: number): number[] {
  return number < 0x80 ? [0xfd, number] : [0xfd, number, 1];
}

const ADD = simd(0xf0);
const DEMOTE = simd(0x5e);
const PROMOTE = simd(0x5f);
const EXTRACT = simd(0x21);
const REPLACE = simd(0x22);

export const SPLAT = simd(0x14);

/**
 * `both` is for neighbours. Else one lane is loaded with `first`, and the other put in and taken out as a number of
 * its own, since V8 spends a register on the address of an access to a lane.
 */
export const PAIR_ACCESS = {
  f32: {
    load: { first: simd(0x5c), both: simd(0x5d), after: PROMOTE },
    store: { both: simd(0x5b), bothEnding: [0], before: DEMOTE },
    replace: simd(0x20),
    extract: simd(0x1f),
  },
  f64: {
    load: { first: simd(0x5d), both: simd(0x00), after: [] },
    store: { both: simd(0x0b), bothEnding: [], before: [] },
    replace: REPLACE,
    extract: EXTRACT,
  },
};

/** What follows the operands. The first operand of `join` is followed by `SPLAT`. */
export const PAIR_OPERATIONS: Record<PairOperator, readonly number[]> = {
  "+": ADD,
  "-": simd(0xf1),
  "*": simd(0xf2),
  "/": simd(0xf3),
  "===": simd(0x47),
  "!==": simd(0x48),
  "<": simd(0x49),
  ">": simd(0x4a),
  "<=": simd(0x4b),
  ">=": simd(0x4c),
  negate: simd(0xed),
  abs: simd(0xec),
  floor: simd(0x75),
  trunc: simd(0x7a),
  sqrt: simd(0xef),
  min: simd(0xf4),
  max: simd(0xf5),
  fround: [...DEMOTE, ...PROMOTE],
  powerOfTwo: [...ADD, ...intConstant(MANTISSA_WIDTH), ...simd(0xcb)],
  select: simd(0x52),
  keep: simd(0x4e),
  drop: simd(0x4f),
  lesser: simd(0xf6),
  greater: simd(0xf7),
  join: [...REPLACE, 1],
  splat: SPLAT,
  first: [...EXTRACT, 0],
  second: [...EXTRACT, 1],
};
