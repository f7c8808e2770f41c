// A syntax tree for the part of JavaScript that a packed player uses. Everything but a loop is an expression.

/** A variable, which gets its letters only when the player is printed. */
export interface JsName {
  readonly kind: "name";
  /** A global's role; a local has none. */
  readonly role?: string;
}

/** What a piece of code reads and writes: names, and fields of memory by their labels. */
export interface Effects {
  readonly reads: ReadonlySet<JsName | string>;
  readonly writes: ReadonlySet<JsName | string>;
}

export type Js =
  | JsName
  | { readonly kind: "number"; readonly value: number; readonly isExact?: boolean }
  | { readonly kind: "index"; readonly parts: readonly [array: Js, index: Js]; readonly field?: string }
  | {
      readonly kind: "binary";
      readonly operator: string;
      readonly parts: readonly [Js, Js];
      readonly isExact?: boolean;
    }
  | { readonly kind: "unary"; readonly operator: string; readonly parts: readonly [Js] }
  /** `name++`, `--name` and their like. */
  | { readonly kind: "step"; readonly operator: "++" | "--"; readonly isBefore: boolean; readonly name: JsName }
  | { readonly kind: "member"; readonly member: string; readonly parts: readonly [Js] }
  | { readonly kind: "call"; readonly parts: readonly Js[]; readonly effects?: Effects }
  | { readonly kind: "choose"; readonly parts: readonly [test: Js, yes: Js, no: Js] }
  | { readonly kind: "assign"; readonly parts: readonly [target: Js, value: Js] }
  | { readonly kind: "sequence"; readonly parts: readonly Js[] }
  | { readonly kind: "for"; readonly counter: JsName; readonly parts: readonly [from: Js, below: Js, body: Js] }
  /** Literal text around code. `tidy` moves nothing into or out of it. */
  | { readonly kind: "raw"; readonly texts: string[]; readonly parts: readonly Js[]; readonly isStatement?: boolean }
  | Lambda;

export interface Lambda {
  readonly kind: "lambda";
  /** Identifies the function in the keys of choices. */
  readonly key: string;
  readonly parameters: readonly JsName[];
  readonly hasResult: boolean;
  /** It returns its body as the text of a block, and does not run it. */
  readonly isText?: boolean;
  /** Globals that only inserted text mentions, and that no local may hide. */
  readonly unseenGlobals?: readonly JsName[];
  readonly parts: readonly [body: Js];
}

export const NOTHING: Js = { kind: "sequence", parts: [] };

export function local(): JsName {
  return { kind: "name" };
}

export function number(value: number): Js {
  return { kind: "number", value };
}

export function index(array: Js, at: Js, field?: string): Js {
  return { kind: "index", parts: [array, at], field };
}

export function assign(target: Js, value: Js): Js {
  return { kind: "assign", parts: [target, value] };
}

export function call(callee: Js, operands: readonly Js[], effects?: Effects): Js {
  return { kind: "call", parts: [callee, ...operands], effects };
}

export function lambda(key: string, parameters: readonly JsName[], body: Js, hasResult = true): Lambda {
  return { kind: "lambda", key, parameters, hasResult, parts: [body] };
}

export function member(owner: Js, name: string): Js {
  return { kind: "member", member: name, parts: [owner] };
}

export function sequenceItems(node: Js): readonly Js[] {
  return node.kind === "sequence" ? node.parts : [node];
}

export function isEmpty(node: Js): boolean {
  return !sequenceItems(node).length;
}

export function sequence(items: readonly Js[]): Js {
  const parts = items.flatMap(sequenceItems);
  return parts.length === 1 ? parts[0] : { kind: "sequence", parts };
}

type Insert = Js | number | string | false | undefined;

function rawOf(texts: readonly string[], inserts: readonly Insert[], isStatement: boolean): Js {
  // Line breaks and the indentation after them are only for the reader.
  const plain = texts.map((text) => text.replace(/\n\s*/g, ""));
  const parts = inserts.map((insert): Js => {
    if (typeof insert === "number") return number(insert);
    return typeof insert === "object" ? insert : { kind: "raw", texts: [insert || ""], parts: [] };
  });
  return { kind: "raw", texts: plain, parts, isStatement };
}

export function raw(texts: TemplateStringsArray, ...inserts: Insert[]): Js {
  return rawOf(texts, inserts, false);
}

export function rawStatement(texts: TemplateStringsArray, ...inserts: Insert[]): Js {
  return rawOf(texts, inserts, true);
}

export function joined(items: readonly Js[]): Js {
  return { kind: "raw", texts: [...items.map((_, at) => (at ? "," : "")), ""], parts: items };
}

export function partsOf(node: Js): readonly Js[] {
  return "parts" in node ? node.parts : [];
}

export function withParts(node: Js, parts: readonly Js[]): Js {
  return parts.every((part, at) => part === partsOf(node)[at]) ? node : ({ ...node, parts } as Js);
}

/** Every mention of a name, in the order of the text. */
export function forEachName(node: Js, visit: (name: JsName) => void): void {
  if (node.kind === "name") visit(node);
  else if (node.kind === "step") visit(node.name);
  else if (node.kind === "for") visit(node.counter);
  for (const part of partsOf(node)) forEachName(part, visit);
}

export function needsStatement(node: Js): boolean {
  if (node.kind === "for" || (node.kind === "raw" && node.isStatement)) return true;
  return (node.kind === "sequence" || node.kind === "choose") && node.parts.some(needsStatement);
}

export function isSame(a: Js, b: Js): boolean {
  if (a === b || a.kind !== b.kind || a.kind === "name" || a.kind === "step" || a.kind === "raw") return a === b;
  const label = (node: Js): unknown =>
    ("value" in node && node.value) || ("operator" in node && node.operator) || ("member" in node && node.member);
  const [left, right] = [partsOf(a), partsOf(b)];
  return label(a) === label(b) && left.length === right.length && left.every((part, at) => isSame(part, right[at]));
}

const knownEffects = new WeakMap<Js, Effects>();

export function effectsOf(node: Js): Effects {
  const known = knownEffects.get(node);
  if (known) return known;
  const [reads, writes] = [new Set<JsName | string>(), new Set<JsName | string>()];
  const include = (effects?: Effects): void => {
    for (const item of effects?.reads ?? []) reads.add(item);
    for (const item of effects?.writes ?? []) writes.add(item);
  };
  if (node.kind === "assign") {
    const [target, value] = node.parts;
    for (const part of [...partsOf(target), value]) include(effectsOf(part));
    writes.add(target.kind === "index" ? (target.field as string) : (target as JsName));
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

export function writesNothing(node: Js): boolean {
  return !effectsOf(node).writes.size;
}
