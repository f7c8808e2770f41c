// The tree in which the packer holds code. It has JavaScript's operators, and everything but a loop is an expression.

/** A variable, which gets its letters or its address only when the player is printed. */
export interface ExprName {
  readonly kind: "name";
  /** A global's role; a local has none. */
  readonly role?: string;
}

/** What a piece of code reads and writes: names, and fields of memory by their labels. */
export interface Effects {
  readonly reads: ReadonlySet<ExprName | string>;
  readonly writes: ReadonlySet<ExprName | string>;
}

export type Expr =
  | ExprName
  | { readonly kind: "number"; readonly value: number; readonly isExact?: boolean }
  /** `isCount` says that the value is whole and not negative. */
  | {
      readonly kind: "index";
      readonly parts: readonly [array: Expr, index: Expr];
      readonly field?: string;
      readonly isCount?: boolean;
    }
  | {
      readonly kind: "binary";
      readonly operator: string;
      readonly parts: readonly [Expr, Expr];
      readonly isExact?: boolean;
    }
  | { readonly kind: "unary"; readonly operator: string; readonly parts: readonly [Expr] }
  /** `name++`, `--name` and their like. */
  | { readonly kind: "step"; readonly operator: "++" | "--"; readonly isBefore: boolean; readonly name: ExprName }
  | { readonly kind: "member"; readonly member: string; readonly parts: readonly [Expr] }
  | { readonly kind: "call"; readonly parts: readonly Expr[]; readonly effects?: Effects; readonly isCount?: boolean }
  | { readonly kind: "choose"; readonly parts: readonly [test: Expr, yes: Expr, no: Expr] }
  | { readonly kind: "assign"; readonly parts: readonly [target: Expr, value: Expr] }
  | { readonly kind: "sequence"; readonly parts: readonly Expr[] }
  | {
      readonly kind: "for";
      readonly counter: ExprName;
      readonly parts: readonly [from: Expr, below: Expr, body: Expr];
      /** Whether it is known to make at least one trip. */
      readonly isEntered?: boolean;
    }
  /** Literal text around code. `tidy` moves nothing into or out of it. */
  | { readonly kind: "raw"; readonly texts: string[]; readonly parts: readonly Expr[]; readonly isStatement?: boolean }
  | Lambda;

export interface Lambda {
  readonly kind: "lambda";
  /** Identifies the function in the keys of choices. */
  readonly key: string;
  readonly parameters: readonly ExprName[];
  readonly hasResult: boolean;
  /** It returns its body as the text of a block, and does not run it. */
  readonly isText?: boolean;
  /** Globals that only inserted text mentions, and that no local may hide. */
  readonly unseenGlobals?: readonly ExprName[];
  readonly parts: readonly [body: Expr];
}

export const NOTHING: Expr = { kind: "sequence", parts: [] };

export function local(): ExprName {
  return { kind: "name" };
}

export function number(value: number): Expr {
  return { kind: "number", value };
}

export function index(array: Expr, at: Expr, field?: string): Expr {
  return { kind: "index", parts: [array, at], field };
}

export function assign(target: Expr, value: Expr): Expr {
  return { kind: "assign", parts: [target, value] };
}

export function call(callee: Expr, operands: readonly Expr[], effects?: Effects): Expr {
  return { kind: "call", parts: [callee, ...operands], effects };
}

export function lambda(key: string, parameters: readonly ExprName[], body: Expr, hasResult = true): Lambda {
  return { kind: "lambda", key, parameters, hasResult, parts: [body] };
}

export function member(owner: Expr, name: string): Expr {
  return { kind: "member", member: name, parts: [owner] };
}

export function sequenceItems(node: Expr): readonly Expr[] {
  return node.kind === "sequence" ? node.parts : [node];
}

export function isEmpty(node: Expr): boolean {
  return !sequenceItems(node).length;
}

export function sequence(items: readonly Expr[]): Expr {
  const parts = items.flatMap(sequenceItems);
  return parts.length === 1 ? parts[0] : { kind: "sequence", parts };
}

