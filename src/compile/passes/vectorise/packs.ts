// Chooses the values that are worked out side by side.
import { follows } from "../../ir/ir.ts";
import { type ExpressionForm, type Graph, isNode, type Node, type NodeInput } from "./dependencies.ts";

/** Fewer than this do not pay for moving values into lanes and out. */
const FEWEST_OPERATIONS = 5;

/** The nearest is not always the best: a signal that goes to two buses is more like its other side than itself. */
const PARTNERS_TRIED = 2;

export type Pack = readonly [Node, Node];

export function findPacks({ nodes }: Graph): Map<Node, Pack> {
  const twinsOf = new Map<Node, Pack>();
  const floats = nodes.filter(({ operands, local }) => operands.length && local?.type === "float");
  matchChains(floats, twinsOf);
  extendChains(floats, twinsOf);
  return twinsOf;
}

function unscaled(operand: NodeInput): NodeInput {
  return isNode(operand) && operand.scales ? unscaled(operand.scales) : operand;
}

/** How many are loads of a place and the next, which one instruction can do. */
function neighboursIn(pairs: readonly Pack[]): number {
  return pairs.filter(
    ([{ statement: a }, { statement: b }]) => a?.kind === "load" && b?.kind === "load" && follows(a.place, b.place),
  ).length;
}

/** From the last values back, so that the longest chains get their pick. */
function matchChains(nodes: readonly Node[], twinsOf: Map<Node, Pack>): void {
  function match(first: NodeInput, second: NodeInput, found = new Map<Node, Pack>()): Map<Node, Pack> {
    const a = unscaled(first);
    const b = unscaled(second);
    if (!isNode(a) || !isNode(b) || a === b || !a.operator) return found;
    if (twinsOf.has(a) || twinsOf.has(b) || found.has(a) || found.has(b)) return found;
    const twins: Pack = [a, b];
    found.set(a, twins).set(b, twins);
    for (let index = 0; index < a.operands.length; index++) match(a.operands[index], b.operands[index], found);
    return found;
  }

  const byShape = new Map<ExpressionForm, Node[]>();
  for (const node of nodes.filter(({ scales }) => !scales).sort((a, b) => b.rank - a.rank)) {
    if (!byShape.get(node.shape)?.push(node)) byShape.set(node.shape, [node]);
  }
  for (const alike of byShape.values()) {
    for (const [index, node] of alike.entries()) {
      if (twinsOf.has(node) || index === alike.length - 1) continue;
      const attempts = alike.slice(index + 1, index + 1 + PARTNERS_TRIED).map((other) => match(node, other));
      const best = attempts.reduce((most, found) => (found.size > most.size ? found : most), new Map<Node, Pack>());
      if ([...best.keys()].filter(({ operator }) => operator !== "load").length < 2 * FEWEST_OPERATIONS) continue;
      const pairs = [...new Set(best.values())];
      const swapped = pairs.map(([a, b]): Pack => [b, a]);
      const better = neighboursIn(swapped) > neighboursIn(pairs) ? swapped : pairs;
      for (const twins of better) twinsOf.set(twins[0], twins).set(twins[1], twins);
    }
  }
}

/** What is done to both of two twins costs nothing to do in their lanes, however little it is. */
function extendChains(nodes: readonly Node[], twinsOf: Map<Node, Pack>): void {
  const usersOf = new Map<NodeInput, Node[]>();
  for (const node of nodes) {
    for (const operand of node.operands) {
      if (isNode(operand) && !usersOf.get(operand)?.push(node)) usersOf.set(operand, [node]);
    }
  }
  const marry = (a: Node, b: Node): void => {
    const twins: Pack = [a, b];
    twinsOf.set(a, twins).set(b, twins);
  };
  const areTwins = (a: Node, b: Node): boolean => twinsOf.get(a)?.[0] === a && twinsOf.get(a)?.[1] === b;
  const areFree = (a: Node, b: Node): boolean =>
    a !== b && a.shape === b.shape && a.operator === b.operator && !twinsOf.has(a) && !twinsOf.has(b);
  const canPair = (a: NodeInput, b: NodeInput): boolean =>
    isNode(a) && isNode(b)
      ? a === b || areTwins(a, b) || (a.operator === "load" && areFree(a, b))
      : isNode(a) === isNode(b);

  for (const node of nodes) {
    const paired = node.operands.find((operand) => isNode(operand) && twinsOf.get(operand)?.[0] === operand);
    const partner = usersOf
      .get(twinsOf.get(paired as Node)?.[1] as Node)
      ?.find((user) => areFree(node, user) && node.operands.every((a, index) => canPair(a, user.operands[index])));
    if (!partner) continue;
    marry(node, partner);
    node.operands.forEach((a, index) => {
      const b = partner.operands[index];
      if (isNode(a) && isNode(b) && areFree(a, b)) marry(a, b);
    });
  }
}
