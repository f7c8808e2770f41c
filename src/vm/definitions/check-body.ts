// The rules of a unit's body. The verifier refuses a body that breaks one, and the assembler shows where it does.

import { pastLimit } from "../program/limits.ts";
import { Intervals } from "./bounds.ts";
import type { Body, BodyStatement, Declarations, Formula, VariableUse } from "./definition.ts";
import { formulasOf, subformulasOf, variablesOf } from "./definition.ts";
import { recordOf } from "./operations.ts";

/** `at` is the part that is wrong. It is absent for a mistake of the whole unit. */
export type MistakeReporter = (cause: string, at?: Formula | BodyStatement, hint?: string) => void;

/** Returns the most steps that one call of the body can take. */
export function checkBody(declarations: Declarations, body: Body, report: MistakeReporter): number {
  const checker = new BodyChecker(declarations, report);
  const { inputs, outputs, operands, settings, state } = declarations;
  const set = new Set([...inputs, ...[...operands, ...settings, ...state].map(({ name }) => name)]);
  const work = checker.block(body, set);
  for (const name of outputs.filter((output) => !set.has(output))) {
    report(
      `the output \`${name}\` is ${checker.assigned.has(name) ? "not set on every path" : "never set"}`,
      undefined,
      checker.assigned.has(name) ? SET_IT_FIRST : `add a line such as \`${name} = 0\``,
    );
  }
  const excess = pastLimit("unitWork", work);
  if (excess) report(excess);
  return work;
}

const SET_IT_FIRST = "set it before the `if` or the loop, or in both arms of the `if`";

class BodyChecker {
  readonly assigned = new Set<string>();
  /** Those that were read before they were set. Only the first such place is reported. */
  private readonly unset = new Set<string>();
  private readonly counters = new Set<string>();
  private readonly intervals: Intervals;
  private readonly variables: ReadonlySet<string>;

  constructor(
    private readonly declarations: Declarations,
    private readonly report: MistakeReporter,
  ) {
    this.intervals = new Intervals(declarations);
    this.variables = new Set(variablesOf(declarations));
  }

  /** `set` holds the variables that certainly have a value, and gains those that the block gives one. */
  block(body: Body, set: Set<string>): number {
    return body.reduce((work, statement) => work + this.statement(statement, set), 0);
  }

  private statement(statement: BodyStatement, set: Set<string>): number {
    const work = formulasOf(statement).reduce((sum, formula) => sum + this.formula(formula, set), 1);
    if (statement.kind === "for") return work + this.loop(statement, set);
    if (statement.kind === "set") {
      this.target(statement.target);
      set.add(statement.target.name);
      return work;
    }
    const [yes, no] = [new Set(set), new Set(set)];
    // Both arms count, since both are compiled.
    const arms = this.block(statement.yes, yes) + this.block(statement.no, no);
    for (const name of yes) if (no.has(name)) set.add(name);
    return work + arms;
  }

  private loop(loop: BodyStatement & { kind: "for" }, set: ReadonlySet<string>): number {
    const { counter } = loop;
    if (set.has(counter) || this.assigned.has(counter) || !this.declarations.locals.includes(counter)) {
      this.report(`\`${counter}\` is already in use, so it cannot count this loop`, loop);
    }
    this.counters.add(counter);
    return this.intervals.inLoop(loop, (trips) => {
      if (!trips) {
        this.report(
          "this loop has no bound that is known beforehand",
          loop,
          "make its ends from numbers, operands and settings, or put them in `clamp`",
        );
      }
      return (trips ?? 1) * (1 + this.block(loop.body, new Set([...set, counter])));
    });
  }

  private target(target: VariableUse): void {
    const { name } = target;
    const isNamed = (each: { name: string }): boolean => each.name === name;
    const { operands, settings } = this.declarations;
    const fixed = this.counters.has(name)
      ? "a loop's counter"
      : operands.some(isNamed)
        ? "an operand"
        : settings.some(isNamed) && "a setting";
    if (fixed)
      this.report(`\`${name}\` is ${fixed}, so it cannot be set`, target, "give the new value a name of its own");
    this.checkIndexing(target);
    this.assigned.add(name);
  }

  private checkIndexing(use: VariableUse): void {
    const isArray = this.declarations.state.some(({ name, length }) => name === use.name && length);
    if (isArray && !use.index)
      this.report(`\`${use.name}\` is an array, so it needs an index`, use, `write \`${use.name}[0]\``);
    if (!isArray && use.index)
      this.report(`\`${use.name}\` is not an array`, use, `declare one as \`.state ${use.name}[100]\``);
  }

  private formula(formula: Formula, set: ReadonlySet<string>): number {
    if (formula.kind === "variable") {
      const { name } = formula;
      const hint = this.assigned.has(name)
        ? SET_IT_FIRST
        : `to keep it from the last frame, declare \`.state ${name}\``;
      if (this.counters.has(name) && !set.has(name))
        this.report(`the counter \`${name}\` is read outside its loop`, formula);
      else if (set.has(name)) this.checkIndexing(formula);
      else if (!this.unset.has(name)) {
        this.unset.add(name);
        this.report(`\`${name}\` is read before it is set`, formula, hint);
      }
    } else if (
      formula.kind === "operation" &&
      recordOf(formula.operation).form === "name" &&
      this.variables.has(formula.operation)
    ) {
      // Text could not write this, since the name would mean the variable.
      this.report(`the unit has a \`${formula.operation}\` of its own, which hides the machine's`, formula);
    }
    return subformulasOf(formula).reduce((work, part) => work + this.formula(part, set), 1);
  }
}
