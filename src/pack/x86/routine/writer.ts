// The last layer of the writer of routines: statements, branches, loops and calls.

import { binary } from "../../code/algebra.ts";
import {
  type Expr,
  type ExprName,
  effectsOf,
  forEachName,
  index,
  isEmpty,
  number,
  writesNothing,
} from "../../code/tree.ts";
import { POINTERS } from "../memory.ts";
import { COMPARISONS, constantIn } from "./analysis.ts";
import { FloatWriter } from "./floats.ts";
import { MOST_AT_START } from "./fpu-stack.ts";
import { type BinaryExpr, isMemory, mayReorder } from "./integers.ts";

type Kind<Name extends Expr["kind"]> = Expr & { kind: Name };

/** The conditions of jumps after `cmp`, and after `fcomi`. */
const SIGNED: Record<string, string> = { "<": "l", "<=": "le", ">": "g", ">=": "ge", "==": "e", "!=": "ne" };
const UNSIGNED: Record<string, string> = { "<": "b", "<=": "be", ">": "a", ">=": "ae", "==": "e", "!=": "ne" };
const OPPOSITE: Record<string, string> = { "<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "==" };
const MIRRORED: Record<string, string> = { "<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!=" };

/** The array in whose elements each pointer counts. */
const POINTED: Record<string, string> = { top: "stack", nextKept: "kept", voice: "driver memory" };

function comparison(operator: string, a: Expr, b: Expr): BinaryExpr {
  return { kind: "binary", operator, parts: [a, b] };
}

export class RoutineWriter extends FloatWriter {
  /** Writes a routine that has no result. */
  writeBody(): string[] {
    this.statement(this.analysis.body);
    return this.finish();
  }

  /** Writes a helper, which finds its operands on the x87's stack. It leaves an integer in eax, and a float there. */
  writeHelper(parameters: readonly ExprName[], hasResult: boolean): string[] {
    const { stack, analysis } = this;
    const floats = Number(hasResult && !analysis.isInt(analysis.body));
    stack.grow(parameters.length);
    stack.inScope(floats, () => {
      const stored = this.context.choices.pick(`stored operands of ${this.context.key}`, [
        0,
        ...parameters.map((_, at) => at + 1),
      ]);
      let staying = 0;
      for (const [at, name] of parameters.toReversed().entries()) {
        if (at >= stored && stack.depth <= MOST_AT_START) stack.name(name, staying++);
        else {
          this.locals.count(name, 1);
          stack.run(`fstp ${this.locals.mention(name, false).operand}`, -1);
        }
      }
      const write = (value: Expr): void =>
        floats ? this.float(value) : hasResult ? this.int(value) : this.statement(value);
      if (analysis.body.kind === "sequence") this.items(analysis.body.parts, write);
      else write(analysis.body);
    });
    return this.finish();
  }

  private finish(): string[] {
    const { lines } = this.listing;
    for (const line of this.unreadStores.values()) lines[line] = "";
    return lines.filter(Boolean);
  }

  private statement(node: Expr): void {
    if (node.kind === "assign") this.assignment(node);
    else if (node.kind === "for") this.loop(node);
    else if (node.kind === "call" && node.parts[0].kind === "member") this.clear(node);
    else if (node.kind === "call") {
      this.call(node, this.hasFloatResult(node));
      if (this.hasFloatResult(node)) this.stack.run("fstp st0", -1);
    } else if (node.kind === "sequence" || node.kind === "choose")
      this.compound(node, 0, (value) => this.statement(value));
    else if (writesNothing(node)) this.skip(node);
    else for (const part of (node as BinaryExpr).parts) this.statement(part);
  }

  private hasFloatResult(call: Kind<"call">): boolean {
    return this.context.hasResult(call.parts[0]) && !this.analysis.isInt(call);
  }

  protected compound(node: Expr, floats: number, write: (value: Expr) => void): void {
    if (node.kind === "sequence") this.stack.inScope(floats, () => this.items(node.parts, write));
    else if (node.kind === "call") this.call(node, floats > 0);
    else
      this.branch(
        node.kind === "choose" ? node : { kind: "choose", parts: [node, number(1), number(0)] },
        floats,
        write,
      );
  }

  /** The statements of a sequence, of which `write` takes the last. */
  private items(items: readonly Expr[], write: (value: Expr) => void): void {
    for (const item of items.slice(0, -1)) {
      this.statement(item);
      this.stack.dropUnused((name) => !this.locals.mentionsLeft(name));
    }
    if (items.length) write(items[items.length - 1]);
  }

  private branch(node: Kind<"choose">, floats: number, write: (value: Expr) => void): void {
    const { listing, stack } = this;
    const [test, yes, no] = node.parts;
    const isSwapped = isEmpty(yes) || (!isEmpty(no) && this.flag("swap arms", node));
    const [first, second] = isSwapped ? [no, yes] : [yes, no];
    const [other, end] = [listing.newLabel(), listing.newLabel()];
    this.jumpIf(test, isSwapped, other);
    stack.inRegion(() => write(first));
    if (!isEmpty(second)) listing.jump(end);
    listing.place(other);
    stack.grow(-floats);
    stack.inRegion(() => write(second));
    listing.place(end);
  }

  /** Jumps if the truth of `test` is `truth`. */
  private jumpIf(test: Expr, truth: boolean, label: string): void {
    const { listing, stack } = this;
    const constant = constantIn(test);
    if (constant !== undefined) return void (Boolean(constant) === truth && listing.jump(label));
    if (test.kind === "unary" && test.operator === "!") return void this.jumpIf(test.parts[0], !truth, label);
    if (test.kind === "binary" && COMPARISONS.has(test.operator)) return void this.compare(test, truth, label);
    const settled =
      test.kind === "choose" ? [1, 2].find((arm) => constantIn(test.parts[arm]) !== undefined) : undefined;
    if (test.kind !== "choose" || !settled) return void this.compare(comparison("!=", test, number(0)), truth, label);
    // `&&` and `||` have an arm that is a constant.
    const end = listing.newLabel();
    this.jumpIf(test.parts[0], settled === 1, Boolean(constantIn(test.parts[settled])) === truth ? label : end);
    stack.inRegion(() => this.jumpIf(test.parts[3 - settled], truth, label));
    listing.place(end);
  }

  private compare(test: BinaryExpr, truth: boolean, label: string): void {
    const { listing, analysis } = this;
    const [a, b] = test.parts;
    const outcome = (operator: string): string => (truth ? operator : OPPOSITE[operator]);
    // An operand is never -0, so its bits tell whether it is 0.
    const isOperandTest =
      constantIn(b) === 0 && /[=!]=/.test(test.operator) && this.context.memory.slots.get(a as ExprName)?.isOperand;
    if (isOperandTest) listing.add(`cmp ${this.locate(a).operand}, 0`);
    if (isOperandTest) return void listing.jump(label, SIGNED[outcome(test.operator)]);
    if (analysis.isInt(a) && analysis.isInt(b))
      return void listing.jump(label, SIGNED[outcome(this.compareInts(test))]);
    const operator = this.compareFloats(test);
    const end = listing.newLabel();
    // NaN sets the flags of `==` and of `<`, and also the parity.
    if (this.context.isExact && operator[0] !== ">") listing.jump((operator === "!=") === truth ? label : end, "p");
    listing.jump(label, UNSIGNED[outcome(operator)]);
    listing.place(end);
  }

  /** These two set the flags, and return the comparison that is to be read from them. */
  private compareInts({ operator, parts: [a, b] }: BinaryExpr): string {
    const { listing } = this;
    if (operator === "<" && b.kind === "binary" && b.operator === "+" && constantIn(b.parts[1]) === 1) {
      return this.compareInts(comparison("<=", a, b.parts[0]));
    }
    const holder = listing.holder(a);
    const isInPlace = this.isAtHand(b) && (holder || (constantIn(b) !== undefined && this.isAtHand(a)));
    if (isInPlace && holder) this.skip(a);
    const left = isInPlace ? (holder ?? this.operandAtHand(a)) : "eax";
    const right = isInPlace ? this.operandAtHand(b) : this.intPair(a, b);
    listing.add(
      right === "0" && !isMemory({ operand: left, format: "i32" }) ? `test ${left}, ${left}` : `cmp ${left}, ${right}`,
    );
    return operator;
  }

  private compareFloats(test: BinaryExpr): string {
    const { stack, locals } = this;
    const { operator, parts } = test;
    const staying = parts.findIndex((part) => stack.find(part) >= 0 && locals.mentionsLeft(part as ExprName) > 1);
    if (staying >= 0 && mayReorder(...parts)) {
      const name = parts[staying] as ExprName;
      this.float(parts[1 - staying]);
      locals.count(name, -1);
      stack.run(`fcomip st0, st${stack.find(name)}`, -1);
      return staying ? operator : MIRRORED[operator];
    }
    const [first, second, isSwapped] = this.ordered(test);
    const isLeftOnTop = this.floatPair(first, second) !== isSwapped;
    stack.run("fcomip st0, st1", -1);
    stack.run("fstp st0", -1);
    return isLeftOnTop ? operator : MIRRORED[operator];
  }

  private assignment(node: Kind<"assign">): void {
    const { stack, listing, analysis } = this;
    const [target, value] = node.parts;
    if (target.kind === "name" && target.role && target.role in POINTERS) return void this.movePointer(target, value);
    if (target.kind === "index" && !mayReorder(target.parts[1], value)) return void this.storeInOrder(target, value);
    const isInt = analysis.isInt(target);
    if (isInt) {
      this.storeInt(target, value);
      if (analysis.scopedSettings.has(node)) this.unreadStores.set(target, listing.lines.length - 1);
    } else if (stack.find(target) >= 0) this.replace(target as ExprName, value);
    else {
      this.float(value);
      const mayStay = analysis.scopedSettings.has(node) && stack.depth < MOST_AT_START;
      if (mayStay && this.flag("keep", node, true)) {
        this.locals.count(target as ExprName, -1);
        stack.name(target as ExprName);
      } else this.storeFloat(target);
    }
    const isInEax = isInt && listing.holder(value) === "eax";
    listing.forget(target.kind === "index" ? target.field : (target as ExprName));
    if (isInEax && target.kind === "name") listing.note("eax", target);
  }

  private storeFloat(target: Expr): void {
    const spilled = this.stack.depth > MOST_AT_START && target.kind === "index" ? this.spill() : undefined;
    const { operand } = this.locate(target);
    if (spilled) this.float(spilled);
    this.stack.run(`${this.listing.retract("fld st0") ? "fst" : "fstp"} ${operand}`, -1);
  }

  /** For an element whose index has to be worked out before its value. */
  private storeInOrder(target: Kind<"index">, value: Expr): void {
    const { listing } = this;
    const { operand } = this.locate(target);
    listing.set("eax", `lea eax, ${operand.replace(/^\w+ /, "")}`);
    listing.add("push eax");
    const isInt = this.analysis.isInt(target);
    if (isInt) this.int(value);
    else this.float(value);
    listing.set("ecx", "pop ecx");
    const pointed = operand.replace(/\[.*/, "[ecx]");
    this.stack.run(isInt ? `mov ${pointed}, eax` : `fstp ${pointed}`, isInt ? 0 : -1);
    listing.forget();
  }

  /** Sets a local that is on the x87's stack. Its old value is needed only for the new one. */
  private replace(name: ExprName, value: Expr): void {
    const { stack, locals } = this;
    let later = locals.mentionsLeft(name) - 1;
    forEachName(value, (each) => void (each === name && later--));
    const isSetWithin = effectsOf(value).writes.has(name);
    const withheld = isSetWithin ? 0 : later + 1;
    locals.count(name, -withheld);
    const isSum = value.kind === "binary" && value.operator === "+" && value.parts[0] === name && !isSetWithin;
    if (isSum && stack.find(name) > 0 && !effectsOf(value.parts[1]).reads.has(name)) {
      this.float(value.parts[1]);
      locals.count(name, -1);
      stack.run(`faddp st${stack.find(name)}, st0`, -1);
    } else stack.replace(name, () => this.float(value));
    locals.count(name, withheld - 1);
  }

  private movePointer(pointer: ExprName, value: Expr): void {
    const register = POINTERS[pointer.role as string];
    const array: ExprName = { kind: "name", role: POINTED[pointer.role as string] };
    const address = this.address(this.split(index(array, value)));
    const distance = Number(address.slice(register.length));
    if (address === "edi+4") this.listing.add("scasd");
    else if (distance || address === `${register}+eax`) this.listing.add(`add ${register}, ${distance || "eax"}`);
    else this.listing.add(`lea ${register}, [${address}]`);
    // The voice's variables are found from its pointer.
    this.listing.forget(pointer.role === "voice" ? undefined : pointer);
  }

  /** `array.fill(0, from, to)`. A voice's state is cleared from its start and to its end, unless those are given. */
  private clear({ parts: [fill, , from = number(0), to] }: Kind<"call">): void {
    const { listing } = this;
    const { memory, clearedDwords } = this.context;
    const cells = to && this.split(index({ kind: "name", role: "driver memory" }, binary("-", to, from)));
    const start = this.address(this.split(index((fill as Kind<"member">).parts[0], from)));
    if (to) this.skip(to);
    const count = cells
      ? (cells.offset * memory.cellBytes) / 4
      : clearedDwords - ((constantIn(from) as number) * memory.cellBytes) / 4;
    const keepsEdi = !this.context.mayUseEdi;
    listing.add(...(keepsEdi ? ["push edi"] : []), start === "ebp" ? "mov edi, ebp" : `lea edi, [${start}]`);
    listing.add(`mov ecx, ${count}`, "xor eax, eax", "rep stosd", ...(keepsEdi ? ["pop edi"] : []));
    listing.forget();
  }

  /** The counter is in ecx at the start of each trip. */
  private loop({ counter, parts: [from, below, body], isEntered }: Kind<"for">): void {
    const { listing, locals, stack } = this;
    const [again, test] = [listing.newLabel(), listing.newLabel()];
    const first = constantIn(from);
    if (first === undefined) this.int(from);
    listing.set("ecx", first === undefined ? "xchg eax, ecx" : first ? `mov ecx, ${first}` : "xor ecx, ecx");
    listing.forget();
    // A test of anything but a plain integer may change ecx, so the counter is then stored before it.
    const bound =
      below.kind === "binary" && below.operator === "+" && constantIn(below.parts[1]) === 1 ? below.parts[0] : below;
    const isPlain = this.analysis.isInt(below) && this.isAtHand(bound);
    // Two more mentions: the test, and one that keeps the counter's place until the loop ends.
    locals.count(counter, 2);
    const { operand } = locals.mention(counter, true);
    const [store, load] = [`mov ${operand}, ecx`, `mov ecx, ${operand}`];
    if (!isEntered) listing.add(`jmp ${test}`);
    else if (!isPlain) listing.add(store);
    listing.placeLoop(again);
    const start = listing.lines.length;
    listing.set("ecx", isPlain ? store : load, counter);
    const trip = (): void => {
      this.statement(body);
      if (listing.holder(counter) !== "ecx") listing.add(load);
      listing.add("inc ecx", ...(isEntered ? [] : [`${test}:`]), ...(isPlain ? [] : [store]));
      listing.forget();
      listing.note("ecx", counter);
      this.jumpIf(comparison("<", counter, below), true, again);
    };
    locals.inLoop(() => stack.inRegion(trip));
    if (!listing.lines.slice(start + 1).some((line) => line.includes(operand))) listing.lines[start] = "";
    locals.count(counter, -1);
    listing.forget();
  }

  private call({ parts: [helper, ...operands] }: Kind<"call">, isFloat: boolean): void {
    const { stack, listing, locals } = this;
    const { helperCalls } = this.context.shared;
    const invoke = (): void => {
      const known = helperCalls.get(helper as ExprName) ?? {
        label: this.context.labelOf(helper),
        depth: 0,
        localsStart: 0,
      };
      helperCalls.set(helper as ExprName, known);
      stack.grow(-operands.length);
      known.depth = Math.max(known.depth, stack.depth);
      known.localsStart = Math.max(known.localsStart, locals.end);
      stack.run(this.context.shared.call(known.label), Number(isFloat));
      listing.forget();
    };
    // A helper that calls others may have to empty the stack, so it must know how deep that is.
    const isLeaf = this.context.isLeaf(helper);
    if (isLeaf ? stack.depth + operands.length <= MOST_AT_START + 1 : !stack.depth) {
      for (const operand of operands) this.float(operand);
      return void invoke();
    }
    // There is no room for the operands, so the whole stack waits in memory.
    const given = operands.map((operand) => {
      this.float(operand);
      return this.spill();
    });
    const { depth } = stack;
    let result: ExprName | undefined;
    stack.setAside(() => {
      stack.grow(depth);
      const waiting = Array.from({ length: depth }, () => this.spill());
      for (const name of given) this.float(name);
      invoke();
      result = isFloat ? this.spill() : undefined;
      for (const name of waiting.toReversed()) this.float(name);
    });
    if (result) this.float(result);
  }
}
