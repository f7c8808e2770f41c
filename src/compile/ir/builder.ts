// Emits IR. On the way it folds constants, shares common subexpressions, and turns variables into locals that are set once.
//
//   a = x * (2 + 1)                a = x * 3
//   b = x * 3 + state.low    =>    low = state.low
//   c = b - state.low              c = (a + low) - low
import { Cell } from "../../kernel/bindings.ts";
import { OPERATORS, type Operator } from "../../kernel/operators.ts";
import {
  type Block,
  type Compute,
  isLocal,
  type Local,
  type Place,
  type Statement,
  type Type,
  typeOfStorage,
  type Value,
} from "./ir.ts";
import { KnownMemory } from "./known-memory.ts";
import { LocalTable } from "./local-table.ts";
import { simplify, simplifyChain } from "./simplify.ts";

/** Something that is assigned more than once. It exists only while code is being built. */
export class Variable extends Cell<Value> {
  /** `depth` is how many branches and loops were open when it was made. */
  constructor(
    public value: Value,
    readonly depth: number,
    builder: Builder,
  ) {
    super(
      () => this.value,
      (next) => builder.assign(this, next),
    );
  }
}

/** The whole of a block, or an arm of a branch, or the body of a loop. */
class Scope {
  readonly statements: Statement[] = [];
  /** The outer variables that are assigned here. `value` is the old one while the scope is open, and then the new one. */
  readonly changes: { readonly variable: Variable; value: Value }[] = [];
  readonly memory: KnownMemory;
  readonly depth: number;
  /** What the scope has computed can be used again only while it is open. */
  isOpen = true;

  constructor(readonly outer?: Scope) {
    this.memory = new KnownMemory(outer?.memory);
    this.depth = outer ? outer.depth + 1 : 0;
  }

  changeOf(variable: Variable): { value: Value } | undefined {
    return this.changes.find((change) => change.variable === variable);
  }
}

interface Call {
  readonly name: string;
  readonly operands: readonly Value[];
  readonly result: unknown;
  readonly scope: Scope;
}

function fitsInt(value: Value): boolean {
  return isLocal(value) ? value.type === "int" : (value | 0) === value;
}

export class Builder {
  private localCount = 0;
  private readonly definitions = new LocalTable<Compute>();
  /** Earlier computations, by the first local among their operands. */
  private readonly computations = new LocalTable<{ statement: Compute; scope: Scope }[]>();
  /** Earlier calls, by the first local among their operands, or else by their first operand. */
  private readonly calls = new Map<Value, Call[]>();
  private scope = new Scope();

  /** With `sharesSubexpressions`, nothing that is already in a local is computed or loaded again. */
  constructor(private readonly sharesSubexpressions: boolean) {}

  /** Takes what has been built, and starts afresh. */
  finish(): Block {
    const { scope } = this;
    scope.isOpen = false;
    this.scope = new Scope();
    return scope.statements;
  }

  local(type: Type): Local {
    return { id: this.localCount++, type };
  }

  /** Adds statements that were built earlier and may change any memory. */
  append(block: Block): void {
    for (const statement of block) this.scope.statements.push(statement);
    this.scope.memory.forget();
  }

  compute(operator: Operator, a: Value, b?: Value): Value {
    if (operator === "toFloat") return this.convert(a, "float");
    const { family, apply } = OPERATORS[operator];
    if (!isLocal(a) && !isLocal(b)) return apply(a, b as number);
    const type = family === "bitwise" || (family !== "real" && fitsInt(a) && fitsInt(b ?? 0)) ? "int" : "float";
    const operands = b === undefined ? [this.convert(a, type)] : [this.convert(a, type), this.convert(b, type)];
    const simpler = simplify(operator, operands) ?? simplifyChain(operator, operands, this.definitions);
    if (simpler === undefined) {
      return this.emitCompute(operator, type, operands, family === "comparison" ? "int" : type);
    }
    if (typeof simpler === "number" || !("operator" in simpler)) return simpler;
    return this.compute(simpler.operator, simpler.operands[0], simpler.operands[1]);
  }

  convert(value: Value, type: Type): Value {
    if (!isLocal(value)) return type === "int" ? value | 0 : value;
    if (value.type === type) return value;
    const made = this.definitions.get(value);
    if (made?.operator === "toFloat") return made.operands[0];
    return this.emitCompute(type === "int" ? "toInt" : "toFloat", value.type, [value], type);
  }

  private emitCompute(operator: Operator, type: Type, operands: Value[], resultType: Type): Local {
    const first = operands.find(isLocal) as Local;
    const earlier = this.computations.get(first) ?? [];
    for (const { statement, scope } of earlier) {
      const isSame = statement.operands[0] === operands[0] && statement.operands[1] === operands[1];
      if (isSame && statement.operator === operator && scope.isOpen) return statement.to;
    }
    const statement: Compute = { kind: "compute", to: this.local(resultType), operator, type, operands };
    this.scope.statements.push(statement);
    this.definitions.set(statement.to, statement);
    if (this.sharesSubexpressions) earlier.push({ statement, scope: this.scope });
    this.computations.set(first, earlier);
    return statement.to;
  }

