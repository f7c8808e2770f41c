// The first layer of the writer of routines: integers, which are worked out in eax, and addresses.

import { conflict } from "../../code/tidy.ts";
import { type Expr, type ExprName, effectsOf, forEachName, isSame, writesNothing } from "../../code/tree.ts";
import type { Choices } from "../../plan/choices.ts";
import type { Location, MemoryMap } from "../memory.ts";
import { isInt32, memoryOperand } from "../numbers.ts";
import { type SplitAddress, splitAddress } from "./address.ts";
import { BIT_OPERATORS, COMPARISONS, constantIn, type RoutineAnalysis } from "./analysis.ts";
import { FpuStack } from "./fpu-stack.ts";
import { Listing, type Scratch } from "./listing.ts";
import { Locals } from "./locals.ts";
import type { SharedCode } from "./shared-code.ts";

export interface RoutineContext {
  /** Names the routine in the keys of choices, and starts its labels. */
  readonly key: string;
  readonly analysis: RoutineAnalysis;
  readonly memory: MemoryMap;
  readonly shared: SharedCode;
  readonly choices: Choices;
  /** Whether a float that it takes for an integer can be past 32 bits, and has to wrap. */
  readonly hasLongValues: boolean;
  /** Whether it rounds no constant, and minds NaN in comparisons. */
  readonly isExact: boolean;
  /** The x87's registers that its callers use, and the bytes below ebp. */
  readonly depth: number;
  readonly localsStart: number;
  /** The sequencer runs when there is no stack of signals. */
  readonly mayUseEdi?: boolean;
  /** What a note clears of a voice, from ebp up. */
  readonly clearedDwords: number;
  hasResult(helper: Expr): boolean;
  isLeaf(helper: Expr): boolean;
  labelOf(helper: Expr): string;
}

export type BinaryExpr = Expr & { kind: "binary" };

const INSTRUCTIONS: Record<string, string> = {
  ...{ "+": "add", "-": "sub", "*": "imul", imul: "imul", "&": "and", "|": "or", "^": "xor" },
  ...{ "<<": "shl", ">>": "sar", ">>>": "shr" },
};
const COMMUTATIVE = new Set(["+", "*", "imul", "&", "|", "^"]);

export function isMemory({ operand }: Location): boolean {
  return operand.endsWith("]");
}

function loading(register: string, { operand, format }: Location): string {
  return `${format === "i32" ? "mov" : format === "u8" ? "movzx" : "movsx"} ${register}, ${operand}`;
}

export function mayReorder(a: Expr, b: Expr): boolean {
  return !conflict(effectsOf(a), effectsOf(b));
}

export abstract class IntegerWriter {
  readonly listing: Listing;
  protected readonly stack: FpuStack;
  protected readonly locals: Locals;
  protected readonly analysis: RoutineAnalysis;
  /** The line that stores each integer local which so far has only been needed while it was still in eax. */
  protected readonly unreadStores = new Map<Expr, number>();

  constructor(protected readonly context: RoutineContext) {
    this.analysis = context.analysis;
    this.listing = new Listing(`.${context.key}_`);
    this.stack = new FpuStack(this.listing, context.depth);
    this.locals = new Locals(this.analysis.mentions, context.localsStart);
  }

  /** Leaves the value on the x87's stack. */
  protected abstract float(node: Expr): void;
  /** Writes a sequence, a branch or a call, whose value `write` leaves in eax or in `floats` registers of the x87. */
  protected abstract compound(node: Expr, floats: number, write: (value: Expr) => void): void;

  /** One of the free choices about a node. */
  protected flag(what: string, node: Expr, initial = false): boolean {
    const { analysis, choices, key } = this.context;
    return analysis.numbers.has(node)
      ? choices.flag(`${what} ${analysis.numbers.get(node)} in ${key}`, initial)
      : initial;
  }

  /** Counts the mentions in a node whose code is not written, since its value is at hand. */
  protected skip(node: Expr): void {
    forEachName(node, (name) => this.locals.count(name, -1));
  }

