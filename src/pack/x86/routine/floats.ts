// The second layer of the writer of routines: floats, which are worked out on the x87's stack.

import {
  type Expr,
  type ExprName,
  effectsOf,
  forEachName,
  isSame,
  local,
  partsOf,
  writesNothing,
} from "../../code/tree.ts";
import type { Location } from "../memory.ts";
import {
  dwordsOf,
  FORMAT_BYTES,
  type Format,
  isFloatFormat,
  isGuard,
  isInt32,
  isNear,
  memoryOperand,
  narrowestFormat,
  shortened,
} from "../numbers.ts";
import { BIT_OPERATORS, COMPARISONS, constantIn } from "./analysis.ts";
import { FPU_REGISTERS, MOST_AT_START } from "./fpu-stack.ts";
import { type BinaryExpr, IntegerWriter, isMemory, mayReorder } from "./integers.ts";

/** `ld` pushes its operand, and the others combine it with the top. One that ends in `r` takes it as the left side. */
type Use = "ld" | "add" | "mul" | "sub" | "subr" | "div" | "divr";

const USES: Record<string, Use> = { "+": "add", "-": "sub", "*": "mul", "/": "div" };
const REVERSED: Record<string, Use> = { add: "add", mul: "mul", sub: "subr", subr: "sub", div: "divr", divr: "div" };
const ON_TOP: Record<string, readonly string[]> = {
  ...{ "-": ["fchs"], abs: ["fabs"], sqrt: ["fsqrt"], sin: ["fsin"], cos: ["fcos"], toFloat: [] },
  log2: ["fld1", "fxch st1", "fyl2x"],
};

export abstract class FloatWriter extends IntegerWriter {
  protected float(node: Expr): void {
    const isOperation = node.kind === "binary" && !BIT_OPERATORS.has(node.operator) && !COMPARISONS.has(node.operator);
    if (this.isOperand(node)) this.apply("ld", node);
    else if (isOperation) this.floatOperation(node as BinaryExpr);
    else if (node.kind === "unary" && node.operator !== "!") this.onTop(node.operator, node.parts[0]);
    else this.compound(node, 1, (value) => this.float(value));
  }

  /** Whether one instruction of the x87 can take it: from a register, from memory, or from eax by way of memory. */
  private isOperand(node: Expr): boolean {
    if (node.kind === "unary") return node.operator === "toInt";
    if (node.kind === "binary") return BIT_OPERATORS.has(node.operator);
    if (node.kind === "call") return this.analysis.isInt(node);
    return node.kind !== "choose" && node.kind !== "sequence";
  }

  private apply(use: Use, node: Expr): void {
    const [constant, register] = [constantIn(node), this.stack.find(node)];
    if (constant !== undefined)
      return void this.applyConstant(use, constant, node.kind === "number" && Boolean(node.isExact));
    if (register >= 0) return void this.applyRegister(use, node as ExprName, register);
    const location = node.kind === "name" || node.kind === "index" ? this.locate(node) : undefined;
    if (location && isMemory(location) && FORMAT_BYTES[location.format] > 1)
      return void this.applyMemory(use, location);
    if (location) this.load("eax", location, node);
    else this.int(node);
    this.reserve(1);
    this.applyMemory(use, { operand: "dword [esp]", format: "i32" });
    this.listing.add("pop eax");
  }

  private applyMemory(use: Use, { operand, format }: Location): void {
    // A value that has just been stored can stay.
    if (use === "ld" && this.listing.retract(`fstp ${operand}`)) this.stack.run(`fst ${operand}`, 1);
    else this.stack.run(`f${isFloatFormat(format) ? "" : "i"}${use} ${operand}`, Number(use === "ld"));
  }

