// From the lines of a unit's body to its tree. It resolves names, and writes out each call of a `.function` in place.

import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import { nameFault } from "../../vm/definitions/check-declarations.ts";
import type { Body, BodyStatement, Formula, VariableUse } from "../../vm/definitions/definition.ts";
import type { FormulaOperation } from "../../vm/definitions/operations.ts";
import { findOperation, operationsWritten, recordOf } from "../../vm/definitions/operations.ts";
import { plural } from "../../vm/errors.ts";
import { parseNote, UniqueNames } from "../../vm/program/names.ts";
import { suggest } from "../../vm/suggest.ts";
import type { Origin } from "../diagnostics.ts";
import { checkLimit, Mistake } from "../diagnostics.ts";
import type { Scope, ScopedDirective } from "../expand/scope.ts";
import type { DefinitionHeading, FormulaLine, Word, WrittenFormula, WrittenName } from "../syntax/tree.ts";
import { pathOf } from "../syntax/tree.ts";
import { parseQuantity } from "../values/quantities.ts";
import type { Assembling } from "../values/stored-values.ts";
import type { Declared } from "./declarations.ts";

/** The body that is being read: the unit's own, or a function's in one of its calls. */
interface Activation {
  readonly scope: Scope;
  /** What each of its names stands for. */
  readonly names: Map<string, Formula>;
  /** The functions that are being called, outermost first. */
  readonly callers: readonly ScopedDirective[];
}

export class BodyBuilder {
  readonly locals: string[] = [];
  /** Where each part of the tree was written. */
  readonly origins = new Map<Formula | BodyStatement, Origin>();
  private readonly unique = new UniqueNames();
  /** The block that is being filled. */
  private block: BodyStatement[] = [];

  constructor(
    private readonly declared: Declared,
    private readonly context: Assembling,
  ) {
    for (const name of declared.names.values()) this.unique.take(name);
  }

  build(lines: ScopedDirective): Body {
    const names = new Map(
      [...this.declared.names].map(([written, name]): [string, Formula] => [written, { kind: "variable", name }]),
    );
    this.statements(lines, { scope: lines.scope, names, callers: [] }, "");
    return this.block;
  }

  private addLocal(wanted: string): VariableUse {
    this.locals.push(this.unique.take(wanted));
    return { kind: "variable", name: this.locals[this.locals.length - 1] };
  }

  private placed<Part extends Formula | BodyStatement>(part: Part, origin: Origin): Part {
    // A function can call another twice, and so on, so the limit must be seen before the tree is whole.
    checkLimit("unitWork", this.origins.size / 2, origin);
    this.origins.set(part, origin);
    return part;
  }

  /** Adds a body's lines to the current block. `prefix` goes before the names of its locals. */
  private statements(lines: ScopedDirective, activation: Activation, prefix: string): void {
    const { scope, names } = activation;
    const { report } = this.context;
    const own = formulaLinesOf(lines);
    for (const { text, span } of own.flatMap(nameSetBy)) {
      const fault = nameFault(text);
      if (fault) report.error(scope.at(span), fault);
      if (!names.has(text)) names.set(text, this.addLocal(prefix + text));
    }
    /** For each `if` and `for` that is open: where to go on after its `end`, and its second arm while that can still come. */
    const open: { line: FormulaLine; outer: BodyStatement[]; no?: BodyStatement[] }[] = [];
    for (const line of own) {
      const { content } = line;
      const origin = scope.at(line.span);
      const value = (term: WrittenFormula): Formula => report.attempt(() => this.formula(term, activation)) ?? ZERO;
      const startIf = (test: WrittenFormula): BodyStatement[] => {
        const [yes, no]: BodyStatement[][] = [[], []];
        this.add({ kind: "if", test: value(test), yes, no }, origin);
        this.block = yes;
        return no;
      };
      const inner = open.at(-1);
      if (content.kind === "set") {
        const target = value(content.target) as VariableUse;
        this.add({ kind: "set", target, value: value(content.value) }, origin);
      } else if (content.kind === "if") {
        open.push({ line, outer: this.block, no: startIf(content.test) });
      } else if (content.kind === "for") {
        const body: BodyStatement[] = [];
        const { name } = names.get(content.counter.text) as VariableUse;
        this.add({ kind: "for", counter: name, from: value(content.from), below: value(content.below), body }, origin);
        open.push({ line, outer: this.block });
        this.block = body;
      } else if (content.kind === "else" && inner?.no) {
        this.block = inner.no;
        inner.no = content.test && startIf(content.test);
      } else if (content.kind === "end" && inner) {
        this.block = inner.outer;
        open.pop();
      } else {
        report.error(
          origin,
          content.kind === "end" ? "this `end` closes nothing" : "this `else` has no `if`",
          content.kind === "end" ? "a unit ends with `.end`" : undefined,
        );
      }
    }
    for (const { line } of open)
      report.error(
        scope.at(line.span),
        `this \`${line.content.kind}\` has no \`end\``,
        "close it with a line that says `end`",
      );
    this.block = open[0]?.outer ?? this.block;
  }