type Insert = Expr | number | string | false | undefined;

function rawOf(texts: readonly string[], inserts: readonly Insert[], isStatement: boolean): Expr {
  // Line breaks and the indentation after them are only for the reader.
  const plain = texts.map((text) => text.replace(/\n\s*/g, ""));
  const parts = inserts.map((insert): Expr => {
    if (typeof insert === "number") return number(insert);
    return typeof insert === "object" ? insert : { kind: "raw", texts: [insert || ""], parts: [] };
  });
  return { kind: "raw", texts: plain, parts, isStatement };
}

export function raw(texts: TemplateStringsArray, ...inserts: Insert[]): Expr {
  return rawOf(texts, inserts, false);
}

export function rawStatement(texts: TemplateStringsArray, ...inserts: Insert[]): Expr {
  return rawOf(texts, inserts, true);
}

export function joined(items: readonly Expr[]): Expr {
  return { kind: "raw", texts: [...items.map((_, at) => (at ? "," : "")), ""], parts: items };
}

/** A number that is set once the data has been laid out. No constant is folded into it. */
export class LateNumber {
  private readonly parts = [number(0)];
  readonly expr: Expr = { kind: "raw", texts: ["", ""], parts: this.parts };

  set(value: number): void {
    this.parts[0] = number(value);
  }
}

export function partsOf(node: Expr): readonly Expr[] {
  return "parts" in node ? node.parts : [];
}

export function withParts(node: Expr, parts: readonly Expr[]): Expr {
  return parts.every((part, at) => part === partsOf(node)[at]) ? node : ({ ...node, parts } as Expr);
}

/** Every mention of a name, in the order of the text. */
export function forEachName(node: Expr, visit: (name: ExprName) => void): void {
  if (node.kind === "name") visit(node);
  else if (node.kind === "step") visit(node.name);
  else if (node.kind === "for") visit(node.counter);
  for (const part of partsOf(node)) forEachName(part, visit);
}

export function needsStatement(node: Expr): boolean {
  if (node.kind === "for" || (node.kind === "raw" && node.isStatement)) return true;
  return (node.kind === "sequence" || node.kind === "choose") && node.parts.some(needsStatement);
}

export function isSame(a: Expr, b: Expr): boolean {
  if (a === b || a.kind !== b.kind || a.kind === "name" || a.kind === "step" || a.kind === "raw") return a === b;
  const label = (node: Expr): unknown =>
    ("value" in node && node.value) || ("operator" in node && node.operator) || ("member" in node && node.member);
  const [left, right] = [partsOf(a), partsOf(b)];
  return label(a) === label(b) && left.length === right.length && left.every((part, at) => isSame(part, right[at]));
}

const knownEffects = new WeakMap<Expr, Effects>();

export function effectsOf(node: Expr): Effects {
  const known = knownEffects.get(node);
  if (known) return known;
  const [reads, writes] = [new Set<ExprName | string>(), new Set<ExprName | string>()];
  const include = (effects?: Effects): void => {
    for (const item of effects?.reads ?? []) reads.add(item);
    for (const item of effects?.writes ?? []) writes.add(item);
  };
  if (node.kind === "assign") {
    const [target, value] = node.parts;
    for (const part of [...partsOf(target), value]) include(effectsOf(part));
    writes.add(target.kind === "index" ? (target.field as string) : (target as ExprName));
  } else {
    for (const part of partsOf(node)) include(effectsOf(part));
  }
  if (node.kind === "name") reads.add(node);
  if (node.kind === "index" && node.field) reads.add(node.field);
  if (node.kind === "step") include({ reads: new Set([node.name]), writes: new Set([node.name]) });
  if (node.kind === "for") writes.add(node.counter);
  if (node.kind === "call") include(node.effects);
  knownEffects.set(node, { reads, writes });
  return { reads, writes };
}

export function writesNothing(node: Expr): boolean {
  return !effectsOf(node).writes.size;
}
