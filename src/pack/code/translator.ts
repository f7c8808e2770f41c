// Turns a kernel into the packer's tree, once for all the runs of a unit. What is the same in all of them is folded away.

import { type Binding, Cell, List } from "../../kernel/bindings.ts";
import { Evaluator, type Loop, type Returned } from "../../kernel/evaluator.ts";
import { OPERATORS, type Operator } from "../../kernel/operators.ts";
import type { KernelFunction } from "../../kernel/syntax.ts";
import { binary, choose } from "./algebra.ts";
import type { Globals } from "./globals.ts";
import { isRunawayCheck, standIn } from "./stand-ins.ts";
import { constantTerm, PassableList, type Term, valueIn } from "./terms.ts";
import { assign, type Expr, local, member, needsStatement, sequence } from "./tree.ts";

export interface CellFacts {
  /** The field that the cell belongs to. A variable has none. */
  readonly label?: string;
  readonly isInt?: boolean;
  /** What is done to a value before it is stored, since the array may be wider than the field. */
  readonly conversion?: "fround" | "toInt";
}

export class Translator extends Evaluator<Term> {
  private statements: Expr[] = [];
  private readonly runs: readonly number[];
  /** The runs that can reach the code that is being translated. */
  private active: readonly number[];
  /** The innermost function that is being translated. */
  private running?: KernelFunction;
  /** Variables that are at hand, in case a longer expression has the same column. */
  readonly shortcuts: Term[] = [];

  constructor(
    readonly globals: Globals,
    runCount: number,
  ) {
    super();
    this.runs = [...Array(runCount).keys()];
    this.active = this.runs;
  }

  /** Writes to a field that nothing reads are dropped. */
  cellAt(place: Expr, { label, isInt, conversion }: CellFacts = {}): Cell<Term> {
    const write = (value: Term): void => {
      const isFit = !conversion || (conversion === "toInt" ? value.isInt : value.expr.kind === "number");
      const { expr } = isFit ? value : this.operate(conversion, value);
      if (!label || this.globals.isRead(label)) this.emit(assign(place, expr));
    };
    return new Cell<Term>(() => ({ expr: place, isInt }), write);
  }

  emit(statement: Expr): void {
    this.statements.push(statement);
  }

  /** Returns the code that `build` emits, in place of adding it. */
  collect<Result>(build: () => Result, active = this.active): { code: Expr; result: Result } {
    const outer = { statements: this.statements, active: this.active };
    [this.statements, this.active] = [[], active];
    const result = build();
    const code = sequence(this.statements);
    ({ statements: this.statements, active: this.active } = outer);
    return { code, result };
  }

  /** The term as a constant, if it has one value in all active runs. */
  folded(value: Term): Term {
    const first = valueIn(value, this.active[0]);
    const isConstant = first !== undefined && this.active.every((run) => valueIn(value, run) === first);
    return isConstant && value.expr.kind !== "number" ? constantTerm(first) : value;
  }

  protected override scalar(binding: Binding<Term>): Term {
    return this.folded(super.scalar(binding));
  }

  number(value: number): Term {
    return constantTerm(value);
  }

  list(items: readonly number[]): List<Term> {
    return this.listAt(this.globals.dialect.list(this.globals, items), Array(this.runs.length).fill(items));
  }

  /** The array `expr`, which has the items `lists[run]`. A shared helper does not know them. */
  listAt(expr: Expr, lists: readonly (readonly number[])[]): List<Term> {
    return new PassableList(expr, (array) => {
      const known = array === expr ? lists : undefined;
      const itemsAt = (at: Term): Term["column"] => known?.map((list, run) => list[valueIn(at, run) as number]);
      const length = (): Term =>
        this.folded({ expr: member(array, "length"), column: known?.map((list) => list.length) });
      const isCount = known?.flat().every((item) => item >= 0 && (item | 0) === item);
      return new List(length, (at) =>
        this.folded({ expr: { kind: "index", parts: [array, at.expr], isCount }, column: itemsAt(at) }),
      );
    });
  }

  override hold(value: Term): Term {
    const known = this.folded(value);
    if (known.expr.kind === "number") return known;
    const name = local();
    this.emit(assign(name, known.expr));
    return { ...known, expr: name };
  }