  private add(statement: BodyStatement, origin: Origin): void {
    this.block.push(this.placed(statement, origin));
  }

  private formula(term: WrittenFormula, activation: Activation): Formula {
    const origin = activation.scope.at(term.span);
    if (term.kind === "numeral") return { kind: "number", value: this.numberOf(term, origin) };
    if (term.kind === "name") return this.placed(this.named(term, activation), origin);
    const isComparison = term.kind === "operation" && ["==", "!="].includes(term.operation);
    const operands = term.operands.map(
      (operand, at) =>
        (isComparison && this.choiceOf(term.operands[1 - at], operand, activation)) ||
        this.formula(operand, activation),
    );
    return this.placed(
      term.kind === "call"
        ? this.call(term.name, operands, activation)
        : { kind: "operation", operation: term.operation, operands },
      origin,
    );
  }

  /** In `shape == hard`, a choice of that setting comes before any other meaning but a variable. */
  private choiceOf(setting: WrittenFormula, choice: WrittenFormula, { names }: Activation): Formula | undefined {
    if (setting.kind !== "name" || choice.kind !== "name" || choice.index || names.has(choice.name.text))
      return undefined;
    const variable = names.get(setting.name.text);
    const { choices = [] } =
      this.declared.declarations.settings.find(({ name }) => variable?.kind === "variable" && name === variable.name) ??
      {};
    const value = choices.indexOf(choice.name.text.toLowerCase());
    return value < 0 ? undefined : { kind: "number", value };
  }

  private numberOf({ text, isNegative }: WrittenFormula & { kind: "numeral" }, origin: Origin): number {
    const amount = Number.isNaN(Number(text)) ? parseQuantity(text, this.context.calculator.bpm)?.amount : Number(text);
    if (amount === undefined) throw new Mistake(origin, `\`${text}\` has an unknown unit`, "a product needs its `*`");
    if (!Number.isFinite(amount)) throw new Mistake(origin, `\`${text}\` is too large`);
    return isNegative ? 0 - amount : amount;
  }

  /** A body's own names come first, then constants, the machine's names, the choices of settings, and notes. */
  private named({ name: word, index }: WrittenName, activation: Activation): Formula {
    const { scope, names } = activation;
    const { text } = word;
    const own = names.get(text);
    if (own?.kind === "variable") return { ...own, index: index && this.formula(index, activation) };
    const { calculator } = this.context;
    const constant = scope.lookUp(text) && calculator.quantity(calculator.evaluate(pathOf(word), scope)).amount;
    const operation = findOperation("name", text);
    const value = constant ?? (own || operation ? undefined : (this.anyChoice(word, scope) ?? parseNote(text)));
    if (!own && !operation && value === undefined) {
      const known = [
        ...names.keys(),
        ...scope.chain.flatMap(({ bindings }) => [...bindings.keys()]),
        ...operationsWritten("name"),
        ...this.declared.declarations.settings.flatMap(({ choices }) => choices),
      ];
      const hint = findOperation("call", text)
        ? `it is a function: \`${text}(…)\``
        : (suggest(text, known) ?? `set it first, or declare \`.operand ${text}\` or \`.state ${text}\``);
      throw new Mistake(scope.at(word.span), `there is nothing called \`${text}\``, hint);
    }
    if (index) throw new Mistake(scope.at(word.span), `\`${text}\` is not an array`);
    if (own) return { ...own };
    return value === undefined ? this.machineName(operation as FormulaOperation) : { kind: "number", value };
  }

