// Runs lifted code on what is known of a program, and emits the part that has to wait for the signal.

import { lifted } from "../../kernel/lifted.generated.ts";
import type {
  Constant,
  CountedLoop,
  KernelExpression,
  KernelFunction,
  KernelStatement,
  Reference,
} from "../../kernel/syntax.ts";
import { type Builder, Variable } from "../ir/builder.ts";
import { isLocal, type Type, type Value } from "../ir/ir.ts";
import { Bundle, Cell, type ConstantPool, fixedSequence, isValue, Sequence, type Thing } from "./memory.ts";

const MOST_UNROLLED_TRIPS = { innermost: 16, outer: 2 };

type Names = Map<string, Thing | Variable>;

export class Specialiser {
  constructor(
    private readonly builder: Builder,
    private readonly pool: ConstantPool,
  ) {}

  tick(unitName: string, frame: Bundle): Thing | undefined {
    return this.run(lifted.ticks[unitName], [frame]);
  }

  isSpent(unitName: string, frame: Bundle): Value {
    return this.run(lifted.spentTests[unitName], [frame]) as Value;
  }

  call(name: string, operands: readonly Thing[]): Thing | undefined {
    const build = (): Thing | undefined => this.run(lifted.functions[name], operands);
    // Only what it is handed can lead a function to memory.
    return operands.every(isValue) ? this.builder.call(name, operands, build) : build();
  }

  constant(value: Constant): Thing {
    if (typeof value === "number") return value;
    if (!Array.isArray(value)) {
      return new Bundle(Object.fromEntries(Object.entries(value).map(([name, item]) => [name, this.constant(item)])));
    }
    if (value.every((item) => typeof item === "number")) return this.pool.sequence(value);
    return fixedSequence(value.map((item) => this.constant(item)));
  }

  private run({ place, parameters, body }: KernelFunction, operands: readonly Thing[]): Thing | undefined {
    const names: Names = new Map();
    for (let index = 0; index < parameters.length; index++) this.declare(parameters[index], operands[index], names);
    try {
      return this.block(body, names);
    } catch (error) {
      (error as Error).message += `\n  while compiling ${place}`;
      throw error;
    }
  }

  private declare(name: string, thing: Thing, names: Names): void {
    names.set(name, isValue(thing) ? this.builder.variable(thing) : thing);
  }

  private block(steps: readonly KernelStatement[], names: Names): Thing | undefined {
    let result: Thing | undefined;
    for (const step of steps) result = this.step(step, names);
    return result;
  }

  private step(step: KernelStatement, names: Names): Thing | undefined {
    switch (step.kind) {
      case "declare":
        this.declare(step.name, this.thing(step.value, names), names);
        return undefined;
      case "assign": {
        const target = this.reference(step.target, names);
        if (target instanceof Variable) this.builder.assign(target, this.value(step.value, names));
        else expect(target, Cell).write(this.value(step.value, names));
        return undefined;
      }
      case "evaluate":
        this.thing(step.value, names);
        return undefined;
      case "zero":
        expect(this.thing(step.array, names), Sequence).zero?.();
        return undefined;
      case "for":
        this.countedLoop(step, names);
        return undefined;
      case "if":
        return this.choose(step.test, names, (isYes) => this.block(isYes ? step.yes : step.no, names));
      case "return":
        return this.thing(step.value, names);
    }
  }

  private choose(test: KernelExpression, names: Names, arm: (isYes: boolean) => Thing | undefined): Thing | undefined {
    const condition = this.value(test, names);
    if (!isLocal(condition)) return arm(Boolean(condition));
    const result = this.builder.variable(0);
    let hasResult = false;
    const build = (isYes: boolean) => (): void => {
      const thing = arm(isYes);
      if (thing === undefined) return;
      hasResult = true;
      this.builder.assign(result, asValue(thing));
    };
    this.builder.branch(condition, build(true), build(false));
    return hasResult ? result.value : undefined;
  }

  private countedLoop(loop: CountedLoop, names: Names): void {
    const { builder } = this;
    const from = builder.convert(this.value(loop.from, names), "int");
    const below = this.value(loop.below, names);
    const mostTrips = loop.holdsLoop ? MOST_UNROLLED_TRIPS.outer : MOST_UNROLLED_TRIPS.innermost;
    if (!isLocal(from) && !isLocal(below) && below - from <= mostTrips) {
      for (let count = from; count < below; count++) {
        this.declare(loop.counter, count, names);
        this.block(loop.body, names);
      }
      return;
    }
    builder.branch(builder.compute("<", from, below), () => {
      const counter = builder.variable(from);
      names.set(loop.counter, counter);
      const carried = new Map<Variable, Type>([[counter, "int"]]);
      for (const name of loop.carried) carried.set(names.get(name) as Variable, "float");
      builder.loop(carried, () => {
        this.block(loop.body, names);
        builder.assign(counter, builder.compute("+", counter.value, 1));
        return builder.compute("<", counter.value, below);
      });
    });
  }

  private reference(reference: Reference, names: Names): Thing | Variable {
    if (reference.kind === "element") {
      return expect(this.thing(reference.array, names), Sequence).at(this.value(reference.index, names));
    }
    if (reference.kind === "member") {
      const owner = this.thing(reference.object, names);
      const member = owner instanceof Sequence ? owner.length : expect(owner, Bundle).members[reference.name];
      if (member === undefined) throw new Error(`there is no member called ${reference.name}`);
      return member;
    }
    const named = names.get(reference.name);
    if (named === undefined) throw new Error(`${reference.name} is used before it is declared`);
    return named;
  }

  private value(expression: KernelExpression, names: Names): Value {
    return asValue(this.thing(expression, names));
  }

  private thing(expression: KernelExpression, names: Names): Thing {
    switch (expression.kind) {
      case "constant":
        return this.constant(expression.value);
      case "operation": {
        const { operator, operands } = expression;
        const first = this.value(operands[0], names);
        return this.builder.compute(operator, first, operands.length > 1 ? this.value(operands[1], names) : undefined);
      }
      case "choose":
        return (
          this.choose(expression.test, names, (isYes) => this.thing(isYes ? expression.yes : expression.no, names)) ?? 0
        );
      case "call":
        return (
          this.call(
            expression.callee,
            expression.operands.map((item) => this.thing(item, names)),
          ) ?? 0
        );
      case "pair":
        return new Bundle({ first: this.value(expression.first, names), second: this.value(expression.second, names) });
      default: {
        const thing = this.reference(expression, names);
        if (thing instanceof Variable) return thing.value;
        return thing instanceof Cell ? thing.read() : thing;
      }
    }
  }
}

function asValue(thing: Thing): Value {
  if (isValue(thing)) return thing;
  throw new Error("only numbers can be computed with, or chosen by a test that depends on the signal");
}

function expect<Kind>(thing: Thing, kind: abstract new (...operands: never[]) => Kind): Kind {
  if (thing instanceof kind) return thing;
  throw new Error(`expected a ${kind.name.toLowerCase()}`);
}
