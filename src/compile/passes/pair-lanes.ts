// Works out two values of one shape at once, in the lanes of a vector: the sides of a stereo unit, partials, operators.
// Each lane goes through the same operations as before, so no bit changes.

import { EXPONENT_SHIFTER } from "../../units/kit/intrinsics.ts";
import type { Builder } from "../builder.ts";
import { type Block, isLocal, type Local, type PairOperator, type Place, type Statement, type Value } from "../ir.ts";
import type { ConstantPool } from "../things.ts";
import { removeDeadCode } from "./dead-code.ts";
import { Graph, isNode, type Node, type Operand } from "./dependencies.ts";

/** Fewer than this do not pay for moving values into lanes and out. */
const FEWEST_OPERATIONS = 5;

type Twins = readonly [Node, Node];

function unscaled(operand: Operand): Operand {
  return isNode(operand) && operand.scales ? unscaled(operand.scales) : operand;
}

/** From the last values back, so that the longest chains get their pick. */
function findTwins({ nodes }: Graph): Map<Node, Twins> {
  const twinsOf = new Map<Node, Twins>();

  function match(operands: Operand[], found: Twins[]): Twins[] {
    const [a, b] = operands.map(unscaled);
    if (!isNode(a) || !isNode(b) || a === b || !a.operator || twinsOf.has(a) || twinsOf.has(b)) return found;
    const twins: Twins = [a, b];
    twinsOf.set(a, twins).set(b, twins);
    found.push(twins);
    for (const [index, operand] of a.operands.entries()) match([operand, b.operands[index]], found);
    return found;
  }

  const waiting = new Map<number, Node>();
  const candidates = nodes.filter(
    ({ scales, operands, local }) => !scales && operands.length && local?.type === "float",
  );
  for (const node of candidates.sort((a, b) => b.rank - a.rank)) {
    if (twinsOf.has(node)) continue;
    const other = waiting.get(node.shape);
    waiting.set(node.shape, node);
    const found = other ? match([other, node], []) : [];
    if (found.filter(([{ operator }]) => operator !== "load").length >= FEWEST_OPERATIONS) continue;
    for (const twin of found.flat()) twinsOf.delete(twin);
  }
  return twinsOf;
}

/** Nothing that `block` sets may be read after it. */
export function pairLanes(block: Block, builder: Builder, pool: ConstantPool): Block {
  const graph = new Graph(block);
  const twinsOf = findTwins(graph);
  if (!twinsOf.size) return block;
  const out: Statement[] = [];
  const done = new Set<Node>();
  const vectors = new Map<Operand, Map<Operand, Local>>();

  function lanes(operator: PairOperator, operands: Value[], to = builder.local("pair")): Local {
    out.push({ kind: "lanes", to, operator, operands });
    return to;
  }

  function loadPair([place, second]: Place[]): Local {
    const to = builder.local("pair");
    out.push({ kind: "load", to, place, second });
    return to;
  }

  /** Emits the node, if that has not been done, so that its local holds its value. */
  function scalar(node: Node): Local {
    if (done.has(node)) return node.local as Local;
    done.add(node);
    const twins = twinsOf.get(node);
    if (twins && node.local?.type === "float") {
      return lanes(twins[0] === node ? "first" : "second", [vector(...twins)], node.local);
    }
    node.needs.forEach(scalar);
    if (node.statement) out.push(node.statement.kind === "store" ? storeOf(node.statement) : node.statement);
    return node.local as Local;
  }

  function storeOf(store: Statement & { kind: "store" }): Statement {
    const twins = isLocal(store.from) && store.from.type === "float" && twinsOf.get(graph.nodeOf(store.from));
    return twins ? { ...store, from: vector(...twins), lane: twins[0].local === store.from ? 0 : 1 } : store;
  }

  function vector(a: Operand, b: Operand): Local {
    const known = vectors.get(a) ?? new Map<Operand, Local>();
    vectors.set(a, known);
    if (!known.has(b)) known.set(b, buildVector(a, b));
    return known.get(b) as Local;
  }

  function buildVector(a: Operand, b: Operand): Local {
    if (!isNode(a) || !isNode(b)) return loadPair(pool.placesOf(a as number, b as number));
    const twins = twinsOf.get(a);
    const areTwins = twins?.[0] === a && twins[1] === b;
    if (a.operator === "load" && areTwins) {
      [...a.needs, ...b.needs].forEach(scalar);
      return loadPair(twins.map(({ statement }) => (statement as Statement & { kind: "load" }).place));
    }
    if (a !== b && (a.scales || b.scales)) return buildScaled(a, b);
    // What has no scalar form is worked out in lanes even with a stranger: a mask, or a value inside a choice.
    const needsLanes = a.operator && (a.local?.type !== "float" || !a.statement || !b.statement);
    if (!areTwins && !needsLanes) return lanes("join", [scalar(a), scalar(b)]);
    const operands = a.operands.map((operand, index) => vector(operand, b.operands[index]));
    if (a.operator === "powerOfTwo") operands.push(vector(EXPONENT_SHIFTER, EXPONENT_SHIFTER));
    return lanes(a.operator as PairOperator, operands);
  }

  function buildScaled(a: Node, b: Node): Local {
    const operator = (a.scales ? a : b).operator as PairOperator;
    const [[first, x], [second, y]] = [a, b].map((node): [Node, number] =>
      node.scales && node.operator === operator
        ? [node.scales, node.operands.find((operand) => !isNode(operand)) as number]
        : [node, operator === "*" ? 1 : 0],
    );
    return lanes(operator, [vector(first, second), vector(x, y)]);
  }

  for (const node of graph.nodes) if (!node.local) scalar(node);
  return removeDeadCode(out);
}
