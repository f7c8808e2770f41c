// Chooses the packs: the pairs of values that will share a vector.
import { follows } from "../../ir/ir.ts";
import { type ExpressionForm, type Graph, isNode, type Node, type NodeInput } from "./dependencies.ts";

/** A chain with fewer operations does not pay for moving values into lanes and out. */
const FEWEST_OPERATIONS = 3;

/** The next node of the same form is not always the best partner: with `outaux`, it is the same side for another bus. */
const PARTNERS_TRIED = 2;

export type Pack = readonly [Node, Node];

export function findPacks({ nodes }: Graph): Map<Node, Pack> {
  const packOf = new Map<Node, Pack>();
  const floats = nodes.filter(({ operands, local }) => operands.length && local?.type === "float");
  matchChains(floats, packOf);
  extendChains(floats, packOf);
  return packOf;
}

function unscaled(operand: NodeInput): NodeInput {
  return isNode(operand) && operand.scaledFrom ? unscaled(operand.scaledFrom) : operand;
}

/** How many packs load two adjacent places, which one instruction can do. */
function neighboursIn(pairs: readonly Pack[]): number {
  return pairs.filter(
    ([{ statement: a }, { statement: b }]) => a?.kind === "load" && b?.kind === "load" && follows(a.place, b.place),
  ).length;
}

/** Packs two chains of operations at a time. It starts from the deepest nodes, so the longest chains choose first. */
function matchChains(nodes: readonly Node[], packOf: Map<Node, Pack>): void {
  function match(first: NodeInput, second: NodeInput, found = new Map<Node, Pack>()): Map<Node, Pack> {
    const a = unscaled(first);
    const b = unscaled(second);
    if (!isNode(a) || !isNode(b) || a === b || !a.operator) return found;
    if (packOf.has(a) || packOf.has(b) || found.has(a) || found.has(b)) return found;
    const pack: Pack = [a, b];
    found.set(a, pack).set(b, pack);
    for (let index = 0; index < a.operands.length; index++) match(a.operands[index], b.operands[index], found);
    return found;
  }

  const byForm = new Map<ExpressionForm, Node[]>();
  for (const node of nodes.filter(({ scaledFrom }) => !scaledFrom).sort((a, b) => b.rank - a.rank)) {
    if (!byForm.get(node.form)?.push(node)) byForm.set(node.form, [node]);
  }
  for (const alike of byForm.values()) {
    for (const [index, node] of alike.entries()) {
      if (packOf.has(node) || index === alike.length - 1) continue;
      const attempts = alike.slice(index + 1, index + 1 + PARTNERS_TRIED).map((other) => match(node, other));
      const best = attempts.reduce((most, found) => (found.size > most.size ? found : most), new Map<Node, Pack>());
      if ([...best.keys()].filter(({ operator }) => operator !== "load").length < 2 * FEWEST_OPERATIONS) continue;
      const pairs = [...new Set(best.values())];
      const swapped = pairs.map(([a, b]): Pack => [b, a]);
      const better = neighboursIn(swapped) > neighboursIn(pairs) ? swapped : pairs;
      for (const pack of better) packOf.set(pack[0], pack).set(pack[1], pack);
    }
  }
}

/** Packs the users of a pack as well. Their operands are in lanes already, so even one operation pays. */
function extendChains(nodes: readonly Node[], packOf: Map<Node, Pack>): void {
  const usersOf = new Map<NodeInput, Node[]>();
  for (const node of nodes) {
    for (const operand of node.operands) {
      if (isNode(operand) && !usersOf.get(operand)?.push(node)) usersOf.set(operand, [node]);
    }
  }
  const addPack = (a: Node, b: Node): void => {
    const pack: Pack = [a, b];
    packOf.set(a, pack).set(b, pack);
  };
  const arePacked = (a: Node, b: Node): boolean => packOf.get(a)?.[0] === a && packOf.get(a)?.[1] === b;
  const areFree = (a: Node, b: Node): boolean =>
    a !== b &&
    a.form === b.form &&
    a.operator !== undefined &&
    a.operator === b.operator &&
    !packOf.has(a) &&
    !packOf.has(b);
  const canPair = (a: NodeInput, b: NodeInput): boolean =>
    isNode(a) && isNode(b)
      ? a === b || arePacked(a, b) || (a.operator === "load" && areFree(a, b))
      : isNode(a) === isNode(b);

  for (const node of nodes) {
    const paired = node.operands.find((operand) => isNode(operand) && packOf.get(operand)?.[0] === operand);
    const partner = usersOf
      .get(packOf.get(paired as Node)?.[1] as Node)
      ?.find((user) => areFree(node, user) && node.operands.every((a, index) => canPair(a, user.operands[index])));
    if (!partner) continue;
    addPack(node, partner);
    node.operands.forEach((a, index) => {
      const b = partner.operands[index];
      if (isNode(a) && isNode(b) && areFree(a, b)) addPack(a, b);
    });
  }
}
