// Superword-level vectorisation: two values that are computed in the same way become a pack, and are computed at once in
// the two lanes of a vector. Typical packs are the sides of a stereo unit, two partials, or two operators.
//
//   l = state.l * 0.5 + a          v = (state.l, state.r) * (0.5, 0.7) + join(a, b)
//   r = state.r * 0.7 + b    =>    (state.l, state.r) = v
//   state.l = l;  state.r = r
//
// Each lane goes through the same operations as before, so no bit changes.
import { EXPONENT_SHIFTER } from "../../../kernel/intrinsics.ts";
import {
  type Block,
  hasBlocks,
  isLocal,
  type Local,
  type PairOperator,
  type Statement,
  someWithin,
  walk,
  withBlocks,
} from "../../ir/ir.ts";
import type { PassContext } from "../context.ts";
import { removeDeadCode } from "../dead-code.ts";
import { Graph, isNode, type Node, type NodeInput } from "./dependencies.ts";
import { LaneWriter } from "./lane-writer.ts";
import { findPacks, type Pack } from "./packs.ts";
import { unrolled } from "./unroll.ts";

/** A loop with fewer operations gains less from lanes than its second copy costs to compile. */
const FEWEST_IN_A_LOOP = 12;

/** Nothing if it has no packs. What is left of the scalars is dead code. */
function packed(block: Block, { builder, pool }: PassContext): Block | undefined {
  const graph = new Graph(block);
  const packOf = findPacks(graph);
  if (!packOf.size) return undefined;
  const writer = new LaneWriter(builder, pool);
  new Vectoriser(graph, packOf, writer).emitAll();
  return writer.statements;
}

/** Lanes save arithmetic, but cost more than they save where they have to be gathered from memory. */
function isMostlyArithmetic(block: Block): boolean {
  const count = block.filter((statement) => statement.kind === "compute" && statement.type === "float").length;
  return count >= FEWEST_IN_A_LOOP && count > 4 * block.filter(({ kind }) => kind === "load").length;
}

/** The same, with vectors in its innermost loops. */
function withPackedLoops(block: Block, context: PassContext): Block {
  return block.flatMap((statement) => {
    if (!hasBlocks(statement)) return statement;
    const inner = withBlocks(statement, (each) => withPackedLoops(each, context));
    if (inner.kind !== "loop" || inner.body.some(holdsLoop) || !isMostlyArithmetic(inner.body)) return inner;
    return unrolled(inner, context.builder, (body) => packed(body, context)) ?? inner;
  });
}

function holdsLoop(outer: Statement): boolean {
  return someWithin(outer, ({ kind }) => kind === "loop");
}

export function vectorise(block: Block, context: PassContext): Block {
  const hasLoops = block.some(holdsLoop);
  const outer = packed(block, context);
  if (!outer && !hasLoops) return block;
  const vectorised = removeDeadCode(hasLoops ? withPackedLoops(outer ?? block, context) : (outer as Block));
  walk(vectorised, (each) => each.kind === "load" && each.second && context.cache.pair([each.place, each.second]));
  return vectorised;
}

class Vectoriser {
  private readonly done = new Set<Node>();
  private readonly vectors = new Map<NodeInput, Map<NodeInput, Local>>();

  constructor(
    private readonly graph: Graph,
    private readonly packOf: ReadonlyMap<Node, Pack>,
    private readonly writer: LaneWriter,
  ) {}

  /** Each pack is computed and stored where its earlier member was, so that few values wait in registers. */
  emitAll(): void {
    const storeOf = new Map<Node | undefined, Node>();
    for (const node of this.graph.nodes) storeOf.set(this.storedBy(node), node);
    for (const node of this.graph.nodes) {
      const pack = this.floatPackOf(node);
      if (pack) this.vector(...pack);
      if (node.local) continue;
      const stores = this.floatPackOf(this.storedBy(node))?.flatMap((member) => storeOf.get(member) ?? []) ?? [];
      for (const store of stores) for (const need of store.needs) this.scalar(need);
      this.scalar(node);
      for (const store of stores) this.scalar(store);
    }
  }

  private floatPackOf(node: Node | undefined): Pack | undefined {
    return node?.local?.type === "float" ? this.packOf.get(node) : undefined;
  }

  private storedBy({ statement }: Node): Node | undefined {
    return statement?.kind === "store" && isLocal(statement.from) ? this.graph.nodeOf(statement.from) : undefined;
  }

  /** Emits the node, if that has not been done, so that its local holds its value. */
  private scalar(node: Node): Local {
    const { local, statement, needs } = node;
    if (this.done.has(node)) return local as Local;
    this.done.add(node);
    const pack = this.floatPackOf(node);
    if (pack) return this.writer.compute(pack[0] === node ? "first" : "second", [this.vector(...pack)], local);
    for (const need of needs) this.scalar(need);
    const stored = this.floatPackOf(this.storedBy(node));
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
    const pack = this.packOf.get(a);
    const arePacked = pack?.[0] === a && pack[1] === b;
    if (a.operator === "load" && arePacked) {
      for (const need of [...a.needs, ...b.needs]) this.scalar(need);
      return this.writer.load(pack.map(({ statement }) => (statement as Statement & { kind: "load" }).place));
    }
    if (a !== b && (a.scaledFrom || b.scaledFrom)) return this.buildScaled(a, b);
    // A comparison's mask, or a value inside a choice, has no scalar to join, so it gets lanes even outside a pack.
    const needsLanes = a.operator && (a.local?.type !== "float" || !a.statement || !b.statement);
    if (!arePacked && !needsLanes) return this.writer.compute("join", [this.scalar(a), this.scalar(b)]);
    const operands = a.operands.map((operand, index) => this.vector(operand, b.operands[index]));
    if (a.operator === "powerOfTwo") operands.push(this.vector(EXPONENT_SHIFTER, EXPONENT_SHIFTER));
    return this.writer.compute(a.operator as PairOperator, operands);
  }

  private buildScaled(a: Node, b: Node): Local {
    const operator = (a.scaledFrom ? a : b).operator as PairOperator;
    const [[first, x], [second, y]] = [a, b].map((node): [Node, number] =>
      node.scaledFrom && node.operator === operator
        ? [node.scaledFrom, node.operands.find((operand) => !isNode(operand)) as number]
        : [node, operator === "*" ? 1 : 0],
    );
    return this.writer.compute(operator, [this.vector(first, second), this.vector(x, y)]);
  }
}