  private applyRegister(use: Use, name: ExprName, register: number): void {
    const { stack, locals } = this;
    locals.count(name, -1);
    const isLast = !locals.mentionsLeft(name);
    if (use === "ld") {
      if (!(isLast && stack.useUp(register))) stack.run(`fld st${register}`, 1);
    } else if (isLast && register === 1 && stack.mayUseUp(1)) {
      stack.release(1);
      stack.run(`f${REVERSED[use]}p st1, st0`, -1);
    } else stack.run(`f${use} st0, st${register}`);
  }

  /** The ways to do the same with another constant, which may be shorter or may be one that is used elsewhere. */
  private spellings(use: Use, value: number, isExact: boolean): [Use, number][] {
    const plain: [Use, number] = [use, this.context.isExact || (isExact && !isGuard(value)) ? value : shortened(value)];
    if (use === "add") return value < 0 ? [["sub", -plain[1]], plain] : [plain, ["sub", -plain[1]]];
    const inverse = Math.round(1 / value);
    if (use !== "mul" || isExact || !isInt32(inverse) || !isNear(1 / inverse, value)) return [plain];
    // A quotient that is whole has to stay whole, which a product with a rounded inverse does not ensure.
    return Number.isInteger(Math.log2(Math.abs(inverse))) ? [plain, ["div", inverse]] : [["div", inverse]];
  }

  private applyConstant(given: Use, exact: number, isExact: boolean): void {
    const { stack, listing } = this;
    const { choices, shared } = this.context;
    const spellings = this.spellings(given, exact, isExact);
    const [use, value] = choices.pick(`spelling of ${given} ${exact}`, spellings);
    if (use === "mul" && value === 2) return void stack.run("fadd st0, st0");
    if (value === 1 || Object.is(value, 0)) {
      stack.run(value ? "fld1" : "fldz", 1);
      if (use !== "ld") stack.run(`f${use}p st1, st0`, -1);
      return;
    }
    const floatFormat: Format = narrowestFormat([value, 0.5]);
    const format = isInt32(value) ? choices.pick<Format>(`format of ${value}`, ["i32", floatFormat]) : floatFormat;
    if (choices.flag(`keep ${value} in memory`)) {
      return void this.applyMemory(use, { operand: memoryOperand(format, shared.constant(value, format)), format });
    }
    const dwords = dwordsOf(value, format);
    listing.add(...dwords.toReversed().map((dword) => `push ${dword}${format === "i32" ? "" : ` ; ${value}`}`));
    this.applyMemory(use, { operand: memoryOperand(format, "esp"), format });
    for (const _ of dwords) listing.set("eax", "pop eax");
  }

  private onTop(operator: string, operand: Expr): void {
    const { listing } = this;
    this.float(operand);
    if (operator === "exp2" || operator === "floor")
      listing.add(...this.context.shared.sequence(operator, listing.newLabel()));
    else if (operator === "fround") {
      this.reserve(1);
      listing.add("fstp dword [esp]", "fld dword [esp]");
      listing.set("eax", "pop eax");
    } else if (operator === "trunc") {
      this.reserve(2);
      listing.add("fisttp qword [esp]", "fild qword [esp]", "pop eax");
      listing.set("eax", "pop eax");
    } else listing.add(...ON_TOP[operator]);
  }

  /** Moves the top of the stack to a new local in memory, which is then read once. */
  protected spill(): ExprName {
    const name = local();
    this.locals.count(name, 2);
    this.stack.run(`fstp ${this.locals.mention(name, false).operand}`, -1);
    return name;
  }

  /** The most registers that it takes, if it is plain arithmetic. Anything else needs the room that an expression starts with. */
  private peakOf(node: Expr): number {
    const isAllInt = (part: Expr): boolean =>
      part.kind !== "call" &&
      this.analysis.isInt(part) &&
      partsOf(part)
        .slice(Number(part.kind === "index"))
        .every(isAllInt);
    const isLeaf =
      node.kind === "index" ? isAllInt(node.parts[1]) : node.kind === "name" || constantIn(node) !== undefined;
    if (isLeaf) return 1;
    if (node.kind === "unary" && ON_TOP[node.operator]?.length === 1) return this.peakOf(node.parts[0]);
    if (node.kind !== "binary" || !(node.operator in USES)) return Number.POSITIVE_INFINITY;
    return 1 + Math.max(...node.parts.map((part) => this.peakOf(part)));
  }

