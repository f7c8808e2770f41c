// Partial evaluation: it runs a kernel on what is known of a program, and emits IR for what has to wait for the signal.

import type { Binding, List } from "../../kernel/bindings.ts";
import { isScalar } from "../../kernel/bindings.ts";
import type { Loop, Returned } from "../../kernel/evaluator.ts";
import { Evaluator } from "../../kernel/evaluator.ts";
import type { Operator } from "../../kernel/operators.ts";
import type { Variable } from "../ir/builder.ts";
import { Builder } from "../ir/builder.ts";
import type { Type, Value } from "../ir/ir.ts";
import { isLocal } from "../ir/ir.ts";
import { ConstantPool } from "./memory.ts";

const MOST_UNROLLED_TRIPS = { innermost: 16, outer: 2 };

export class Specialiser extends Evaluator<Value> {
  readonly builder: Builder;
  readonly pool: ConstantPool;

  constructor(sharesSubexpressions: boolean) {
    super();
    this.builder = new Builder(sharesSubexpressions);
    this.pool = new ConstantPool(this.builder);
  }

  number(value: number): Value {
    return value;
  }

  list(items: readonly number[]): List<Value> {
    return this.pool.list(items);
  }

  operate(operator: Operator, a: Value, b?: Value): Value {
    return this.builder.compute(operator, a, b);
  }

  variable(first: Value): Variable {
    return this.builder.variable(first);
  }

  override call(name: string, operands: readonly Binding<Value>[]): Returned<Value> {
    const inline = (): Returned<Value> => super.call(name, operands);
    // A function that is given only numbers cannot reach memory, so the same call again has the same result.
    return operands.every(isScalar) ? this.builder.call(name, operands as Value[], inline) : inline();
  }

  branch(test: Value, arm: (isYes: boolean) => Returned<Value>): Returned<Value> {
    if (!isLocal(test)) return arm(Boolean(test));
    const result = this.variable(0);
    let hasResult = false;
    const build = (isYes: boolean) => (): void => {
      const returned = arm(isYes);
      if (returned === undefined) return;
      hasResult = true;
      result.write(this.scalar(returned));
    };
    this.builder.branch(test, build(true), build(false));
    return hasResult ? result.value : undefined;
  }

  loop({ from, below, carried, holdsLoop, body }: Loop<Value>): void {
    const { builder } = this;
    const first = builder.convert(from, "int");
    if (!isLocal(first) && !isLocal(below) && below - first <= MOST_UNROLLED_TRIPS[holdsLoop ? "outer" : "innermost"]) {
      for (let count = first; count < below; count++) body(count);
      return;
    }
    builder.branch(builder.compute("<", first, below), () => {
      const counter = this.variable(first);
      const types = new Map<Variable, Type>([[counter, "int"]]);
      for (const variable of carried) types.set(variable as Variable, "float");
      builder.loop(types, () => {
        body(counter.value);
        counter.write(builder.compute("+", counter.value, 1));
        return builder.compute("<", counter.value, below);
      });
    });
  }
}
