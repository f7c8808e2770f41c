// Finding what a name in the source refers to, and saying where the source leaves the subset.
import { relative } from "node:path";
import ts from "typescript";

export class SubsetError extends Error {}

export function placeOf(node: ts.Node): string {
  const file = node.getSourceFile();
  const { line } = file.getLineAndCharacterOfPosition(node.getStart());
  return `${relative(process.cwd(), file.fileName).replaceAll("\\", "/")}:${line + 1}`;
}

export function refuse(node: ts.Node, cause = "this is outside the subset that ticks keep to"): never {
  throw new SubsetError(`${placeOf(node)}: ${cause}: ${node.getText().split("\n")[0]}`);
}

/** Follows imports to the declaration itself. */
export function declarationOf(checker: ts.TypeChecker, name: ts.Identifier): ts.Declaration {
  const symbol = checker.getSymbolAtLocation(name);
  const original = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  return original?.valueDeclaration ?? refuse(name, "a tick cannot use this name");
}

export function isAtTopLevel(declaration: ts.Declaration): boolean {
  return ts.findAncestor(declaration.parent, ts.isFunctionLike) === undefined;
}

/** The `floor` of `Math.floor`. */
export function mathMember(node: ts.Node): string | undefined {
  return ts.isPropertyAccessExpression(node) && node.expression.getText() === "Math" ? node.name.text : undefined;
}

export function contains(node: ts.Node, test: (node: ts.Node) => boolean): boolean {
  return test(node) || Boolean(ts.forEachChild(node, (child) => contains(child, test)));
}