  private fits(node: Expr, depth: number): boolean {
    return depth <= MOST_AT_START || depth + this.peakOf(node) <= FPU_REGISTERS;
  }

  /** Leaves both on the stack, and returns whether `first` is the one on top. */
  protected floatPair(first: Expr, second: Expr): boolean {
    this.float(first);
    const spilled = this.fits(second, this.stack.depth) ? undefined : this.spill();
    this.float(second);
    if (spilled) this.float(spilled);
    return Boolean(spilled);
  }

  /** How well it does as the first operand to be worked out. What one instruction can take does better as the second. */
  private eagerness(node: Expr): number {
    if (!this.isOperand(node)) return 3;
    if (this.stack.find(node) === 0 && this.locals.mentionsLeft(node as ExprName) === 1) return 4;
    return constantIn(node) !== undefined ? 0 : node.kind === "name" ? 2 : 1;
  }

  /** The operands in the order in which they are worked out, and whether that is the opposite of their own. */
  protected ordered(node: BinaryExpr): [first: Expr, second: Expr, isSwapped: boolean] {
    const [a, b] = node.parts;
    // A constant stays second, where a factor can be written as a divisor.
    const isFree = mayReorder(a, b) && !(node.operator in USES && constantIn(b) !== undefined);
    const isSwapped = isFree && this.flag("swap", node) !== this.eagerness(b) > this.eagerness(a);
    return isSwapped ? [b, a, true] : [a, b, false];
  }

  private floatOperation(node: BinaryExpr): void {
    const { stack, listing } = this;
    const { operator } = node;
    if (operator in USES) return void this.arithmetic(node);
    const [first, second, isSwapped] = this.ordered(node);
    const isLeftOnTop = this.floatPair(first, second) !== isSwapped;
    if (operator === "%") {
      const again = listing.newLabel();
      listing.add(...(isLeftOnTop ? [] : ["fxch st1"]), `${again}:`, "fprem", "fnstsw ax", "sahf", `jp ${again}`);
      listing.note("eax");
    } else listing.add("fcomi st0, st1", `${operator === "max" ? "fcmovb" : "fcmovnb"} st0, st1`);
    stack.run("fstp st1", -1);
  }

  private arithmetic(node: BinaryExpr): void {
    const { stack, locals } = this;
    const plain = USES[node.operator];
    if (isSame(...node.parts) && writesNothing(node)) {
      this.skip(node.parts[1]);
      this.float(node.parts[0]);
      return void stack.run(`f${plain} st0, st0`);
    }
    if (this.worksInPlace(node)) {
      const [name, other] = node.parts as [ExprName, Expr];
      this.apply(plain, other);
      locals.count(name, -1);
      return void stack.release(0);
    }
    const [first, second, isSwapped] = this.ordered(node);
    const use = isSwapped ? REVERSED[plain] : plain;
    if (this.isOperand(second) && this.fits(second, stack.depth + 1)) {
      this.float(first);
      return void this.apply(use, second);
    }
    stack.run(`f${this.floatPair(first, second) ? REVERSED[use] : use}p st1, st0`, -1);
  }

  /** As in `x - trunc(x)`: a local on top is needed for the other operand and for nothing after that. */
  private worksInPlace({ parts: [name, other] }: BinaryExpr): boolean {
    if (name.kind !== "name" || this.stack.find(name) || !this.stack.mayUseUp(0) || !this.isOperand(other))
      return false;
    let mentions = 0;
    forEachName(other, (each) => void (each === name && mentions++));
    return mentions > 0 && this.locals.mentionsLeft(name) === mentions + 1 && !effectsOf(other).writes.size;
  }
}
