// In an unrolled player a unit's function returns its code as text. The player joins these for each instrument, once.
import { type Globals, READERS } from "../code/globals.ts";
import { type Expr, type Lambda, partsOf, raw, withParts } from "../code/tree.ts";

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