  /** Builds a call of a pure function, or reuses an equal one. `compute` alone could not match code after a branch. */
  call<Result>(name: string, operands: readonly Value[], build: () => Result): Result {
    if (!this.sharesSubexpressions) return build();
    const first = operands.find(isLocal) ?? operands[0];
    const earlier = this.calls.get(first) ?? [];
    for (const call of earlier) {
      const isSame = call.name === name && call.operands.every((operand, index) => operand === operands[index]);
      if (isSame && call.scope.isOpen) return call.result as Result;
    }
    this.calls.set(first, earlier);
    const result = build();
    earlier.push({ name, operands, result, scope: this.scope });
    return result;
  }

  load(place: Place): Value {
    const known = this.sharesSubexpressions ? this.scope.memory.contentOf(place) : undefined;
    if (known !== undefined) return known;
    const to = this.local(typeOfStorage(place.storage));
    this.scope.statements.push({ kind: "load", to, place });
    this.scope.memory.loaded(place, to);
    return to;
  }

  store(place: Place, value: Value): void {
    const from = this.convert(value, typeOfStorage(place.storage));
    if (this.sharesSubexpressions && isLocal(from) && this.scope.memory.contentOf(place) === from) return;
    this.scope.statements.push({ kind: "store", place, from });
    const content = place.storage === "f32" ? this.compute("fround", from) : from;
    // A steady value is loaded afresh, because the load is what marks it as steady.
    this.scope.memory.stored(place, place.region.steady ? undefined : content);
  }

  zero(place: Place, bytes: number): void {
    this.append([{ kind: "zero", place, bytes }]);
  }

  variable(value: Value): Variable {
    return new Variable(value, this.scope.depth, this);
  }

  assign(variable: Variable, value: Value): void {
    const { scope } = this;
    if (variable.depth < scope.depth && !scope.changeOf(variable)) {
      scope.changes.push({ variable, value: variable.value });
    }
    variable.value = value;
  }

  /** Builds both arms, or just the one that a constant test picks. */
  branch(condition: Value, buildYes: () => void, buildNo: () => void = () => {}): void {
    if (!isLocal(condition)) {
      (condition ? buildYes : buildNo)();
      return;
    }
    const test = (condition.type === "int" ? condition : this.compute("!==", condition, 0)) as Local;
    const yes = this.arm(buildYes);
    const no = this.arm(buildNo);
    for (const { variable, value } of yes.changes) {
      this.assign(variable, this.join(yes, value, no, no.changeOf(variable)?.value ?? variable.value));
    }
    for (const { variable, value } of no.changes) {
      if (!yes.changeOf(variable)) this.assign(variable, this.join(yes, variable.value, no, value));
    }
    this.scope.memory.keepCommon(yes.memory);
    this.scope.memory.keepCommon(no.memory);
    this.scope.statements.push({ kind: "if", test, yes: yes.statements, no: no.statements });
  }

  private join(yes: Scope, ifYes: Value, no: Scope, ifNo: Value): Value {
    if (ifYes === ifNo) return ifYes;
    // Two whole constants may be a signal as well as a count, and only floats are safe for both.
    const isInt = fitsInt(ifYes) && fitsInt(ifNo) && (isLocal(ifYes) || isLocal(ifNo));
    const to = this.local(isInt ? "int" : "float");
    this.inside(yes, () => this.copy(to, ifYes));
    this.inside(no, () => this.copy(to, ifNo));
    return to;
  }

  /** Runs the body at least once, and again while what it returns is true. It may assign only `carried` variables. */
  loop(carried: ReadonlyMap<Variable, Type>, buildBody: () => Value): void {
    const locals = [...carried].map(([variable, type]) => {
      const to = this.snapshot(variable.value, type);
      this.assign(variable, to);
      return to;
    });
    this.scope.memory.forget();
    let again: Value = 0;
    const body = this.arm(() => {
      again = this.snapshot(buildBody(), "int");
      // One carried value may be another's next, so all are read before any is written.
      const next = [...carried].map(([variable, type]) => this.snapshot(variable.value, type));
      for (const [index, to] of locals.entries()) this.copy(to, next[index]);
    });
    if (body.changes.some(({ variable }) => !carried.has(variable))) {
      throw new Error("a loop assigns a variable that it does not carry");
    }
    this.scope.statements.push({ kind: "loop", body: body.statements, again });
  }

  private copy(to: Local, value: Value): Local {
    const from = this.convert(value, to.type);
    this.scope.statements.push({ kind: "copy", to, from });
    return to;
  }

  private snapshot(value: Value, type: Type): Local {
    return this.copy(this.local(type), value);
  }

  private inside(scope: Scope, build: () => void): void {
    this.scope = scope;
    scope.isOpen = true;
    build();
    scope.isOpen = false;
    this.scope = scope.outer as Scope;
  }

  private arm(build: () => void): Scope {
    const scope = new Scope(this.scope);
    this.inside(scope, build);
    for (const change of scope.changes) {
      const before = change.value;
      change.value = change.variable.value;
      change.variable.value = before;
    }
    return scope;
  }
}
