// A block as a dependence graph, in which values that are computed in the same way get the same form.
import {
  type Block,
  forEachReadWithin,
  isLocal,
  type Local,
  localsSet,
  PAIRED_OPERATORS,
  type PairOperator,
  type Place,
  type Region,
  type Statement,
  type Value,
  walk,
} from "../../ir/ir.ts";
import { LocalTable } from "../../ir/local-table.ts";

export type NodeInput = Node | number;

/** How a value is computed, apart from its constants. `operands` are those of the first node that had this form. */
export interface ExpressionForm {
  readonly kind: string | undefined;
  readonly operands: readonly NodeInput[];
}

export interface Node {
  readonly local?: Local;
  /** Missing for what comes from outside the block, from inside a statement, or from an arm of a choice. */
  readonly statement?: Statement;
  /** Set if two such nodes can be worked out at once, from `operands`. */
  readonly operator?: PairOperator | "load";
  readonly operands: readonly NodeInput[];
  /** The nodes that its statement must come after. */
  readonly needs: readonly Node[];
  /** Its depth in the graph. Nodes of one form have one rank, so they never need each other. */
  readonly rank: number;
  readonly form: ExpressionForm;
  /**
   * Set if it only adds a constant to this node, or multiplies it by one. The other lane can add 0 or multiply by 1,
   * so it keeps this node's form.
   */
  readonly scaledFrom?: Node;
}

type Touch = Statement & { kind: "load" | "store" };

interface Access {
  readonly place: Place;
  readonly writes: boolean;
  readonly node: Node;
}

export function isNode(operand: NodeInput): operand is Node {
  return typeof operand === "object";
}

/** Constants have no form, so any two match. */
function formOfOperand(operand: NodeInput): ExpressionForm | undefined {
  return isNode(operand) ? operand.form : undefined;
}

/** Lanes run both arms of a choice, and a division costs more than the branch that would skip it. */
function isCheap(operator?: PairOperator): boolean {
  return operator !== undefined && operator !== "/";
}

/** The local that an `if` sets, if all it does is choose between two floats. */
function resultOfChoice(statement: Statement): Local | undefined {
  if (statement.kind !== "if") return undefined;
  const results = [statement.yes, statement.no].map((arm) => {
    const last = arm.at(-1);
    const isPlain = arm.slice(0, -1).every((inner) => isCheap(operatorOf(inner)) || resultOfChoice(inner));
    return isPlain && last?.kind === "copy" && last.to.type === "float" ? last.to : undefined;
  });
  return results[0] === results[1] ? results[0] : undefined;
}

const PAIRED: ReadonlySet<string> = new Set(PAIRED_OPERATORS);

function operatorOf(statement: Statement): PairOperator | undefined {
  if (statement.kind !== "compute" || statement.type !== "float") return undefined;
  return PAIRED.has(statement.operator) ? (statement.operator as PairOperator) : undefined;
}

export class Graph {
  /** One for each statement, in order. */
  readonly nodes: Node[] = [];
  private readonly byLocal = new LocalTable<Node>();
  private readonly formsByRank = new Map<number, ExpressionForm[]>();
  private readonly accesses = new Map<Region, Access[]>();
  /** The last statement with a `zero`, which may touch any region. */
  private barrier?: Node;

  constructor(block: Block) {
    for (const statement of block) this.nodes.push(this.nodeOfStatement(statement));
  }

  nodeOf(local: Local): Node {
    return this.byLocal.get(local) ?? this.leaf(local, []);
  }

  private leaf(local: Local, needs: readonly Node[]): Node {
    return this.create({ local, statement: undefined, operator: undefined, operands: [], needs });
  }

  private create(parts: Pick<Node, "local" | "statement" | "operator" | "operands" | "needs">): Node {
    const { local, statement, operator, operands, needs } = parts;
    let [rank, inputCount] = [0, 0];
    let input: Node | undefined;
    for (const before of operands.length ? operands : needs) {
      if (!isNode(before)) continue;
      rank = Math.max(rank, before.rank + 1);
      input = before;
      inputCount++;
    }
    const scaledFrom = (operator === "+" || operator === "*") && inputCount === 1 ? input : undefined;
    // An index is never packed, so how it was reached need not set its users apart.
    const isIndex = statement?.kind === "compute" && statement.type === "int";
    if (isIndex) rank--;
    const kind = statement?.kind === "load" ? statement.place.storage : operator;
    const form = scaledFrom?.form ?? this.formOf(kind, isIndex ? [] : operands, rank);
    const node = { local, statement, operator, operands, needs, rank: scaledFrom?.rank ?? rank, form, scaledFrom };
    if (local) this.byLocal.set(local, node);
    return node;
  }

