// Lifts every tick, the machine's routines and all that they call from TypeScript source.
import ts from "typescript";
import type { KernelFunction, Lifted, UnitBody } from "../../src/kernel/syntax.ts";
import type { LiftContext } from "./expressions.ts";
import { liftFunction } from "./functions.ts";
import { refuse } from "./source.ts";

const HOLDS_ROUTINES = /\/routines(\/[^/]+)?\.ts$/;

/** Ticks are found in `files` and what they import; routines are the functions of a file or folder called routines. */
export function lift(files: readonly string[]): Lifted {
  const program = ts.createProgram(files, { noLib: true, types: [], module: ts.ModuleKind.NodeNext });
  const bodies: Record<string, UnitBody> = {};
  const functions: Record<string, KernelFunction> = {};
  const declarations = new Map<string, ts.FunctionDeclaration>();

  const context: LiftContext = {
    checker: program.getTypeChecker(),
    helper(declaration) {
      const name = declaration.name?.text ?? refuse(declaration);
      const known = declarations.get(name);
      if (known && known !== declaration) refuse(declaration, "another helper has this name");
      if (known && !functions[name]) refuse(declaration, "a helper cannot call itself");
      declarations.set(name, declaration);
      functions[name] ??= liftFunction(context, declaration);
      return name;
    },
  };

  function liftRecord(record: ts.ObjectLiteralExpression): void {
    const member = (name: string): ts.Node => {
      const found = record.properties.find((property) => property.name?.getText() === name) ?? refuse(record);
      return ts.isPropertyAssignment(found) ? found.initializer : found;
    };
    const [name, tick] = [member("name"), member("tick")];
    if (!ts.isStringLiteral(name)) refuse(name, "a unit's name must be written out");
    if (!ts.isMethodDeclaration(tick) && !ts.isArrowFunction(tick)) {
      refuse(tick, "a tick must be written in its record");
    }
    const isSpent = record.properties.find((property) => property.name?.getText() === "isSpent");
    if (isSpent && !ts.isMethodDeclaration(isSpent)) refuse(isSpent, "`isSpent` must be a method");
    bodies[name.text] = { tick: liftFunction(context, tick), isSpent: isSpent && liftFunction(context, isSpent) };
  }

  function visit(node: ts.Node): void {
    if (ts.isCallExpression(node) && node.expression.getText() === "defineUnit") {
      const [record] = node.arguments;
      liftRecord(ts.isObjectLiteralExpression(record) ? record : refuse(record, "a record must be written out"));
    } else if (ts.isFunctionDeclaration(node) && HOLDS_ROUTINES.test(node.getSourceFile().fileName)) {
      context.helper(node);
    } else {
      ts.forEachChild(node, visit);
    }
  }

  program.getSourceFiles().forEach(visit);
  return { bodies, functions };
}