  private anyChoice({ text, span }: Word, scope: Scope): number | undefined {
    const places = this.declared.declarations.settings.map(({ choices }) => choices.indexOf(text.toLowerCase()));
    const [place, other] = new Set(places.filter((each) => each >= 0));
    if (other === undefined) return place;
    throw new Mistake(
      scope.at(span),
      `more than one setting has the choice \`${text}\``,
      `write \`SETTING == ${text}\``,
    );
  }

  /** A function may read `rate` though the unit that calls it has an operand of that name. */
  private machineName(operation: FormulaOperation): Formula {
    const value = { pi: Math.PI, rate: SAMPLE_RATE }[operation as string];
    const isHidden = [...this.declared.names.values(), ...this.locals].includes(operation);
    return isHidden && value ? { kind: "number", value } : { kind: "operation", operation, operands: [] };
  }

  private call({ text, span }: Word, operands: readonly Formula[], activation: Activation): Formula {
    const { scope, callers } = activation;
    const origin = scope.at(span);
    const lines = scope.definition("function", text);
    const operation = findOperation("call", text);
    if (!lines && !operation) {
      throw new Mistake(
        origin,
        `there is no function called \`${text}\``,
        suggest(text, [...operationsWritten("call"), ...scope.definedNames("function")], "there are"),
      );
    }
    const arity = lines?.directive.heading?.inputs.length ?? recordOf(operation as FormulaOperation).arity;
    const folds = !lines && (operation === "min" || operation === "max") && operands.length > arity;
    if (operands.length !== arity && !folds)
      throw new Mistake(origin, `\`${text}\` takes ${plural(arity, "value")}, but is given ${operands.length}`);
    if (lines && callers.includes(lines)) throw new Mistake(origin, `\`${text}\` calls itself`);
    checkLimit("nesting", callers.length, origin);
    if (lines) return this.inline(lines, operands, callers, origin);
    const apply = (...given: Formula[]): Formula => ({
      kind: "operation",
      operation: operation as FormulaOperation,
      operands: given,
    });
    return folds ? operands.reduce((a, b) => apply(a, b)) : apply(...operands);
  }

  /** A function cannot set its caller's variables, so its statements can run ahead of the line that calls it. */
  private inline(
    lines: ScopedDirective,
    operands: readonly Formula[],
    callers: Activation["callers"],
    origin: Origin,
  ): Formula {
    const { name, inputs, outputs } = lines.directive.heading as DefinitionHeading;
    const assigned = formulaLinesOf(lines)
      .flatMap(nameSetBy)
      .map(({ text }) => text);
    const names = new Map<string, Formula>();
    inputs.forEach(({ text }, at) => {
      const given = operands[at];
      const isSimple = given.kind === "number" || (given.kind === "variable" && !given.index);
      names.set(text, isSimple && !assigned.includes(text) ? given : this.addLocal(`${name.text}_${text}`));
      if (names.get(text) !== given)
        this.add({ kind: "set", target: names.get(text) as VariableUse, value: given }, origin);
    });
    const [result] = outputs;
    if (!assigned.includes(result.text))
      throw new Mistake(lines.scope.at(result.span), `the result \`${result.text}\` is never set`);
    this.statements(lines, { scope: lines.scope, names, callers: [...callers, lines] }, `${name.text}_`);
    return { ...(names.get(result.text) as VariableUse) };
  }
}

/** Stands in for a formula whose mistake has been reported. */
const ZERO: Formula = { kind: "number", value: 0 };

function formulaLinesOf({ body = [] }: ScopedDirective): FormulaLine[] {
  return body.filter((line) => line.kind === "formula");
}

function nameSetBy({ content }: FormulaLine): Word[] {
  if (content.kind === "set") return [content.target.name];
  return content.kind === "for" ? [content.counter] : [];
}
