// The instructions of WebAssembly that the printer uses, by their numbers in the binary format.

import { EXPONENT_BIAS, EXPONENT_SHIFTER } from "../../../kernel/intrinsics.ts";
import type { Operator } from "../../../kernel/operators.ts";
import type { Storage } from "../../../units/kit/fields.ts";
import type { Type } from "../../ir/ir.ts";

export const VALUE_TYPE: Record<Type, number> = { int: 0x7f, float: 0x7c, pair: 0x7b };
export const NO_RESULT = 0x40;

export const OP = {
  loop: 0x03,
  if: 0x04,
  else: 0x05,
  end: 0x0b,
  branchIf: 0x0d,
  call: 0x10,
  localGet: 0x20,
  localSet: 0x21,
  i32Const: 0x41,
  f64Const: 0x44,
};

export const MEMORY_FILL = [0xfc, 0x0b, 0x00];

const DEMOTE = 0xb6;
const PROMOTE = 0xbb;

/** `after` follows a load, and `before` comes before a store. */
export const ACCESS: Record<Storage, { load: number; store: number; after: number[]; before: number[] }> = {
  i32: { load: 0x28, store: 0x36, after: [], before: [] },
  f32: { load: 0x2a, store: 0x38, after: [PROMOTE], before: [DEMOTE] },
  f64: { load: 0x2b, store: 0x39, after: [], before: [] },
};

const scratch = new DataView(new ArrayBuffer(8));

export function floatConstant(value: number): number[] {
  scratch.setFloat64(0, value, true);
  const bytes = [OP.f64Const];
  for (let index = 0; index < scratch.byteLength; index++) bytes.push(scratch.getUint8(index));
  return bytes;
}

/** Signed LEB128. */
export function intConstant(value: number): number[] {
  const bytes = [OP.i32Const];
  let rest = value;
  for (; rest < -0x40 || rest >= 0x40; rest >>= 7) bytes.push((rest & 0x7f) | 0x80);
  bytes.push(rest & 0x7f);
  return bytes;
}

const F64_ADD = 0xa0;
const I32_AND = 0x71;
const I32_SUB = 0x6b;
const I32_WRAP_I64 = 0xa7;
const F64_CONVERT_I32 = 0xb7;
const F64_TRUNC = 0x9d;
const FLOAT_TO_BITS = 0xbd;
const BITS_TO_FLOAT = 0xbf;
export const MANTISSA_WIDTH = 52;
const MANTISSA_BITS = [0x42, MANTISSA_WIDTH];
const I64_SHIFT_LEFT = 0x86;
const I64_SHIFT_RIGHT = 0x88;

/** What follows the operands, by the operands' type. */
export const OPERATIONS: Record<Operator, Partial<Record<Type, readonly number[]>>> = {
  "+": { int: [0x6a], float: [F64_ADD] },
  "-": { int: [I32_SUB], float: [0xa1] },
  "*": { int: [0x6c], float: [0xa2] },
  "<": { int: [0x48], float: [0x63] },
  "<=": { int: [0x4c], float: [0x65] },
  ">": { int: [0x4a], float: [0x64] },
  ">=": { int: [0x4e], float: [0x66] },
  "===": { int: [0x46], float: [0x61] },
  "!==": { int: [0x47], float: [0x62] },
  "/": { float: [0xa3] },
  negate: { float: [0x9a] },
  abs: { float: [0x99] },
  floor: { float: [0x9c] },
  trunc: { float: [F64_TRUNC] },
  sqrt: { float: [0x9f] },
  min: { float: [0xa4] },
  max: { float: [0xa5] },
  fround: { float: [DEMOTE, PROMOTE] },
  powerOfTwo: {
    float: [
      ...floatConstant(EXPONENT_SHIFTER),
      F64_ADD,
      FLOAT_TO_BITS,
      ...MANTISSA_BITS,
      I64_SHIFT_LEFT,
      BITS_TO_FLOAT,
    ],
  },
  exponentOf: {
    float: [
      FLOAT_TO_BITS,
      ...MANTISSA_BITS,
      I64_SHIFT_RIGHT,
      I32_WRAP_I64,
      ...intConstant(0x7ff),
      I32_AND,
      ...intConstant(EXPONENT_BIAS),
      I32_SUB,
      F64_CONVERT_I32,
    ],
  },
  toFloat: { int: [F64_CONVERT_I32] },
  // The addition leaves the whole part in the lowest bits, so up to 2^51 it wraps as JavaScript does, with no test.
  toInt: { float: [F64_TRUNC, ...floatConstant(2 ** 52 + 2 ** 51), F64_ADD, FLOAT_TO_BITS, I32_WRAP_I64] },
  "&": { int: [I32_AND] },
  "|": { int: [0x72] },
  "^": { int: [0x73] },
  "<<": { int: [0x74] },
  ">>": { int: [0x75] },
  ">>>": { int: [0x76] },
  imul: { int: [0x6c] },
};
