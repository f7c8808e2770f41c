// Works out two values of one shape at once, in the lanes of a vector: the sides of a stereo unit, partials, operators.
// Each lane goes through the same operations as before, so no bit changes.

import { EXPONENT_SHIFTER } from "../../../kernel/intrinsics.ts";
import type { Builder } from "../../ir/builder.ts";
import { type Block, isLocal, type Local, type PairOperator, type Statement } from "../../ir/ir.ts";
import type { ConstantPool } from "../../specialise/memory.ts";
import { removeDeadCode } from "../dead-code.ts";
import { Graph, isNode, type Node, type NodeInput } from "./dependencies.ts";
import { LaneWriter } from "./lane-writer.ts";
import { findPacks, type Pack } from "./packs.ts";

/** Nothing that `block` sets may be read after it. */
export function vectorise(block: Block, builder: Builder, pool: ConstantPool): Block {
  const graph = new Graph(block);
  const twinsOf = findPacks(graph);
  if (!twinsOf.size) return block;
  const writer = new LaneWriter(builder, pool);
  new Pairing(graph, twinsOf, writer).emitAll();
  return removeDeadCode(writer.statements);
}

class Pairing {
  private readonly done = new Set<Node>();
  private readonly vectors = new Map<NodeInput, Map<NodeInput, Local>>();

  constructor(
    private readonly graph: Graph,
    private readonly twinsOf: ReadonlyMap<Node, Pack>,
    private readonly writer: LaneWriter,
  ) {}

  /** Each pair is worked out and stored where the earlier twin was, so that few values wait in registers. */
  emitAll(): void {
    const storeOf = new Map<Node | undefined, Node>();
    for (const node of this.graph.nodes) storeOf.set(this.storedBy(node), node);
    for (const node of this.graph.nodes) {
      const twins = this.floatTwinsOf(node);
      if (twins) this.vector(...twins);
      if (node.local) continue;
      const stores = this.floatTwinsOf(this.storedBy(node))?.flatMap((twin) => storeOf.get(twin) ?? []) ?? [];
      for (const store of stores) for (const need of store.needs) this.scalar(need);
      this.scalar(node);
      for (const store of stores) this.scalar(store);
    }
  }

  private floatTwinsOf(node: Node | undefined): Pack | undefined {
    return node?.local?.type === "float" ? this.twinsOf.get(node) : undefined;
  }

  private storedBy({ statement }: Node): Node | undefined {
    return statement?.kind === "store" && isLocal(statement.from) ? this.graph.nodeOf(statement.from) : undefined;
  }

  /** Emits the node, if that has not been done, so that its local holds its value. */
  private scalar(node: Node): Local {
    const { local, statement, needs } = node;
    if (this.done.has(node)) return local as Local;
    this.done.add(node);
    const twins = this.floatTwinsOf(node);
    if (twins) return this.writer.compute(twins[0] === node ? "first" : "second", [this.vector(...twins)], local);
    for (const need of needs) this.scalar(need);
    const stored = this.floatTwinsOf(this.storedBy(node));
    if (stored && statement?.kind === "store") {
      this.writer.store(statement.place, this.vector(...stored), stored[0].local === statement.from ? 0 : 1);
    } else if (statement) {
      this.writer.statements.push(statement);
    }
    return local as Local;
  }

  private vector(a: NodeInput, b: NodeInput): Local {
    const known = this.vectors.get(a) ?? new Map<NodeInput, Local>();
    this.vectors.set(a, known);
    if (!known.has(b)) known.set(b, this.buildVector(a, b));
    return known.get(b) as Local;
  }

  private buildVector(a: NodeInput, b: NodeInput): Local {
    if (!isNode(a) || !isNode(b)) return this.writer.constant(a as number, b as number);
    const twins = this.twinsOf.get(a);
    const areTwins = twins?.[0] === a && twins[1] === b;
    if (a.operator === "load" && areTwins) {
      for (const need of [...a.needs, ...b.needs]) this.scalar(need);
      return this.writer.load(twins.map(({ statement }) => (statement as Statement & { kind: "load" }).place));
    }
    if (a !== b && (a.scales || b.scales)) return this.buildScaled(a, b);
    // What has no scalar form is worked out in lanes even with a stranger: a mask, or a value inside a choice.
    const needsLanes = a.operator && (a.local?.type !== "float" || !a.statement || !b.statement);
    if (!areTwins && !needsLanes) return this.writer.compute("join", [this.scalar(a), this.scalar(b)]);
    const operands = a.operands.map((operand, index) => this.vector(operand, b.operands[index]));
    if (a.operator === "powerOfTwo") operands.push(this.vector(EXPONENT_SHIFTER, EXPONENT_SHIFTER));
    return this.writer.compute(a.operator as PairOperator, operands);
  }

  private buildScaled(a: Node, b: Node): Local {
    const operator = (a.scales ? a : b).operator as PairOperator;
    const [[first, x], [second, y]] = [a, b].map((node): [Node, number] =>
      node.scales && node.operator === operator
        ? [node.scales, node.operands.find((operand) => !isNode(operand)) as number]
        : [node, operator === "*" ? 1 : 0],
    );
    return this.writer.compute(operator, [this.vector(first, second), this.vector(x, y)]);
  }
}
