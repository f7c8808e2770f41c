// In an unrolled player a unit's function returns its code as text. The player joins these for each instrument, once.
import { type Globals, READERS } from "../code/globals.ts";
import { type Expr, type ExprName, type Lambda, partsOf, raw, withParts } from "../code/tree.ts";
import { getOrMake } from "../plan/cache.ts";

/** These are the same for every voice and frame, so their values go into the text. */
const SETTLED = ["nextOperand", "nextState", "isStereo", "runsLeft"] as const;

export function inserted(node: Expr): Expr {
  return raw`\${${node}}`;
}

/** A function that returns the code of `unit` for one run, with that run's numbers in it. */
export function asText(unit: Lambda, globals: Globals): Lambda {
  // One node for each, so that the printer still sees where two places are the same.
  const settled = new Map<Expr, Expr>(SETTLED.map((role) => [globals.name(role), inserted(globals.name(role))]));
  const readers = new Set<Expr>(READERS.map((role) => globals.name(role)));
  const visit = (node: Expr): Expr => {
    if (node.kind === "call" && readers.has(node.parts[0])) return inserted(node);
    return settled.get(node) ?? withParts(node, partsOf(node).map(visit));
  };
  return { ...unit, isText: true, unseenGlobals: [globals.name("voice")], parts: [visit(unit.parts[0])] };
}

/** The globals that are free again once the player has written its code. */
const SPARE = ["driver text", "driver unit operand", "nextOperand", "isStereo", "nextState"] as const;

/** The same statements with globals for their locals, so that they need no function around them. */
export function outsideFunctions(statements: readonly Expr[], globals: Globals): Expr[] {
  const names = new Map<ExprName, ExprName>();
  const globalFor = (name: ExprName): ExprName =>
    name.role ? name : getOrMake(names, name, () => globals.name(SPARE[names.size] ?? `driver local ${names.size}`));
  const visit = (node: Expr): Expr => {
    if (node.kind === "name") return globalFor(node);
    if (node.kind === "lambda") return node;
    if (node.kind === "step") return { ...node, name: globalFor(node.name) };
    const inner = withParts(node, partsOf(node).map(visit));
    return inner.kind === "for" ? { ...inner, counter: globalFor(inner.counter) } : inner;
  };
  return statements.map(visit);
}