  /** Where a variable or an element is. That may take code, which changes eax and ecx. */
  protected locate(node: Expr): Location {
    const { memory } = this.context;
    this.unreadStores.delete(node);
    if (node.kind === "name") return memory.locate(node) ?? this.locals.mention(node, this.analysis.isInt(node));
    const format = memory.formatOfElement(node as Expr & { kind: "index" });
    return { operand: memoryOperand(format, this.address(this.split(node))), format };
  }

  protected split(element: Expr): SplitAddress {
    const [array, position] = (element as Expr & { kind: "index" }).parts;
    return splitAddress(this.context.memory.placeOf(array), position, (node) => this.analysis.wraps(node));
  }

  protected address({ position, variable, text }: SplitAddress): string {
    // The terms that were gathered may mention a local less often than the index did.
    if (variable) forEachName(variable, (name) => this.locals.count(name, 1));
    this.skip(position);
    return text(variable && this.inRegister(variable));
  }

  /** A variable goes to ecx, where it outlasts the work that is done in eax. */
  private inRegister(node: Expr): string {
    const holder = this.listing.holder(node);
    if (holder) this.skip(node);
    if (holder) return holder;
    if (node.kind !== "name" || !this.analysis.isInt(node)) {
      this.int(node, "fistp");
      return "eax";
    }
    const location = this.locate(node);
    if (!isMemory(location)) return location.operand;
    this.load("ecx", location, node);
    return "ecx";
  }

  protected load(register: Scratch, location: Location, node: Expr): void {
    this.listing.set(register, loading(register, location), node);
  }

  /** Whether it can be the second operand of an instruction with no code before that. */
  protected isAtHand(node: Expr): boolean {
    if (constantIn(node) !== undefined) return true;
    if (!this.analysis.isInt(node)) return false;
    if (node.kind === "name") return (this.context.memory.locate(node)?.format ?? "i32") === "i32";
    return node.kind === "index" && this.context.memory.formatOfElement(node) === "i32" && !this.split(node).variable;
  }

  protected operandAtHand(node: Expr): string {
    const constant = constantIn(node);
    if (constant !== undefined) return String(constant | 0);
    const { operand } = this.locate(node);
    return this.listing.holder(node) === "ecx" ? "ecx" : operand;
  }

  /** Leaves the value in eax. A float is cut toward 0, unless it is known to be whole. */
  protected int(node: Expr, rounding: "fisttp" | "fistp" = "fisttp"): void {
    const { listing } = this;
    const holder = listing.holder(node);
    const constant = constantIn(node);
    if (holder) {
      this.skip(node);
      if (holder !== "eax") listing.add("mov eax, ecx");
    } else if (constant !== undefined) listing.add(constant | 0 ? `mov eax, ${constant | 0}` : "xor eax, eax");
    else if (!this.analysis.wraps(node)) this.convert(node, rounding);
    else if (node.kind === "name" || node.kind === "index") this.load("eax", this.locate(node), node);
    else if (node.kind === "unary" && node.operator !== "!") {
      this.int(node.operator === "toInt" ? this.withoutFraction(node.parts[0]) : node.parts[0]);
      if (node.operator === "-") listing.add("neg eax");
    } else if (node.kind === "binary" && !COMPARISONS.has(node.operator)) this.operate(node);
    else this.compound(node, 0, (value) => this.int(value));
    listing.note("eax", node);
  }

  /** Rounding an item of a list of counts gives that item. */
  private withoutFraction(node: Expr): Expr {
    if (node.kind !== "binary" || node.operator !== "+" || constantIn(node.parts[1]) !== 0.5) return node;
    const [item] = node.parts;
    const list = item.kind === "index" && this.context.memory.tables.get(item.parts[0] as ExprName);
    return list && this.analysis.isInt(item) && list.items.every((count) => count >= 0) ? item : node;
  }

  private convert(node: Expr, rounding: string): void {
    this.float(node);
    const isLong = this.context.hasLongValues && rounding === "fisttp";
    this.reserve(isLong ? 2 : 1);
    this.stack.run(`${rounding} ${isLong ? "qword" : "dword"} [esp]`, -1);
    this.listing.set("eax", "pop eax");
    if (isLong) this.listing.set("ecx", "pop ecx");
  }

