// Turns lifted code into JavaScript once for all the uses of a unit. What is the same in all of them is folded away.

import { lifted } from "../../kernel/lifted.generated.ts";
import { OPERATORS } from "../../kernel/operators.ts";
import type {
  Constant,
  CountedLoop,
  KernelExpression,
  KernelFunction,
  KernelStatement,
  Reference,
} from "../../kernel/syntax.ts";
import { RUNAWAY } from "../../units/kit/machine.ts";
import { binary, choose } from "./algebra.ts";
import { type Globals, literal } from "./globals.ts";
import { assign, index, type Js, local, member, type Name, needsStatement, number, sequence } from "./js.ts";
import { NATIVES, writeOperation } from "./natives.ts";
import { callOutlined, isOutlined } from "./outline.ts";
import { constant, group, type Place, type Row, type Term, type Thing, term, valueIn } from "./terms.ts";

interface Scope {
  readonly things: Map<string, Thing>;
  readonly assigned: ReadonlySet<string>;
}

function assignedIn(steps: readonly KernelStatement[]): string[] {
  return steps.flatMap((step) => {
    if (step.kind === "if") return [...assignedIn(step.yes), ...assignedIn(step.no)];
    if (step.kind === "for") return assignedIn(step.body);
    return step.kind === "assign" && step.target.kind === "variable" ? step.target.name : [];
  });
}

export class Translator {
  private statements: Js[] = [];
  /** The calls of the unit that can reach the code that is being translated. */
  private active: readonly number[];
  /** Variables that are at hand, in case a longer expression has the same column. */
  readonly shortcuts: Term[] = [];

  constructor(
    readonly globals: Globals,
    private readonly callCount: number,
  ) {
    this.active = Array.from({ length: callCount }, (_, call) => call);
  }

  emit(statement: Js | undefined): void {
    if (statement) this.statements.push(statement);
  }

  /** The code that `build` emits, kept apart. */
  collect<Result>(build: () => Result, active = this.active): { code: Js; result: Result } {
    const outer = { statements: this.statements, active: this.active };
    [this.statements, this.active] = [[], active];
    const result = build();
    const code = sequence(this.statements);
    ({ statements: this.statements, active: this.active } = outer);
    return { code, result };
  }

  /** A constant, if the term is one for all calls that get here. */
  settled(value: Term): Term {
    const { column } = value;
    if (!column || value.js.kind === "number") return value;
    const first = column[this.active[0]];
    if (first !== undefined && this.active.every((call) => column[call] === first)) return constant(first);
    return value;
  }

  /** Holds a value in a local, so that later code cannot change it. */
  held(value: Term): Term {
    const known = this.settled(value);
    if (known.js.kind === "number") return known;
    const name = local();
    this.emit(assign(name, known.js));
    return term(name, known.column);
  }

  computed(apply: (...values: number[]) => number, write: (...operands: Js[]) => Js, given: readonly Term[]): Term {
    const operands = given.map((operand) => this.settled(operand));
    const column = Array.from({ length: this.callCount }, (_, call) => {
      const values = operands.map((operand) => valueIn(operand, call));
      return values.includes(undefined) ? undefined : apply(...(values as number[]));
    });
    return this.shortest(term(write(...operands.map(({ js }) => js)), column), operands);
  }

  /** One of `others` or of the shortcuts, if it has the same value in every call that gets here. */
  private shortest(value: Term, others: readonly Term[] = []): Term {
    const isLike = (other: Term): boolean =>
      this.active.every((call) => valueIn(value, call) !== undefined && valueIn(other, call) === valueIn(value, call));
    return this.settled([...others, ...this.shortcuts].find(isLike) ?? value);
  }

  operation(operator: keyof typeof OPERATORS, ...operands: Term[]): Term {
    // A packed player has no host to reset a voice, so it does not look out for runaways.
    const bound = operands[1] && valueIn(operands[1], 0);
    if (["<", "<=", ">"].includes(operator) && (bound as number) >= RUNAWAY) {
      return constant(Number(operator !== ">"));
    }
    return this.computed(
      OPERATORS[operator].apply,
      (...parts) => writeOperation(this.globals, operator, parts),
      operands,
    );
  }

  listOf(js: Js, lists?: readonly (readonly number[])[]): Row {
    return {
      kind: "row",
      length: () =>
        this.settled(
          term(
            member(js, "length"),
            lists?.map(({ length }) => length),
          ),
        ),
      at: (at) =>
        this.settled(
          term(
            index(js, at.js),
            lists?.map((list, call) => list[valueIn(at, call) as number]),
          ),
        ),
      handle: { js, from: (other) => this.listOf(other) },
    };
  }

  constant(value: Constant): Thing {
    if (typeof value === "number") return constant(value);
    if (Array.isArray(value)) return this.listOf(literal(value), new Array(this.callCount).fill(value));
    return group((name) => this.constant((value as Record<string, Constant>)[name]));
  }

  run({ parameters, body }: KernelFunction, operands: readonly Thing[]): Thing | undefined {
    const scope = { things: new Map(), assigned: new Set(assignedIn(body)) };
    for (const [at, name] of parameters.entries()) this.declare(name, operands[at], scope);
    return this.block(body, scope);
  }