  variable(first: Term): Cell<Term> {
    const cell = this.cellAt(local());
    cell.write(this.folded(first));
    return cell;
  }

  operate(operator: Operator, a: Term, b?: Term): Term {
    if (b && isRunawayCheck(operator, b.expr)) return constantTerm(Number(operator !== ">"));
    const { apply, family } = OPERATORS[operator];
    const write = (parts: Expr[]): Expr =>
      standIn(this.globals.plan, operator, parts, this.running) ??
      this.globals.dialect.operation(this.globals, operator, parts, a.isInt, this.running);
    const result = this.computed(apply, write, b ? [a, b] : [a]);
    return family === "bitwise" && operator !== ">>>" ? { ...result, isInt: true } : result;
  }

  override call(name: string, operands: readonly Binding<Term>[]): Returned<Term> {
    const { natives } = this.globals.dialect;
    if (!Object.hasOwn(natives, name)) return super.call(name, operands);
    const { apply, write } = natives[name];
    return this.computed(apply, (parts) => write(this.globals, ...parts), operands as Term[]);
  }

  override run(kernel: KernelFunction, operands: readonly Binding<Term>[]): Returned<Term> {
    const outer = this.running;
    this.running = kernel;
    const result = super.run(kernel, operands);
    this.running = outer;
    return result;
  }

  /** An operation whose value is also worked out for each run in which its operands are known. */
  private computed(apply: (...values: number[]) => number, write: (parts: Expr[]) => Expr, given: Term[]): Term {
    const operands = given.map((operand) => this.folded(operand));
    const column = this.runs.map((run) => {
      const values = operands.map((operand) => valueIn(operand, run));
      return values.includes(undefined) ? undefined : apply(...(values as number[]));
    });
    return this.shortest({ expr: write(operands.map(({ expr }) => expr)), column }, operands);
  }

  /** One of `others` or of the shortcuts, if it has the same value in every active run. */
  private shortest(value: Term, others: readonly Term[] = []): Term {
    const isLike = (other: Term): boolean =>
      this.active.every((run) => valueIn(value, run) !== undefined && valueIn(other, run) === valueIn(value, run));
    return this.folded([...others, ...this.shortcuts].find(isLike) ?? value);
  }

  branch(test: Term, arm: (isYes: boolean) => Returned<Term>): Returned<Term> {
    const reaching = (isYes: boolean): number[] =>
      this.active.filter((run) => valueIn(test, run) === undefined || Boolean(valueIn(test, run)) === isYes);
    const [forYes, forNo] = [reaching(true), reaching(false)];
    if (!forYes.length || !forNo.length) return arm(forYes.length > 0);
    const build = (isYes: boolean): Term | undefined => {
      const result = arm(isYes);
      return result && this.scalar(result);
    };
    const { code: yesCode, result: yes } = this.collect(() => build(true), forYes);
    const { code: noCode, result: no } = this.collect(() => build(false), forNo);
    if (!yes || !no) return void this.emit(choose(test.expr, yesCode, noCode));
    const result = local();
    if (needsStatement(yesCode) || needsStatement(noCode)) {
      const arms = [
        sequence([yesCode, assign(result, yes.expr)]),
        sequence([noCode, assign(result, no.expr)]),
      ] as const;
      this.emit({ kind: "choose", parts: [test.expr, ...arms] });
    } else {
      this.emit(assign(result, choose(test.expr, sequence([yesCode, yes.expr]), sequence([noCode, no.expr]))));
    }
    const column = this.runs.map((run) => {
      const outcome = valueIn(test, run);
      return outcome === undefined ? undefined : valueIn(outcome ? yes : no, run);
    });
    return this.shortest({ expr: result, column });
  }

  loop({ from, below, body }: Loop<Term>): void {
    const end = this.hold(below);
    const trips = binary("-", end.expr, from.expr);
    if (trips.kind === "number" && trips.value <= 1) {
      if (trips.value > 0) body(from);
      return;
    }
    const counter = local();
    const isEntered = this.active.every((run) => (valueIn(from, run) as number) < (valueIn(end, run) as number));
    this.emit({
      kind: "for",
      counter,
      isEntered,
      parts: [from.expr, end.expr, this.collect(() => body({ expr: counter })).code],
    });
  }
}
