// Emits statements. It folds constants as it goes, and turns variables into locals that are set once.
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
import { Knowledge } from "./knowledge.ts";
import { OPERATORS, type Operator } from "./operators.ts";
import { simplify, simplifyChain } from "./simplify.ts";

/** Something that is assigned more than once. It exists only while code is being built. */
export interface Variable {
  value: Value;
  /** How many branches and loops were open when it was made. */
  readonly depth: number;
}

interface Scope {
  readonly statements: Statement[];
  readonly knowledge: Knowledge;
  /** The outer variables that were assigned here, with their values from before. */
  readonly replaced: Map<Variable, Value>;
}

interface Arm extends Scope {
  readonly assigned: Map<Variable, Value>;
}

function fitsInt(value: Value): boolean {
  return isLocal(value) ? value.type === "int" : (value | 0) === value;
}

function keyOf(value: Value): string {
  return isLocal(value) ? `$${value.id}` : String(value);
}

export class Builder {
  private localCount = 0;
  private readonly definitions = new Map<Value, Compute>();
  private readonly scopes: Scope[] = [{ statements: [], knowledge: new Knowledge(), replaced: new Map() }];

  /** With `reuse`, nothing that is already in a local is computed or loaded again. */
  constructor(private readonly reuse: boolean) {}

  private get scope(): Scope {
    return this.scopes[this.scopes.length - 1];
  }

  /** Takes what has been built, and starts afresh. */
  finish(): Block {
    return this.scopes.splice(0, 1, { statements: [], knowledge: new Knowledge(), replaced: new Map() })[0].statements;
  }

  local(type: Type): Local {
    return { id: this.localCount++, type };
  }

  /** Adds statements that were built earlier and may change any memory. */
  append(block: Block): void {
    for (const statement of block) this.scope.statements.push(statement);
    this.scope.knowledge.forgetMemory();
  }

  compute(operator: Operator, ...given: Value[]): Value {
    const { family, apply } = OPERATORS[operator];
    if (!given.some(isLocal)) return apply(given[0] as number, given[1] as number);
    const type = family === "bitwise" || (family !== "real" && given.every(fitsInt)) ? "int" : "float";
    const operands = given.map((operand) => this.convert(operand, type));
    const simpler = simplify(operator, operands) ?? simplifyChain(operator, operands, this.definitions);
    if (simpler === undefined) {
      return this.emitCompute(operator, type, operands, family === "comparison" ? "int" : type);
    }
    if (typeof simpler === "number" || !("operator" in simpler)) return simpler;
    return this.compute(simpler.operator, ...simpler.operands);
  }

  convert(value: Value, type: Type): Value {
    if (!isLocal(value)) return type === "int" ? value | 0 : value;
    if (value.type === type) return value;
    return this.emitCompute(type === "int" ? "toInt" : "toFloat", value.type, [value], type);
  }

  private emitCompute(operator: Operator, type: Type, operands: Value[], resultType: Type): Local {
    const computation = `${operator} ${operands.map(keyOf).join(" ")}`;
    const known = this.reuse && this.scope.knowledge.resultOf(computation);
    if (known) return known;
    const to = this.local(resultType);
    const statement: Compute = { kind: "compute", to, operator, type, operands };
    this.scope.statements.push(statement);
    this.definitions.set(to, statement);
    this.scope.knowledge.computed(computation, to);
    return to;
  }

  load(place: Place): Value {
    const known = this.reuse ? this.scope.knowledge.contentOf(place) : undefined;
    if (known !== undefined) return known;
    const to = this.local(typeOfStorage(place.storage));
    this.scope.statements.push({ kind: "load", to, place });
    this.scope.knowledge.loaded(place, to);
    return to;
  }

  store(place: Place, value: Value): void {
    const from = this.convert(value, typeOfStorage(place.storage));
    if (this.reuse && isLocal(from) && this.scope.knowledge.contentOf(place) === from) return;
    this.scope.statements.push({ kind: "store", place, from });
    const content = place.storage === "f32" ? this.compute("fround", from) : from;
    // A steady value is loaded afresh, because the load is what marks it as steady.
    this.scope.knowledge.stored(place, place.region.steady ? undefined : content);
  }

  zero(place: Place, bytes: number): void {
    this.append([{ kind: "zero", place, bytes }]);
  }

  variable(value: Value): Variable {
    return { value, depth: this.scopes.length };
  }

  assign(variable: Variable, value: Value): void {
    const { replaced } = this.scope;
    if (variable.depth < this.scopes.length && !replaced.has(variable)) replaced.set(variable, variable.value);
    variable.value = value;
  }

  /** Builds both arms, or just the one that a constant test picks. */
  branch(condition: Value, buildYes: () => void, buildNo: () => void = () => {}): void {
    if (!isLocal(condition)) {
      (condition ? buildYes : buildNo)();
      return;
    }
    const test = (condition.type === "int" ? condition : this.compute("!==", condition, 0)) as Local;
    const arms = [this.arm(buildYes), this.arm(buildNo)];
    for (const variable of new Set(arms.flatMap((arm) => [...arm.assigned.keys()]))) {
      const values = arms.map((arm) => arm.assigned.get(variable) ?? variable.value);
      this.assign(variable, values[0] === values[1] ? values[0] : this.join(arms, values));
    }
    const [yes, no] = arms;
    this.scope.knowledge.join(yes.knowledge, no.knowledge);
    this.scope.statements.push({ kind: "if", test, yes: yes.statements, no: no.statements });
  }

  private join(arms: readonly Arm[], values: readonly Value[]): Local {
    // Two whole constants may be a signal as well as a count, and only floats are safe for both.
    const isInt = values.every(fitsInt) && values.some(isLocal);
    const to = this.local(isInt ? "int" : "float");
    arms.forEach((arm, index) => {
      this.scopes.push(arm);
      arm.statements.push({ kind: "copy", to, from: this.convert(values[index], to.type) });
      this.scopes.pop();
    });
    return to;
  }

  /** Runs the body at least once, and again while what it returns is true. It may assign only `carried` variables. */
  loop(carried: ReadonlyMap<Variable, Type>, buildBody: () => Value): void {
    const locals = [...carried].map(([variable, type]) => {
      const to = this.local(type);
      this.scope.statements.push({ kind: "copy", to, from: this.convert(variable.value, type) });
      this.assign(variable, to);
      return to;
    });
    this.scope.knowledge.forgetMemory();
    let again: Value = 0;
    const body = this.arm(() => {
      again = this.snapshot(buildBody(), "int");
      // One carried value may be another's next, so all are read before any is written.
      const next = [...carried].map(([variable, type]) => this.snapshot(variable.value, type));
      for (const [index, to] of locals.entries()) this.scope.statements.push({ kind: "copy", to, from: next[index] });
    });
    if ([...body.assigned.keys()].some((variable) => !carried.has(variable))) {
      throw new Error("a loop assigns a variable that it does not carry");
    }
    this.scope.statements.push({ kind: "loop", body: body.statements, again });
  }

  private snapshot(value: Value, type: Type): Local {
    const to = this.local(type);
    this.scope.statements.push({ kind: "copy", to, from: this.convert(value, type) });
    return to;
  }

  private arm(build: () => void): Arm {
    const scope: Scope = { statements: [], knowledge: new Knowledge(this.scope.knowledge), replaced: new Map() };
    this.scopes.push(scope);
    build();
    this.scopes.pop();
    const assigned = new Map<Variable, Value>();
    for (const [variable, before] of scope.replaced) {
      assigned.set(variable, variable.value);
      variable.value = before;
    }
    return { ...scope, assigned };
  }
}