  call(name: string, operands: readonly Thing[]): Thing | undefined {
    if (Object.hasOwn(NATIVES, name)) {
      return this.computed(
        NATIVES[name].apply,
        (...parts) => NATIVES[name].write(this.globals, ...parts),
        operands as Term[],
      );
    }
    const inline = this.collect(() => this.run(lifted.functions[name], operands));
    if (isOutlined(this, name, operands, inline)) {
      return callOutlined(this, name, operands, inline.result as Term | undefined);
    }
    this.emit(inline.code);
    return inline.result;
  }

  private declare(name: string, thing: Thing, { things, assigned }: Scope): void {
    if (thing.kind !== "term" || !assigned.has(name)) {
      things.set(name, thing.kind === "term" ? this.held(thing) : thing);
      return;
    }
    const variable = local();
    this.emit(assign(variable, this.settled(thing).js));
    things.set(name, variablePlace(variable));
  }

  private block(steps: readonly KernelStatement[], scope: Scope): Thing | undefined {
    let result: Thing | undefined;
    for (const step of steps) result = this.step(step, scope);
    return result;
  }

  private step(step: KernelStatement, scope: Scope): Thing | undefined {
    if (step.kind === "return") return this.thing(step.value, scope);
    if (step.kind === "if") {
      return this.branch(this.value(step.test, scope), (isYes) => this.block(isYes ? step.yes : step.no, scope));
    }
    if (step.kind === "declare") this.declare(step.name, this.thing(step.value, scope), scope);
    else if (step.kind === "assign") {
      this.emit((this.reference(step.target, scope) as Place).write(this.value(step.value, scope).js));
    } else if (step.kind === "zero") this.emit((this.thing(step.array, scope) as Row).zero?.());
    else if (step.kind === "for") this.loop(step, scope);
    else this.thing(step.value, scope);
    return undefined;
  }

  private branch(test: Term, arm: (isYes: boolean) => Thing | undefined): Thing | undefined {
    const reaching = (isYes: boolean): number[] =>
      this.active.filter((call) => valueIn(test, call) === undefined || Boolean(valueIn(test, call)) === isYes);
    const [forYes, forNo] = [reaching(true), reaching(false)];
    if (!forYes.length || !forNo.length) return arm(forYes.length > 0);
    const build = (isYes: boolean): Term | undefined => {
      const result = arm(isYes);
      return result && this.settled(result as Term);
    };
    const [yes, no] = [this.collect(() => build(true), forYes), this.collect(() => build(false), forNo)];
    if (!yes.result || !no.result) {
      this.emit(choose(test.js, yes.code, no.code));
      return undefined;
    }
    const [yesValue, noValue] = [yes.result, no.result];
    const result = local();
    if (needsStatement(yes.code) || needsStatement(no.code)) {
      this.emit({
        kind: "choose",
        parts: [
          test.js,
          sequence([yes.code, assign(result, yesValue.js)]),
          sequence([no.code, assign(result, noValue.js)]),
        ],
      });
    } else {
      this.emit(assign(result, choose(test.js, sequence([yes.code, yesValue.js]), sequence([no.code, noValue.js]))));
    }
    const column = Array.from({ length: this.callCount }, (_, call) => {
      const outcome = valueIn(test, call);
      return outcome === undefined ? undefined : valueIn(outcome ? yesValue : noValue, call);
    });
    return this.shortest(term(result, column));
  }

  private loop({ counter, from, below, body }: CountedLoop, scope: Scope): void {
    const [start, end] = [this.value(from, scope), this.held(this.value(below, scope))];
    const trips = binary("-", end.js, start.js);
    if (trips.kind === "number" && trips.value <= 1) {
      scope.things.set(counter, start);
      if (trips.value > 0) this.block(body, scope);
      return;
    }
    const name = local();
    scope.things.set(counter, term(name));
    this.emit({
      kind: "for",
      counter: name,
      parts: [start.js, end.js, this.collect(() => this.block(body, scope)).code],
    });
  }

  private reference(reference: Reference, scope: Scope): Thing {
    if (reference.kind === "variable") return scope.things.get(reference.name) as Thing;
    if (reference.kind === "element") {
      return (this.thing(reference.array, scope) as Row).at(this.value(reference.index, scope));
    }
    const owner = this.thing(reference.object, scope);
    return owner.kind === "group" ? owner.member(reference.name) : (owner as Row).length();
  }

  private value(expression: KernelExpression, scope: Scope): Term {
    return this.settled(this.thing(expression, scope) as Term);
  }

  private thing(expression: KernelExpression, scope: Scope): Thing {
    switch (expression.kind) {
      case "constant":
        return this.constant(expression.value);
      case "operation":
        return this.operation(expression.operator, ...expression.operands.map((operand) => this.value(operand, scope)));
      case "choose":
        return this.branch(this.value(expression.test, scope), (isYes) =>
          this.thing(isYes ? expression.yes : expression.no, scope),
        ) as Thing;
      case "call":
        return (
          this.call(
            expression.callee,
            expression.operands.map((operand) => this.thing(operand, scope)),
          ) ?? term(number(0))
        );
      case "pair": {
        const [first, second] = [expression.first, expression.second].map((part) => this.held(this.value(part, scope)));
        return group((name) => (name === "first" ? first : second));
      }
      default: {
        const thing = this.reference(expression, scope);
        return thing.kind === "place" ? this.held(thing.read()) : thing;
      }
    }
  }
}

export function variablePlace(name: Name): Place {
  return { kind: "place", read: () => term(name), write: (value) => assign(name, value) };
}
