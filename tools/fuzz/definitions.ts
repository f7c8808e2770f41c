// Programs with units of their own, and damage to those units that mostly gets past the verifier.
import { assemble } from "../../src/asm/assemble.ts";
import { survey } from "../../src/asm/survey.ts";
import type { Body, BodyStatement, Formula, UnitDefinition } from "../../src/vm/definitions/definition.ts";
import { blocksOf, inOrderOfSetting, variablesOf } from "../../src/vm/definitions/definition.ts";
import { OPERATION_NAMES, recordOf } from "../../src/vm/definitions/operations.ts";
import { isDefined } from "../../src/vm/definitions/own-unit.ts";
import { decodeBody, encodeBody } from "../../src/vm/definitions/stack-code.ts";
import type { Program } from "../../src/vm/program/program.ts";
import { randomDefinitionsPiece } from "../../test/support/random-definition.ts";
import { type Random, randomProgram } from "../../test/support/random-program.ts";
import { edgeNumber, mutateData } from "./mutate.ts";

/** A random body, or one of the library's among random built-in units. */
export function programWithOwnUnits(random: Random): Program {
  const seed = random.within(0, 1e6);
  if (random.within(0, 1)) return assemble(randomDefinitionsPiece([seed]).text).program;
  const library = [...survey('.include "units"').units.values()].filter(isDefined);
  return randomProgram(seed, { extras: [random.pick(library)] });
}

function otherFormula(random: Random, formula: Formula, variables: readonly string[]): Formula {
  const number = (): Formula => ({ kind: "number", value: random.pick([edgeNumber(random), -0, 0.5, -1]) });
  const operation = random.pick(OPERATION_NAMES);
  const given = formula.kind === "operation" && random.within(0, 1) ? formula.operands : [formula];
  const operands = Array.from({ length: recordOf(operation).arity }, (_, at) => given[at] ?? number());
  const applied: Formula = { kind: "operation", operation, operands };
  return random.pick([
    applied,
    applied,
    applied,
    applied,
    number(),
    { kind: "variable", name: random.pick(variables) },
  ]);
}

/** Each formula is changed with the chance `share`. Indices are changed more often, since they must stay inside. */
function withOtherFormulas(random: Random, body: Body, variables: readonly string[], share: number): Body {
  function inside<Part extends Formula>(formula: Part): Part {
    if (formula.kind === "operation") return { ...formula, operands: formula.operands.map((each) => change(each)) };
    return formula.kind === "variable" && formula.index ? { ...formula, index: change(formula.index, 0.3) } : formula;
  }
  function change(formula: Formula, chance = share): Formula {
    return random.fraction() < chance ? otherFormula(random, inside(formula), variables) : inside(formula);
  }
  return body.map((statement): BodyStatement => {
    const [first, second] = blocksOf(statement).map((block) => withOtherFormulas(random, block, variables, share));
    if (statement.kind === "set")
      return { ...statement, target: inside(statement.target), value: change(statement.value) };
    if (statement.kind === "if") return { ...statement, test: change(statement.test), yes: first, no: second };
    return { ...statement, from: change(statement.from), below: change(statement.below), body: first };
  });
}

export function withOtherDefinition(random: Random, program: Program): Program {
  const { units = [] } = program;
  const at = random.within(0, units.length - 1);
  const definition = units[at];
  const variables = variablesOf(definition);
  const body = withOtherFormulas(random, decodeBody(definition.code, variables), variables, random.pick([0.01, 0.05]));
  const other = random.within(0, 2)
    ? { ...definition, code: encodeBody(body, variables) }
    : mutateData(random, definition);
  return { ...program, units: units.with(at, other) };
}

/** As assembly would store it, with no unused local or constant. Its name is left out, since text may need another. */
export function normalisedDefinition(definition: UnitDefinition): UnitDefinition {
  const body = decodeBody(definition.code, variablesOf(definition));
  const locals = inOrderOfSetting(definition.locals, body);
  return { ...definition, name: "", locals, code: encodeBody(body, variablesOf({ ...definition, locals })) };
}
