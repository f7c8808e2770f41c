// Machine code for the lines of NASM that the printer writes, so that a search can weigh a player without an assembler.
// It knows only those forms, and picks the encodings that NASM does. A test holds it to that.
import { getOrMake } from "../plan/cache.ts";

const REGISTERS = ["eax", "ecx", "edx", "ebx", "esp", "ebp", "esi", "edi"];
const BYTE_REGISTERS = ["al", "cl", "dl", "bl", "ah", "ch", "dh", "bh"];
const [EAX, ESP, EBP] = [0, 4, 5];
const CONDITIONS = "o no b ae e ne be a s ns p np l ge le g".split(" ");
const ARITHMETIC = ["add", "or", "adc", "sbb", "and", "sub", "xor", "cmp"];
const FPU_ARITHMETIC = ["add", "mul", "com", "comp", "sub", "subr", "div", "divr"];

/** Instructions without operands. */
const FIXED: Record<string, string> = {
  ...{ pushad: "60", popad: "61", ret: "c3", cdq: "99", sahf: "9e", lodsb: "ac", stosd: "ab", scasd: "af" },
  ...{ stosw: "66 ab", movsd: "a5", "rep stosd": "f3 ab", "rep movsw": "f3 66 a5", "fnstsw ax": "df e0" },
  ...{ fchs: "d9 e0", fabs: "d9 e1", fld1: "d9 e8", fldpi: "d9 eb", fldz: "d9 ee", f2xm1: "d9 f0", fyl2x: "d9 f1" },
  ...{ fprem: "d9 f8", fsqrt: "d9 fa", frndint: "d9 fc", fscale: "d9 fd", fsin: "d9 fe", fcos: "d9 ff" },
};

/** An opcode, and the digit that stands in its ModRM byte. */
type Form = readonly [opcode: number, digit: number];

const ONE_OPERAND: Record<string, Form> = {
  ...{ "fld dword": [0xd9, 0], "fst dword": [0xd9, 2], "fstp dword": [0xd9, 3] },
  ...{ "fld qword": [0xdd, 0], "fst qword": [0xdd, 2], "fstp qword": [0xdd, 3] },
  ...{ "fild word": [0xdf, 0], "fild dword": [0xdb, 0], "fild qword": [0xdf, 5], "fistp dword": [0xdb, 3] },
  ...{ "fisttp dword": [0xdb, 1], "fisttp qword": [0xdd, 1], "fldcw word": [0xd9, 5], "fnstcw word": [0xd9, 7] },
  ...{ "inc dword": [0xff, 0], "dec dword": [0xff, 1], "call dword": [0xff, 2], "push dword": [0xff, 6] },
  ...{ "pop dword": [0x8f, 0], "neg dword": [0xf7, 3], "div dword": [0xf7, 6] },
  ...Object.fromEntries(
    FPU_ARITHMETIC.flatMap((name, digit) => [
      [`f${name} dword`, [0xd8, digit]],
      [`f${name} qword`, [0xdc, digit]],
      [`fi${name} dword`, [0xda, digit]],
      [`fi${name} word`, [0xde, digit]],
    ]),
  ),
};
const ON_FPU_REGISTER: Record<string, Form> = {
  ...{ fld: [0xd9, 0], fxch: [0xd9, 1], fst: [0xdd, 2], fstp: [0xdd, 3], fcomi: [0xdb, 6], fcomip: [0xdf, 6] },
  ...{ fcmovb: [0xda, 0], fcmovnb: [0xdb, 0] },
};
const WITH_REGISTER_INSIDE: Record<string, number> = { inc: 0x40, dec: 0x48, push: 0x50, pop: 0x58 };
const SHIFTS: Record<string, number> = { shl: 4, shr: 5, sar: 7 };
const DATA_BYTES: Record<string, number> = { db: 1, dw: 2, dd: 4 };

/** A number, plus the address of a label if it has one. */
interface Sum {
  readonly value: number;
  readonly label?: string;
}

interface Operand extends Sum {
  readonly kind: "register" | "fpu" | "memory" | "immediate";
  readonly size: string;
  readonly base?: number;
  readonly index?: number;
  readonly scale?: number;
}

/** A byte, or four that hold an address. */
type Piece = number | Sum;

interface Encoded {
  readonly pieces: readonly Piece[];
  readonly label?: string;
  /** A jump or a call, with its opcodes for a distance of one byte and of four. */
  readonly branch?: { readonly target: string; readonly short?: number; readonly near?: readonly number[] };
}

function parseSum(text: string): Omit<Operand, "kind" | "size"> {
  const sum: { -readonly [Key in keyof Operand]?: Operand[Key] } & { value: number } = { value: 0 };
  for (const term of text.split(/\+|(?=-)/)) {
    const [name, scale] = term.split("*");
    const register = REGISTERS.indexOf(name);
    if (register < 0 && /^-?\d/.test(name)) sum.value += Number(name);
    else if (register < 0) sum.label = name;
    else if (scale || sum.base !== undefined) [sum.index, sum.scale] = [register, Number(scale ?? 1)];
    else sum.base = register;
  }
  // Without a base an address takes four bytes, so NASM writes a double as a sum.
  return sum.base === undefined && sum.scale === 2 ? { ...sum, base: sum.index, scale: 1 } : sum;
}

