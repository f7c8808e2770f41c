// Everything that a formula can do. The assembler, the stack code, the editor and the manual all read this one table.

export interface OperationRecord {
  /** How it is written: between its operands, before its one operand, as a call, or as a bare name. */
  readonly form: "infix" | "prefix" | "call" | "name" | "conditional";
  readonly arity: number;
  /** For an infix operator, JavaScript's precedence. */
  readonly precedence?: number;
  /** For a prefix operator, whose key would otherwise be that of an infix one. */
  readonly symbol?: string;
  readonly doc: string;
}

function infix(precedence: number, doc: string): OperationRecord {
  return { form: "infix", arity: 2, precedence, doc };
}

function prefix(symbol: string, doc: string): OperationRecord {
  return { form: "prefix", arity: 1, symbol, doc };
}

function call(arity: number, doc: string): OperationRecord {
  return { form: "call", arity, doc };
}

function name(doc: string): OperationRecord {
  return { form: "name", arity: 0, doc };
}

/** An operation's place here gives its opcode in stored bytecode, so new ones go at the end. */
export const FORMULA_OPERATIONS = {
  "+": infix(11, "The sum."),
  "-": infix(11, "The difference."),
  "*": infix(12, "The product."),
  "/": infix(12, "The quotient."),
  "%": infix(12, "The remainder, which has the sign of the first."),
  "**": infix(13, "The first to the power of the second."),
  "<": infix(9, "1 if the first is less, else 0."),
  "<=": infix(9, "1 if the first is less or equal, else 0."),
  ">": infix(9, "1 if the first is greater, else 0."),
  ">=": infix(9, "1 if the first is greater or equal, else 0."),
  "==": infix(8, "1 if they are equal, else 0."),
  "!=": infix(8, "0 if they are equal, else 1."),
  "&": infix(7, "Bitwise and."),
  "^": infix(6, "Bitwise exclusive or."),
  "|": infix(5, "Bitwise or."),
  "<<": infix(10, "A shift to the left."),
  ">>": infix(10, "A shift to the right that keeps the sign."),
  ">>>": infix(10, "A shift to the right that gives an unsigned number."),
  "&&": infix(4, "The second if the first is true, else the first."),
  "||": infix(3, "The first if it is true, else the second."),
  "?:": { form: "conditional", arity: 3, doc: "The second if the first is true, else the third." },
  negate: prefix("-", "The negative."),
  not: prefix("!", "0 if it is true, else 1."),
  invert: prefix("~", "Bitwise not."),
  abs: call(1, "The size, without the sign."),
  floor: call(1, "The nearest whole number that is not greater."),
  min: call(2, "The lesser."),
  max: call(2, "The greater."),
  clamp: call(3, "The first, kept from the second to the third. NaN gives the second."),
  mix: call(3, "From the first to the second, as the third goes from 0 to 1."),
  sqrt: call(1, "The square root."),
  exp: call(1, "e to a power."),
  exp2: call(1, "2 to a power."),
  log2: call(1, "The logarithm to base 2."),
  pow: call(2, "The first to the power of the second."),
  sin: call(1, "The sine of an angle in radians."),
  cos: call(1, "The cosine of an angle in radians."),
  tanh: call(1, "The hyperbolic tangent, which is a soft clip."),
  random: call(0, "A new number from 0 up to 1. Each voice and side has its own, and all follow from the seed."),
  pi: name("3.14159…"),
  rate: name("The frames in a second: 44,100."),
  frame: name("The frames since the start. It wraps to a negative number after 13.5 hours."),
  note: name("The voice's note, with its glide and bend. `A4` is 81."),
  hertz: name("The frequency of the voice's note."),
  gate: name("1 while the note is held, else 0."),
  velocity: name("The note's velocity, from 0 to 1."),
  beat: name("The place in the song, in beats from 0."),
  side: name("0 for left and for the mono form, and 1 for right."),
  strikes: name("Changes whenever a note starts, which a mono voice does not otherwise show."),
  bank: call(
    1,
    "The bank at a position in frames, by a straight line between them. The position wraps; NaN, or 2⁴⁸ or more in size, counts as 0.",
  ),
  bank_length: name("The frames in the bank."),
} satisfies Record<string, OperationRecord>;

export type FormulaOperation = keyof typeof FORMULA_OPERATIONS;

export const OPERATION_NAMES = Object.keys(FORMULA_OPERATIONS) as FormulaOperation[];

export function recordOf(operation: FormulaOperation): OperationRecord {
  return FORMULA_OPERATIONS[operation];
}

export function operationsWritten(form: OperationRecord["form"]): FormulaOperation[] {
  return OPERATION_NAMES.filter((operation) => recordOf(operation).form === form);
}

/** The operation that is written in this form with this text, if there is one. */
export function findOperation(form: OperationRecord["form"], text: string): FormulaOperation | undefined {
  return operationsWritten(form).find((operation) => (recordOf(operation).symbol ?? operation) === text);
}