  /** Makes room on the processor's stack, through which values pass to and from the x87. eax is its first dword. */
  protected reserve(dwords: number): void {
    if (!this.listing.retract("pop eax")) this.listing.add("push eax");
    if (dwords > 1) this.listing.add("push eax");
  }

  /** Leaves `a` in eax, and returns the operand that has `b`. With `mayTrade` it may be the other way round. */
  protected intPair(a: Expr, b: Expr, mayTrade = false): string {
    const { listing } = this;
    this.int(a);
    if (this.isAtHand(b)) return this.operandAtHand(b);
    if (b.kind === "name" && this.analysis.isInt(b)) return this.inRegister(b) === "ecx" ? "ecx" : "eax";
    listing.add("push eax");
    this.int(b);
    listing.set("ecx", mayTrade ? "pop ecx" : "xchg eax, ecx");
    if (!mayTrade) listing.set("eax", "pop eax");
    return "ecx";
  }

  private operate(node: BinaryExpr): void {
    const { operator, parts } = node;
    const instruction = INSTRUCTIONS[operator];
    const canSwap = COMMUTATIVE.has(operator) && mayReorder(...parts) && constantIn(parts[1]) === undefined;
    const isSwapped = canSwap && this.flag("swap", node, this.isAtHand(parts[0]) && !this.isAtHand(parts[1]));
    const [a, b] = isSwapped ? [parts[1], parts[0]] : parts;
    const constant = constantIn(b);
    const set = (line: string): void => this.listing.set("eax", line);
    if (instruction === "imul" && constant !== undefined) {
      const isNear = this.isAtHand(a) && constantIn(a) === undefined && this.listing.holder(a) !== "eax";
      if (!isNear) this.int(a);
      return void set(`imul eax, ${isNear ? this.operandAtHand(a) : "eax"}, ${constant | 0}`);
    }
    if (operator === "-" && this.isAtHand(a) && !this.isAtHand(b) && mayReorder(a, b)) {
      this.int(b);
      set("neg eax");
      return void set(`add eax, ${this.operandAtHand(a)}`);
    }
    const operand = this.intPair(a, b, COMMUTATIVE.has(operator));
    if (operator === "+" && Math.abs(constant ?? 0) === 1) return void set(constant === 1 ? "inc eax" : "dec eax");
    const isShift = BIT_OPERATORS.has(operator) && !COMMUTATIVE.has(operator);
    if (!isShift) return void set(`${instruction} eax, ${operand}`);
    if (constant === undefined && operand !== "ecx") this.listing.set("ecx", `mov ecx, ${operand}`);
    set(`${instruction} eax, ${constant === undefined ? "cl" : constant & 31}`);
  }

  /** Sets an integer variable or element. */
  protected storeInt(target: Expr, value: Expr): void {
    const { listing } = this;
    const isUpdate =
      value.kind === "binary" && value.operator === "+" && isSame(value.parts[0], target) && writesNothing(target);
    const constant = constantIn(isUpdate ? value.parts[1] : value);
    if (constant !== undefined && (!isUpdate || isInt32(constant))) {
      if (isUpdate) this.skip(target);
      const { operand } = this.locate(target);
      const step =
        constant === 1 ? `inc ${operand}` : constant === -1 ? `dec ${operand}` : `add ${operand}, ${constant}`;
      return void listing.add(isUpdate ? step : `${constant ? "mov" : "and"} ${operand}, ${constant | 0}`);
    }
    const isSimple = target.kind === "name" || !this.split(target).variable;
    const source = value.kind === "name" ? this.context.memory.locate(value) : undefined;
    if (isSimple && source && !isMemory(source))
      return void listing.add(`mov ${this.locate(target).operand}, ${source.operand}`);
    const register = target.kind === "name" ? this.context.memory.locate(target) : undefined;
    if (register && !isMemory(register) && value.kind === "index")
      return void listing.add(loading(register.operand, this.locate(value)));
    this.int(value);
    if (!isSimple) listing.add("push eax");
    const { operand } = this.locate(target);
    listing.add(isSimple ? `mov ${operand}, eax` : `pop ${operand}`);
  }
}
