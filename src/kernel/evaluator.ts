// The one walk over a kernel. It resolves names, members and calls. A subclass says what a number is, and so what
// comes of the walk: statements of the IR, JavaScript, or a list of what the kernel touches.
import { Aggregate, type Binding, Cell, isScalar, List, RESULT_NAMES } from "./bindings.ts";
import { lifted } from "./lifted.generated.ts";
import type { Operator } from "./operators.ts";
import type { Constant, KernelBlock, KernelExpression, KernelFunction, KernelStatement, Reference } from "./syntax.ts";

/** What a function or an arm of a branch returns, if anything. */
export type Returned<Value> = Binding<Value> | undefined;

export interface Loop<Value> {
  readonly from: Value;
  readonly below: Value;
  /** The variables from outside that the body assigns. */
  readonly carried: readonly Cell<Value>[];
  readonly holdsLoop: boolean;
  body(counter: Value): void;
}

/** One call of a function. */
interface Activation<Value> {
  readonly names: Map<string, Binding<Value>>;
  readonly assigned: readonly string[];
}

export abstract class Evaluator<Value> {
  abstract number(value: number): Value;
  abstract list(items: readonly number[]): List<Value>;
  abstract operate(operator: Operator, a: Value, b?: Value): Value;
  /** Makes a variable that will be assigned. */
  abstract variable(first: Value): Cell<Value>;
  /** Evaluates each arm that can run, and merges what they return. */
  abstract branch(test: Value, arm: (isYes: boolean) => Returned<Value>): Returned<Value>;
  abstract loop(loop: Loop<Value>): void;

  /** Fixes a value that later statements must not change. That is needed only where a value is an expression. */
  hold(value: Value): Value {
    return value;
  }

  /** Inlines one of the lifted functions. */
  call(name: string, operands: readonly Binding<Value>[]): Returned<Value> {
    return this.run(lifted.functions[name], operands);
  }

  run({ place, parameters, body, assigned }: KernelFunction, operands: readonly Binding<Value>[]): Returned<Value> {
    const activation = { names: new Map(), assigned };
    for (let index = 0; index < parameters.length; index++)
      this.declare(parameters[index], operands[index], activation);
    try {
      return this.block(body, activation);
    } catch (error) {
      (error as Error).message += `\n  in ${place}`;
      throw error;
    }
  }

  constant(value: Constant): Binding<Value> {
    if (typeof value === "number") return this.number(value);
    if (Array.isArray(value)) return this.list(value);
    return new Aggregate((name) => this.constant((value as Record<string, Constant>)[name]));
  }

  /** Every number that is computed with passes through here. */
  protected scalar(binding: Binding<Value>): Value {
    if (isScalar(binding)) return binding;
    throw new Error("only numbers can be computed with, or chosen by a test that depends on the signal");
  }

  private declare(name: string, binding: Binding<Value>, { names, assigned }: Activation<Value>): void {
    if (!isScalar(binding)) names.set(name, binding);
    else names.set(name, assigned.includes(name) ? this.variable(binding) : this.hold(binding));
  }

  private block(statements: KernelBlock, activation: Activation<Value>): Returned<Value> {
    let result: Returned<Value>;
    for (const statement of statements) result = this.statement(statement, activation);
    return result;
  }

  private statement(statement: KernelStatement, activation: Activation<Value>): Returned<Value> {
    switch (statement.kind) {
      case "return":
        return this.expression(statement.value, activation);
      case "if":
        return this.branch(this.value(statement.test, activation), (isYes) =>
          this.block(isYes ? statement.yes : statement.no, activation),
        );
      case "declare":
        this.declare(statement.name, this.expression(statement.value, activation), activation);
        break;
      case "assign":
        expect(this.reference(statement.target, activation), Cell<Value>).write(
          this.value(statement.value, activation),
        );
        break;
      case "evaluate":
        this.expression(statement.value, activation);
        break;
      case "zero":
        expect(this.expression(statement.array, activation), List<Value>).zero?.();
        break;
      case "for":
        this.loop({
          from: this.value(statement.from, activation),
          below: this.value(statement.below, activation),
          carried: statement.carried.map((name) => activation.names.get(name) as Cell<Value>),
          holdsLoop: statement.holdsLoop,
          body: (counter) => {
            activation.names.set(statement.counter, counter);
            this.block(statement.body, activation);
          },
        });
    }
    return undefined;
  }

  private reference(reference: Reference, activation: Activation<Value>): Binding<Value> {
    if (reference.kind === "element") {
      return expect(this.expression(reference.array, activation), List<Value>).at(
        this.value(reference.index, activation),
      );
    }
    const owner = reference.kind === "member" ? this.expression(reference.object, activation) : undefined;
    if (owner instanceof List) return owner.length();
    const found = owner ? expect(owner, Aggregate<Value>).member(reference.name) : activation.names.get(reference.name);
    if (found === undefined) throw new Error(`there is no ${reference.kind} called ${reference.name}`);
    return found;
  }

  private value(expression: KernelExpression, activation: Activation<Value>): Value {
    return this.scalar(this.expression(expression, activation));
  }

  private expression(expression: KernelExpression, activation: Activation<Value>): Binding<Value> {
    switch (expression.kind) {
      case "constant":
        return this.constant(expression.value);
      case "operation": {
        const { operator, operands } = expression;
        return this.operate(
          operator,
          this.value(operands[0], activation),
          operands[1] && this.value(operands[1], activation),
        );
      }
      case "choose":
        return this.branch(this.value(expression.test, activation), (isYes) =>
          this.expression(isYes ? expression.yes : expression.no, activation),
        ) as Binding<Value>;
      case "call": {
        const operands = expression.operands.map((operand) => this.expression(operand, activation));
        return this.call(expression.callee, operands) ?? this.number(0);
      }
      case "results": {
        const values = expression.values.map((value) => this.hold(this.value(value, activation)));
        return new Aggregate((name) => values[RESULT_NAMES.indexOf(name)]);
      }
      default: {
        const binding = this.reference(expression, activation);
        return binding instanceof Cell ? this.hold(binding.read()) : binding;
      }
    }
  }
}

function expect<Kind>(binding: unknown, kind: abstract new (...operands: never[]) => Kind): Kind {
  if (binding instanceof kind) return binding;
  throw new Error(`this needs to be a ${kind.name}`);
}
