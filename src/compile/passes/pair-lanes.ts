// Works out two values of one shape at once, in the lanes of a vector: the sides of a stereo unit, partials, operators.
// Each lane goes through the same operations as before, so no bit changes.

import { EXPONENT_SHIFTER } from "../../units/kit/intrinsics.ts";
import type { Builder } from "../builder.ts";
import { type Block, isLocal, type Local, type PairOperator, type Statement } from "../ir.ts";
import type { ConstantPool } from "../things.ts";
import { removeDeadCode } from "./dead-code.ts";
import { Graph, isNode, type Node, type Operand } from "./dependencies.ts";
import { LaneWriter } from "./lane-writer.ts";
import { findTwins, type Twins } from "./twins.ts";

/** Nothing that `block` sets may be read after it. */
export function pairLanes(block: Block, builder: Builder, pool: ConstantPool): Block {
  const graph = new Graph(block);
  const twinsOf = findTwins(graph);
  if (!twinsOf.size) return block;
  const writer = new LaneWriter(builder, pool);
  const done = new Set<Node>();
  const vectors = new Map<Operand, Map<Operand, Local>>();

  function floatTwinsOf(node: Node | undefined): Twins | undefined {
    return node?.local?.type === "float" ? twinsOf.get(node) : undefined;
  }

  function storedBy({ statement }: Node): Node | undefined {
    return statement?.kind === "store" && isLocal(statement.from) ? graph.nodeOf(statement.from) : undefined;
  }

  /** Emits the node, if that has not been done, so that its local holds its value. */
  function scalar(node: Node): Local {
    const { local, statement, needs } = node;
    if (done.has(node)) return local as Local;
    done.add(node);
    const twins = floatTwinsOf(node);
    if (twins) return writer.compute(twins[0] === node ? "first" : "second", [vector(...twins)], local);
    needs.forEach(scalar);
    const stored = floatTwinsOf(storedBy(node));
    if (stored && statement?.kind === "store") {
      writer.store(statement.place, vector(...stored), stored[0].local === statement.from ? 0 : 1);
    } else if (statement) {
      writer.statements.push(statement);
    }
    return local as Local;
  }

  function vector(a: Operand, b: Operand): Local {
    const known = vectors.get(a) ?? new Map<Operand, Local>();
    vectors.set(a, known);
    if (!known.has(b)) known.set(b, buildVector(a, b));
    return known.get(b) as Local;
  }

  function buildVector(a: Operand, b: Operand): Local {
    if (!isNode(a) || !isNode(b)) return writer.constant(a as number, b as number);
    const twins = twinsOf.get(a);
    const areTwins = twins?.[0] === a && twins[1] === b;
    if (a.operator === "load" && areTwins) {
      [...a.needs, ...b.needs].forEach(scalar);
      return writer.load(twins.map(({ statement }) => (statement as Statement & { kind: "load" }).place));
    }
    if (a !== b && (a.scales || b.scales)) return buildScaled(a, b);
    // What has no scalar form is worked out in lanes even with a stranger: a mask, or a value inside a choice.
    const needsLanes = a.operator && (a.local?.type !== "float" || !a.statement || !b.statement);
    if (!areTwins && !needsLanes) return writer.compute("join", [scalar(a), scalar(b)]);
    const operands = a.operands.map((operand, index) => vector(operand, b.operands[index]));
    if (a.operator === "powerOfTwo") operands.push(vector(EXPONENT_SHIFTER, EXPONENT_SHIFTER));
    return writer.compute(a.operator as PairOperator, operands);
  }

  function buildScaled(a: Node, b: Node): Local {
    const operator = (a.scales ? a : b).operator as PairOperator;
    const [[first, x], [second, y]] = [a, b].map((node): [Node, number] =>
      node.scales && node.operator === operator
        ? [node.scales, node.operands.find((operand) => !isNode(operand)) as number]
        : [node, operator === "*" ? 1 : 0],
    );
    return writer.compute(operator, [vector(first, second), vector(x, y)]);
  }

  const storeOf = new Map(graph.nodes.filter(storedBy).map((node) => [storedBy(node), node]));
  // Each pair is worked out and stored where the earlier twin was, so that few values wait in registers.
  for (const node of graph.nodes) {
    const twins = floatTwinsOf(node);
    if (twins) vector(...twins);
    if (node.local) continue;
    const stores = floatTwinsOf(storedBy(node))?.flatMap((twin) => storeOf.get(twin) ?? []) ?? [];
    for (const store of stores) store.needs.forEach(scalar);
    scalar(node);
    stores.forEach(scalar);
  }
  return removeDeadCode(writer.statements);
}