function parseOperand(text: string): Operand {
  const [, size = "dword", address] = /^(?:(\w+) )?\[(.*)\]$/.exec(text) ?? [];
  if (address) return { kind: "memory", size, ...parseSum(address) };
  if (REGISTERS.includes(text)) return { kind: "register", size, value: REGISTERS.indexOf(text) };
  if (BYTE_REGISTERS.includes(text)) return { kind: "register", size: "byte", value: BYTE_REGISTERS.indexOf(text) };
  if (/^st\d$/.test(text)) return { kind: "fpu", size, value: Number(text[2]) };
  return { kind: "immediate", size, ...parseSum(text) };
}

function isSmall({ value, label }: Sum): boolean {
  return !label && (value | 0) >= -128 && (value | 0) < 128;
}

function isAbsolute({ kind, base, index }: Operand): boolean {
  return kind === "memory" && base === undefined && index === undefined;
}

function isEax({ kind, value, size }: Operand): boolean {
  return kind === "register" && value === EAX && size === "dword";
}

/** The ModRM byte, and what follows it of the address. */
function modRm(digit: number, operand: Operand): Piece[] {
  const { kind, value, label, base, index, scale = 1 } = operand;
  if (kind !== "memory") return [0xc0 + 8 * digit + value];
  const hasSib = index !== undefined || base === ESP;
  const sib = hasSib ? [64 * Math.log2(scale) + 8 * (index ?? ESP) + (base ?? EBP)] : [];
  const head = 8 * digit + (hasSib ? ESP : (base ?? EBP));
  if (base === undefined) return [head, ...sib, operand];
  if (!label && !value && base !== EBP) return [head, ...sib];
  return isSmall(operand) ? [0x40 + head, ...sib, value] : [0x80 + head, ...sib, operand];
}

function withDigit([opcode, digit]: Form, operand: Operand): Piece[] {
  return [opcode, ...modRm(digit, operand)];
}

/** `opcode` is that of the form that stores a register. The one that loads it is two higher. */
function eitherWay(opcode: number, to: Operand, from: Operand): Piece[] {
  return from.kind === "register" ? [opcode, ...modRm(from.value, to)] : [opcode + 2, ...modRm(to.value, from)];
}

function arithmetic(digit: number, to: Operand, from: Operand): Piece[] {
  if (from.kind !== "immediate") return eitherWay(8 * digit + 1, to, from);
  if (isSmall(from)) return [0x83, ...modRm(digit, to), from.value];
  return isEax(to) ? [8 * digit + 5, from] : [0x81, ...modRm(digit, to), from];
}

function move(to: Operand, from: Operand): Piece[] {
  if (from.kind === "immediate")
    return to.kind === "register" ? [0xb8 + to.value, from] : [0xc7, ...modRm(0, to), from];
  if (isEax(to) && isAbsolute(from)) return [0xa1, from];
  return isEax(from) && isAbsolute(to) ? [0xa3, to] : eitherWay(0x89, to, from);
}

function onFpuRegisters(mnemonic: string, first: Operand, second = first): Piece[] {
  if (mnemonic in ON_FPU_REGISTER) return withDigit(ON_FPU_REGISTER[mnemonic], second);
  const pops = mnemonic.endsWith("p");
  const digit = FPU_ARITHMETIC.indexOf(mnemonic.slice(1, pops ? -1 : undefined));
  if (!first.value && second.value) return withDigit([0xd8, digit], second);
  // Where the result does not go to st0, the reversed forms trade digits with the plain ones.
  return withDigit([pops ? 0xde : 0xdc, digit < 4 ? digit : digit ^ 1], first);
}

function instruction(mnemonic: string, [a, b, c]: readonly Operand[]): Piece[] | undefined {
  if (a.kind === "fpu") return onFpuRegisters(mnemonic, a, b);
  if (ARITHMETIC.includes(mnemonic)) return arithmetic(ARITHMETIC.indexOf(mnemonic), a, b);
  if (mnemonic in WITH_REGISTER_INSIDE && a.kind === "register") return [WITH_REGISTER_INSIDE[mnemonic] + a.value];
  if (mnemonic in SHIFTS) {
    const shift = (opcode: number): Piece[] => withDigit([opcode, SHIFTS[mnemonic]], a);
    return b.kind === "register" ? shift(0xd3) : b.value === 1 ? shift(0xd1) : [...shift(0xc1), b.value];
  }
  if (mnemonic === "push" && a.kind === "immediate") return isSmall(a) ? [0x6a, a.value] : [0x68, a];
  if (mnemonic === "mov") return move(a, b);
  if (mnemonic === "lea") return [0x8d, ...modRm(a.value, b)];
  if (mnemonic === "test") return eitherWay(0x85, a, b);
  if (mnemonic === "xchg") return b.kind === "register" ? [0x90 + b.value] : [0x87, ...modRm(a.value, b)];
  if (mnemonic === "ret") return [0xc2, a.value, 0];
  if (mnemonic === "movzx" || mnemonic === "movsx") {
    return [0x0f, (mnemonic === "movzx" ? 0xb6 : 0xbe) + Number(b.size === "word"), ...modRm(a.value, b)];
  }
  if (mnemonic === "imul" && !c) return [0x0f, 0xaf, ...modRm(a.value, b)];
  if (mnemonic === "imul") return isSmall(c) ? [0x6b, ...modRm(a.value, b), c.value] : [0x69, ...modRm(a.value, b), c];
  const form = ONE_OPERAND[`${mnemonic} ${a.size}`];
  return form && withDigit(form, a);
}

