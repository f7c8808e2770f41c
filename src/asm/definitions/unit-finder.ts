// Finds the unit that a line names, and builds each `.unit` when it is first needed.

import type { Unit } from "../../units/kit/define.ts";
import { unitsByName } from "../../units/registry.ts";
import type { MistakeReporter } from "../../vm/definitions/check-body.ts";
import { checkBody } from "../../vm/definitions/check-body.ts";
import type { Body, BodyStatement, Declarations, UnitDefinition } from "../../vm/definitions/definition.ts";
import { blocksOf, inOrderOfSetting, variablesOf } from "../../vm/definitions/definition.ts";
import type { OwnUnit } from "../../vm/definitions/own-unit.ts";
import { ownUnitOf, verifyDefinition } from "../../vm/definitions/own-unit.ts";
import { encodeBody } from "../../vm/definitions/stack-code.ts";
import { InputError } from "../../vm/errors.ts";
import { LIMITS } from "../../vm/program/limits.ts";
import { checkLimit, Mistake } from "../diagnostics.ts";
import type { Scope, ScopedDirective } from "../expand/scope.ts";
import type { DefinitionHeading } from "../syntax/tree.ts";
import type { Assembling } from "../values/stored-values.ts";
import { BodyBuilder } from "./body-builder.ts";
import { readDeclarations } from "./declarations.ts";

export class UnitFinder {
  private readonly built = new Map<ScopedDirective, OwnUnit>();

  constructor(private readonly context: Assembling) {}

  /** A `.unit` may take a built-in unit's name, so that a new one never breaks a file. */
  find(name: string, scope: Scope): Unit | undefined {
    const lines = scope.definition("unit", name);
    return lines ? this.unitOf(lines) : unitsByName.get(name.toLowerCase());
  }

  unitOf(lines: ScopedDirective): OwnUnit {
    const unit = this.built.get(lines) ?? buildUnit(lines, this.context);
    this.built.set(lines, unit);
    return unit;
  }
}

/** After a mistake it still gives a unit, of what could be read, so that its uses are checked and an editor knows it. */
function buildUnit(lines: ScopedDirective, context: Assembling): OwnUnit {
  const { report } = context;
  const heading = lines.scope.at((lines.directive.heading as DefinitionHeading).name.span);
  const errorsBefore = report.errorCount;
  const isSound = (): boolean =>
    report.errorCount === errorsBefore && !lines.body?.some(({ kind }) => kind === "broken");

  const declared = readDeclarations(lines, context);
  const builder = new BodyBuilder(declared, context);
  const body = report.attempt(() => builder.build(lines)) ?? [];
  const define = (tree: Body, parts: Declarations): UnitDefinition => ({
    ...parts,
    code: encodeBody(tree, variablesOf(parts)),
  });

  const unit = report.attempt(() => {
    if (!isSound()) return undefined;
    checkLimit("bodyNesting", depthOf(body), heading);
    const declarations = { ...declared.declarations, locals: inOrderOfSetting(builder.locals, body) };
    const reportMistake: MistakeReporter = (cause, at, hint) =>
      report.error((at && builder.origins.get(at)) ?? heading, cause, hint);
    checkBody(declarations, body, reportMistake);
    try {
      return isSound() ? verifyDefinition(define(body, declarations)) : undefined;
    } catch (error) {
      throw error instanceof InputError ? new Mistake(heading, error.message) : error;
    }
  });
  if (unit) return unit;
  const outputs = declared.declarations.outputs.slice(0, LIMITS.unitSignals.max);
  const silence = outputs.map(
    (name): BodyStatement => ({ kind: "set", target: { kind: "variable", name }, value: { kind: "number", value: 0 } }),
  );
  return ownUnitOf(define(silence, { ...declared.declarations, outputs, locals: [] }), silence, 0);
}

/** How deeply its blocks nest. It does not recurse, since it guards the steps that do. */
function depthOf(body: Body): number {
  let depth = 0;
  for (let level = body.flatMap(blocksOf); level.length; level = level.flat().flatMap(blocksOf)) depth++;
  return depth;
}
