// The code that defines each unit, cut out of the source with all that it uses, as plain JavaScript.
import ts from "typescript";
import { isAtTopLevel } from "../lift/source.ts";

export interface UnitSource {
  /** By the unit's name. */
  readonly units: ReadonlyMap<string, string>;
  /** What they use from `units/kit` and `kernel`. */
  readonly shared: string;
}

const DEFINING_MEMBERS = ["state", "conflict", "tick"];

/** The stretch of a node that JavaScript lacks, if there is one. */
function typeSyntax(node: ts.Node): [from: number, to: number] | undefined {
  if (node.kind === ts.SyntaxKind.ExportKeyword) return [node.getStart(), node.end + " ".length];
  if (ts.isTypeParameterDeclaration(node)) return [node.pos - "<".length, node.end + ">".length];
  if (!ts.isTypeNode(node)) return undefined;
  return [ts.isAsExpression(node.parent) ? node.parent.expression.end : node.pos - ":".length, node.end];
}

function asJavaScript(root: ts.Node): string {
  const { text } = root.getSourceFile();
  let from = root.getStart(undefined, true);
  let kept = "";
  function visit(node: ts.Node): void {
    const cut = typeSyntax(node);
    if (!cut) return void ts.forEachChild(node, visit);
    kept += text.slice(from, cut[0]);
    from = cut[1];
  }
  visit(root);
  return kept + text.slice(from, root.end);
}

/** The statements at the top of a file that `roots` use, directly or not. */
function usedBy(checker: ts.TypeChecker, roots: readonly ts.Node[]): Set<ts.Node> {
  const used = new Set<ts.Node>();
  function visit(node: ts.Node): void {
    if (ts.isTypeNode(node)) return;
    if (!ts.isIdentifier(node)) return void ts.forEachChild(node, visit);
    const symbol = checker.getShorthandAssignmentValueSymbol(node.parent) ?? checker.getSymbolAtLocation(node);
    const found = (symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol)
      ?.valueDeclaration;
    if (!found || !(ts.isFunctionDeclaration(found) || ts.isVariableDeclaration(found)) || !isAtTopLevel(found)) return;
    const statement = ts.isVariableDeclaration(found) ? found.parent.parent : found;
    if (used.has(statement)) return;
    used.add(statement);
    visit(statement);
  }
  roots.forEach(visit);
  return used;
}

function recordsIn(statement: ts.Statement): ts.ObjectLiteralExpression[] {
  const call = ts.isVariableStatement(statement) && statement.declarationList.declarations[0].initializer;
  const isUnit = call && ts.isCallExpression(call) && call.expression.getText() === "defineUnit";
  return isUnit ? call.arguments.filter(ts.isObjectLiteralExpression) : [];
}

/** Those that take one line stand together. */
function joined(texts: readonly string[]): string {
  const isBlock = (text = ""): boolean => /\n[}\]]/.test(text);
  return texts
    .map((text, index) => (index && (isBlock(text) || isBlock(texts[index - 1])) ? `\n${text}` : text))
    .join("\n");
}

export function unitSource(): UnitSource {
  const program = ts.createProgram(["src/units/registry.ts"], {
    noLib: true,
    types: [],
    module: ts.ModuleKind.NodeNext,
  });
  const checker = program.getTypeChecker();
  // A file comes after those that it imports, so a constant is declared before it is used.
  const statements = program.getSourceFiles().flatMap((file) => [...file.statements]);
  const isShared = (statement: ts.Node): boolean => /\/(kit|kernel)\//.test(statement.getSourceFile().fileName);
  const usedByAny = new Set<ts.Node>();

  const units = statements.flatMap(recordsIn).map(({ properties }): [string, string] => {
    const name = properties.find((member) => member.name?.getText() === "name") as ts.PropertyAssignment;
    const members = properties.filter((member) => DEFINING_MEMBERS.includes(member.name?.getText() ?? ""));
    const used = usedBy(checker, members);
    for (const statement of used) usedByAny.add(statement);
    const own = statements.filter((statement) => used.has(statement) && !isShared(statement));
    const record = `const unit = {\n${members.map((member) => `  ${asJavaScript(member)},\n`).join("")}};`;
    return [(name.initializer as ts.StringLiteral).text, joined([...own.map(asJavaScript), record])];
  });
  const shared = statements.filter((statement) => usedByAny.has(statement) && isShared(statement));
  return { units: new Map(units), shared: joined(shared.map(asJavaScript)) };
}