function branchOf(mnemonic: string, target: string): Encoded["branch"] {
  if (mnemonic === "jmp") return { target, short: 0xeb, near: [0xe9] };
  if (mnemonic === "call" && !target.includes("[")) return { target, near: [0xe8] };
  if (mnemonic === "loop" || mnemonic === "jecxz") return { target, short: mnemonic === "loop" ? 0xe2 : 0xe3 };
  const condition = mnemonic[0] === "j" ? CONDITIONS.indexOf(mnemonic.slice(1)) : -1;
  return condition < 0 ? undefined : { target, short: 0x70 + condition, near: [0x0f, 0x80 + condition] };
}

function encodeLine(line: string): Encoded {
  const text = line.replace(/ *;.*/, "");
  if (!text || text.endsWith(":")) return { pieces: [], label: text.slice(0, -1) };
  if (text in FIXED) return { pieces: FIXED[text].split(" ").map((byte) => Number.parseInt(byte, 16)) };
  const [, mnemonic, rest] = /^(\w+) ?(.*)$/.exec(text) as string[];
  const branch = branchOf(mnemonic, rest);
  if (branch) return { pieces: [], branch };
  const operands = rest.split(", ").map(parseOperand);
  const pieces = DATA_BYTES[mnemonic]
    ? operands.flatMap((each): Piece[] =>
        mnemonic === "dd" ? [each] : [each.value, each.value >> 8].slice(0, DATA_BYTES[mnemonic]),
      )
    : instruction(mnemonic, operands);
  if (!pieces) throw new Error(`there is no encoding for \`${line}\``);
  return { pieces };
}

export interface MachineCode {
  /** Where each line starts, and last where they end. */
  readonly offsets: readonly number[];
  /** `addressOf` gives the labels that are not among the lines. */
  bytesAt(origin: number, addressOf: (label: string) => number): Uint8Array;
}

/** It remembers its lines, since a search writes the same ones thousands of times. */
export class Encoder {
  private readonly known = new Map<string, Encoded & { readonly length: number }>();

  assemble(lines: readonly string[]): MachineCode {
    const encoded = lines.map((line) => this.encode(line));
    const lengths = encoded.map(({ branch, length }) => (branch ? (branch.short ? 2 : 5) : length));
    const labels = new Map<string, number>();
    encoded.forEach(({ label }, at) => void (label && labels.set(label, at)));
    const offsets = [0];
    const distance = (at: number, target: string): number => offsets[labels.get(target) as number] - offsets[at + 1];
    // Jumps start short, and grow until all of them reach.
    for (let hasGrown = true; hasGrown; ) {
      hasGrown = false;
      for (let at = 0; at < lines.length; at++) offsets[at + 1] = offsets[at] + lengths[at];
      encoded.forEach(({ branch }, at) => {
        if (!branch?.near || lengths[at] > 2 || isSmall({ value: distance(at, branch.target) })) return;
        lengths[at] = branch.near.length + 4;
        hasGrown = true;
      });
    }

    const bytesAt: MachineCode["bytesAt"] = (origin, addressOf) => {
      const bytes = new Uint8Array(offsets[lines.length]);
      let next = 0;
      const put = (piece: Piece): void => {
        if (typeof piece === "number") bytes[next++] = piece;
        else {
          const { value, label } = piece;
          const line = label && labels.get(label);
          const address = !label ? 0 : line === undefined ? addressOf(label) : origin + offsets[line as number];
          for (let shift = 0; shift < 32; shift += 8) bytes[next++] = (value + address) >> shift;
        }
      };
      encoded.forEach(({ pieces, branch }, at) => {
        pieces.forEach(put);
        if (!branch) return;
        const value = distance(at, branch.target);
        (lengths[at] === 2 ? [branch.short as number, value] : [...(branch.near ?? []), { value }]).forEach(put);
      });
      return bytes;
    };
    return { offsets, bytesAt };
  }

  private encode(line: string): Encoded & { readonly length: number } {
    return getOrMake(this.known, line, () => {
      const encoded = encodeLine(line);
      const length = encoded.pieces.reduce((sum: number, piece) => sum + (typeof piece === "number" ? 1 : 4), 0);
      return { ...encoded, length };
    });
  }
}
