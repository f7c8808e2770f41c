// Turns a kernel into a JavaScript function. The interpreter needs that for a unit that was not written in TypeScript.

import type { Binding } from "./bindings.ts";
import { Aggregate, Cell, List, RESULT_NAMES, resultAt } from "./bindings.ts";
import type { Loop, Returned } from "./evaluator.ts";
import { Evaluator } from "./evaluator.ts";
import type { Operator } from "./operators.ts";
import { OPERATORS } from "./operators.ts";
import type { KernelFunction } from "./syntax.ts";

/** How many dimensions the frame's member at this path has, or undefined if it is an object. */
export type RankOf = (path: readonly string[]) => number | undefined;

/** A value is the name of a constant, or a number. Names from the kernel appear only as quoted strings. */
class ScriptWriter extends Evaluator<string> {
  readonly lines: string[] = [];
  private nameCount = 0;

  private define(text: string): string {
    const name = `v${this.nameCount++}`;
    this.lines.push(`let ${name} = ${text};`);
    return name;
  }

  place(text: string, rank: number): Binding<string> {
    if (!rank)
      return new Cell(
        () => this.define(text),
        (value) => this.lines.push(`${text} = ${value};`),
      );
    return new List(
      () => `${text}.length`,
      (index) => this.place(`${text}[${index}]`, rank - 1),
    );
  }

  member(path: readonly string[], rankOf: RankOf): Binding<string> {
    const rank = rankOf(path);
    if (rank === undefined) return new Aggregate((name) => this.member([...path, name], rankOf));
    return this.place(`frame${path.map((name) => `[${JSON.stringify(name)}]`).join("")}`, rank);
  }

  number(value: number): string {
    return `(${Object.is(value, -0) ? "-0" : value})`;
  }

  list(items: readonly number[]): List<string> {
    return this.place(`[${items}]`, 1) as List<string>;
  }

  operate(operator: Operator, a: string, b?: string): string {
    if (!/^\w/.test(operator)) return this.define(`+(${a} ${operator} ${b})`);
    return this.define(`${operator in Math ? `Math.${operator}` : `operators.${operator}.apply`}(${b ? [a, b] : a})`);
  }

  variable(first: string): Cell<string> {
    return this.place(this.define(first), 0) as Cell<string>;
  }

  branch(test: string, arm: (isYes: boolean) => Returned<string>): Returned<string> {
    const result = this.define("0");
    const returned = [true, false].map((isYes) => {
      this.lines.push(isYes ? `if (${test}) {` : "else {");
      const value = arm(isYes);
      this.lines.push(value === undefined ? "}" : `${result} = ${this.scalar(value)}; }`);
      return value;
    });
    return returned.includes(undefined) ? undefined : result;
  }

  loop({ from, below, body }: Loop<string>): void {
    const counter = this.define(from);
    this.lines.push(`for (; ${counter} < ${below}; ${counter}++) {`);
    body(counter);
    this.lines.push("}");
  }
}

/** Like a `tick`, the function returns a number, or several in an object that it uses again. */
export function toFunction(kernel: KernelFunction, rankOf: RankOf, resultCount: number): (frame: object) => unknown {
  const writer = new ScriptWriter();
  const result = writer.run(kernel, [writer.member([], rankOf)]) as Binding<string>;
  const stores = RESULT_NAMES.slice(0, resultCount).map(
    (name, output) => `results.${name} = ${resultAt(result, output)};`,
  );
  const ending = resultCount === 1 ? `return ${result};` : `${stores.join(" ")} return results;`;
  return new Function("operators", "results", `return (frame) => {\n${writer.lines.join("\n")}\n${ending}\n};`)(
    OPERATORS,
    {},
  );
}
