// A block as a graph of what must come before what. Values that are worked out in the same way get the same shape.
import {
  allReadsOf,
  type Block,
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
} from "../ir.ts";

export type Operand = Node | number;

export interface Node {
  readonly local?: Local;
  /** Missing for what comes from outside the block, from inside a statement, or from an arm of a choice. */
  readonly statement?: Statement;
  /** Set if two such nodes can be worked out at once, from `operands`. */
  readonly operator?: PairOperator | "load";
  readonly operands: readonly Operand[];
  /** All that its statement has to come after. */
  readonly needs: readonly Node[];
  /** Above that of all it needs, so nodes of one shape never need each other. */
  readonly rank: number;
  readonly shape: number;
  /** What it adds a constant to or multiplies by one. It has that node's shape, since the other lane can add 0. */
  readonly scales?: Node;
}

interface Access {
  readonly place: Place;
  readonly writes: boolean;
  readonly node: Node;
}

export function isNode(operand: Operand): operand is Node {
  return typeof operand === "object";
}

/** The local that an `if` sets, if all it does is choose between two floats. */
function resultOfChoice(statement: Statement): Local | undefined {
  if (statement.kind !== "if") return undefined;
  const results = [statement.yes, statement.no].map((arm) => {
    const last = arm.at(-1);
    const isPlain = arm.slice(0, -1).every((inner) => operatorOf(inner) || resultOfChoice(inner));
    return isPlain && last?.kind === "copy" && last.to.type === "float" ? last.to : undefined;
  });
  return results[0] === results[1] ? results[0] : undefined;
}

function operatorOf(statement: Statement): PairOperator | undefined {
  if (statement.kind !== "compute" || statement.type !== "float") return undefined;
  return PAIRED_OPERATORS.find((operator) => operator === statement.operator);
}

export class Graph {
  /** One for each statement, in order. */
  readonly nodes: Node[] = [];
  private readonly byLocal = new Map<Local, Node>();
  private readonly shapes = new Map<string, number>();
  private readonly accesses = new Map<Region, Access[]>();
  /** The last statement with a `zero`, which may touch any region. */
  private barrier?: Node;

  constructor(block: Block) {
    for (const statement of block) this.nodes.push(this.nodeOfStatement(statement));
  }

  nodeOf(local: Local): Node {
    return this.byLocal.get(local) ?? this.create({ local, operands: [], needs: [] });
  }

  private create(parts: Pick<Node, "local" | "statement" | "operator" | "operands" | "needs">): Node {
    const { local, statement, operator, operands, needs } = parts;
    const inputs = operands.filter(isNode);
    const scales = (operator === "+" || operator === "*") && inputs.length === 1 ? inputs[0] : undefined;
    let rank = 0;
    for (const before of operands.length ? inputs : needs) rank = Math.max(rank, before.rank + 1);
    let key = statement?.kind === "load" ? statement.place.storage : `${operator}`;
    for (const operand of operands) key += isNode(operand) ? ` ${operand.shape}` : " c";
    const shape = scales?.shape ?? this.shapeOf(`${key} ${rank}`);
    const node = { local, statement, operator, operands, needs, rank: scales?.rank ?? rank, shape, scales };
    if (local) this.byLocal.set(local, node);
    return node;
  }

  private shapeOf(key: string): number {
    if (!this.shapes.has(key)) this.shapes.set(key, this.shapes.size);
    return this.shapes.get(key) as number;
  }

  private operandOf(value: Value): Operand {
    return isLocal(value) ? this.nodeOf(value) : value;
  }

  private nodeOfStatement(statement: Statement): Node {
    if (statement.kind === "compute") return this.computation(statement, statement);
    if (statement.kind === "if" && this.hasPairedTests(statement) && resultOfChoice(statement)) {
      return this.choice(statement, statement);
    }
    const inner = statement.kind === "load" ? new Set<Local>() : localsSet([statement]);
    const earlier = [...inner].flatMap((local) => this.byLocal.get(local) ?? []);
    const needs = [...earlier, ...this.readsFromOutside(statement, inner)];
    const touched: Omit<Access, "node">[] = [];
    let isBarrier = false;
    walk([statement], (part) => {
      isBarrier ||= part.kind === "zero";
      if ("place" in part) touched.push({ place: part.place, writes: part.kind !== "load" });
    });
    needs.push(...(isBarrier ? this.nodes : touched.flatMap((access) => this.conflictsOf(access))));
    if (this.barrier) needs.push(this.barrier);

    const local = statement.kind === "load" ? statement.to : undefined;
    const node = this.create({
      local,
      statement,
      operator: local?.type === "float" ? "load" : undefined,
      operands: [],
      needs,
    });
    if (isBarrier) this.barrier = node;
    for (const access of touched) {
      const { region } = access.place;
      if (!this.accesses.get(region)?.push({ ...access, node })) this.accesses.set(region, [{ ...access, node }]);
    }
    for (const result of inner) this.create({ local: result, operands: [], needs: [node] });
    return node;
  }

  private conflictsOf({ place, writes }: Omit<Access, "node">): Node[] {
    const overlaps = (other: Place): boolean => other.address !== place.address || other.offset === place.offset;
    const earlier = this.accesses.get(place.region) ?? [];
    return earlier.filter((other) => (writes || other.writes) && overlaps(other.place)).map(({ node }) => node);
  }

  private readsFromOutside(statement: Statement, inner = localsSet([statement])): Node[] {
    return allReadsOf(statement)
      .filter((local) => !inner.has(local))
      .map((local) => this.nodeOf(local));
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
  private hasPairedTests(choice: Statement): boolean {
    const inner = localsSet([choice]);
    let allAre = true;
    walk([choice], (part) => {
      if (part.kind === "if") allAre &&= inner.has(part.test) || Boolean(this.byLocal.get(part.test)?.operator);
    });
    return allAre;
  }

  private choice(choice: Statement & { kind: "if" }, statement?: Statement): Node {
    const needs = statement ? this.readsFromOutside(statement) : [];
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