  private formOf(kind: string | undefined, operands: readonly NodeInput[], rank: number): ExpressionForm {
    const alike = this.formsByRank.get(rank) ?? [];
    const known = alike.find(
      (form) =>
        form.kind === kind &&
        form.operands.length === operands.length &&
        operands.every((operand, index) => formOfOperand(operand) === formOfOperand(form.operands[index])),
    );
    if (known) return known;
    const form = { kind, operands };
    alike.push(form);
    this.formsByRank.set(rank, alike);
    return form;
  }

  private operandOf(value: Value): NodeInput {
    return isLocal(value) ? this.nodeOf(value) : value;
  }

  private nodeOfStatement(statement: Statement): Node {
    if (statement.kind === "compute") return this.computation(statement, statement);
    if (statement.kind === "load" || statement.kind === "store") return this.access(statement);
    const inner = localsSet([statement]);
    if (statement.kind === "if" && resultOfChoice(statement) && this.hasPairedTests(statement, inner)) {
      return this.choice(statement, statement, this.readsFromOutside(statement, inner));
    }
    return this.opaque(statement, inner);
  }

  /** The node of a statement that cannot be vectorised. `inner` are the locals that it sets. */
  private opaque(statement: Statement, inner: ReadonlySet<Local>): Node {
    const needs: Node[] = [];
    for (const local of inner) if (this.byLocal.has(local)) needs.push(this.nodeOf(local));
    needs.push(...this.readsFromOutside(statement, inner));
    const touched: Touch[] = [];
    let isBarrier = false;
    walk([statement], (part) => {
      isBarrier ||= part.kind === "zero";
      if (part.kind === "load" || part.kind === "store") touched.push(part);
    });
    if (isBarrier) needs.push(...this.nodes);
    else for (const touch of touched) this.addConflicts(touch, needs);
    if (this.barrier) needs.push(this.barrier);

    const node = this.create({ local: undefined, statement, operator: undefined, operands: [], needs });
    if (isBarrier) this.barrier = node;
    for (const touch of touched) this.noteAccess(touch, node);
    for (const local of inner) this.leaf(local, [node]);
    return node;
  }

  private access(statement: Touch): Node {
    const needs = this.readsFromOutside(statement);
    this.addConflicts(statement, needs);
    if (this.barrier) needs.push(this.barrier);
    const local = statement.kind === "load" ? statement.to : undefined;
    const operator = local?.type === "float" ? "load" : undefined;
    const node = this.create({ local, statement, operator, operands: [], needs });
    this.noteAccess(statement, node);
    return node;
  }

  private noteAccess({ kind, place }: Touch, node: Node): void {
    const access = { place, writes: kind === "store", node };
    if (!this.accesses.get(place.region)?.push(access)) this.accesses.set(place.region, [access]);
  }

  private addConflicts({ kind, place }: Touch, needs: Node[]): void {
    for (const other of this.accesses.get(place.region) ?? []) {
      const overlaps = other.place.address !== place.address || other.place.offset === place.offset;
      if (overlaps && (kind === "store" || other.writes)) needs.push(other.node);
    }
  }

  private readsFromOutside(statement: Statement, inner?: ReadonlySet<Local>): Node[] {
    const nodes: Node[] = [];
    forEachReadWithin(statement, (local) => {
      if (!inner?.has(local)) nodes.push(this.nodeOf(local));
    });
    return nodes;
  }

  private computation(compute: Statement & { kind: "compute" }, statement?: Statement): Node {
    const operands = compute.operands.map((value) => this.operandOf(value));
    return this.create({
      local: compute.to,
      statement,
      operator: operatorOf(compute),
      operands,
      needs: operands.filter(isNode),
    });
  }

  /** Only a comparison of floats gives a mask for both lanes. */
  private hasPairedTests(choice: Statement, inner: ReadonlySet<Local>): boolean {
    let allAre = true;
    walk([choice], (part) => {
      if (part.kind === "if") allAre &&= inner.has(part.test) || Boolean(this.byLocal.get(part.test)?.operator);
    });
    return allAre;
  }

  private choice(choice: Statement & { kind: "if" }, statement?: Statement, needs: readonly Node[] = []): Node {
    const arms = [choice.yes, choice.no].map((arm) => {
      for (const inner of arm) {
        if (inner.kind === "compute") this.computation(inner);
        if (inner.kind === "if") this.choice(inner);
      }
      return this.operandOf((arm.at(-1) as Statement & { kind: "copy" }).from);
    });
    const operands = [...arms, this.nodeOf(choice.test)];
    return this.create({ local: resultOfChoice(choice), statement, operator: "select", operands, needs });
  }
}
