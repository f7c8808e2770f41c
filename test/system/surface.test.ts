// What later releases must keep. A line may be added to these lists (`vitest -u`) or widened, but none may narrow or go.
import { readFileSync } from "node:fs";
import { posix, resolve } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { workspace } from "../support/command.ts";

const { name: PACKAGE, exports } = JSON.parse(readFileSync("package.json", "utf8"));
const entries = Object.entries(exports)
  .filter(([, { types }]) => types)
  .map(([path, files]) => ({ name: posix.join(PACKAGE, path), ...files }));

const program = ts.createProgram(
  entries.map(({ types }) => types),
  { module: ts.ModuleKind.NodeNext, strict: true, types: [] },
);
const checker = program.getTypeChecker();
const isKeyOf = (node) => ts.isTypeOperatorNode(node) && node.operator === ts.SyntaxKind.KeyOfKeyword;

/** Neither how a function takes its options apart nor where a union's names come from concerns its caller. */
function asSeenByCallers(_, node) {
  if (ts.isObjectBindingPattern(node)) return ts.factory.createIdentifier("_");
  if (!isKeyOf(node)) return node;
  return ts.factory.createTypeReferenceNode(checker.typeToString(checker.getTypeFromTypeNode(node)));
}

const printer = ts.createPrinter({ removeComments: true }, { substituteNode: asSeenByCallers });
const print = (node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()).replace(/\s+/g, " ");

const isOurs = (node) => !node.getSourceFile().fileName.includes("node_modules");
const isPublic = (node) => !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier);
const original = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const byName = (a, b) => (a.name < b.name ? -1 : Number(a.name > b.name));
const exportsOf = ({ types }) =>
  checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(types))).toSorted(byName);
const isValue = (symbol) =>
  original(symbol).flags & ts.SymbolFlags.Value && !ts.isTypeOnlyImportOrExportDeclaration(symbol.declarations[0]);

/** The declarations that a user can rely on. Inherited members count as a type's own, so bases are free to change. */
function partsOf(symbol, canBeConstructed) {
  if (!(symbol.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface))) return symbol.declarations;
  const constructors = (canBeConstructed && symbol.members.get(ts.InternalSymbolName.Constructor)?.declarations) || [];
  const members = checker.getPropertiesOfType(checker.getDeclaredTypeOfSymbol(symbol)).toSorted(byName);
  return [...constructors, ...members.flatMap(({ declarations }) => declarations)].filter(isOurs).filter(isPublic);
}

/** Every export, and every type that one of them mentions. */
function listDeclarations() {
  const exported = entries.flatMap(exportsOf);
  const values = new Set(exported.filter(isValue).map(original));
  const reached = new Set(exported.map(original));
  const follow = (node) => {
    const name = ts.isTypeReferenceNode(node) ? node.typeName : (node.exprName ?? node.qualifier);
    const symbol = name && original(checker.getSymbolAtLocation(name));
    if (symbol?.declarations.every(isOurs) && !(symbol.flags & ts.SymbolFlags.TypeParameter)) reached.add(symbol);
    if (!isKeyOf(node)) ts.forEachChild(node, follow);
  };
  const blocks = [];
  for (const symbol of reached) {
    const parts = partsOf(symbol, values.has(symbol));
    for (const part of parts) follow(part);
    const lines = parts.map((part) => `  ${print(part).replace(/^(export )?(declare )?/, "")}`);
    blocks.push([symbol.name, ...lines].join("\n"));
  }
  return blocks.sort();
}

test("the library's names and types are those on the list", async () => {
  const names = entries.map((entry) =>
    [`# ${entry.name}`, ...exportsOf(entry).map((each) => `${isValue(each) ? "" : "type "}${each.name}`)].join("\n"),
  );
  const text = [...names, "# Declarations", ...listDeclarations()].join("\n\n");
  await expect(`${text}\n`).toMatchFileSnapshot("surface/library.txt");
});

test.each(entries)("$name has the values that its types declare, and the manual names each", async (entry) => {
  const declared = exportsOf(entry)
    .filter(isValue)
    .map(({ name }) => name);
  expect(Object.keys(await import(resolve(entry.default))).sort()).toEqual(declared);
  const manual = readFileSync("docs/library.md", "utf8");
  expect(declared.filter((name) => !new RegExp(`\`(new )?${name}[\`(]`).test(manual))).toEqual([]);
});

test("the commands and their flags are those on the list", async () => {
  const { run } = workspace();
  const termsUnder = (heading, help) =>
    Array.from(
      help
        .split(`\n${heading}:\n`)[1]
        .split("\n\n")[0]
        .matchAll(/^ {2}(\S.*?)(?: {2}|$)/gm),
      ([, term]) => term,
    );
  const describe = (help) => [help.split("\n")[0], ...termsUnder("Options", help).sort()].join("\n  ");
  const overview = run("--help").stdout;
  const commands = termsUnder("Commands", overview)
    .map((term) => term.split(" ")[0])
    .filter((name) => name !== "help");
  const helps = [overview, ...commands.sort().map((name) => run(name, "--help").stdout)];
  await expect(`${helps.map(describe).join("\n\n")}\n`).toMatchFileSnapshot("surface/command.txt");
});
