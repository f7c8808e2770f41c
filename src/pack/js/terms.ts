// What a lifted expression can stand for while one unit is translated for all of its uses at once.
import type { Js } from "./js.ts";

/** One entry for each call of the unit in the program; `undefined` where it is not known until it runs. */
export type Column = readonly (number | undefined)[];

export interface Term {
  readonly kind: "term";
  readonly js: Js;
  readonly column?: Column;
}

export interface Place {
  readonly kind: "place";
  read(): Term;
  write(value: Js): Js | undefined;
}

export interface Row {
  readonly kind: "row";
  length(): Term;
  at(index: Term): Thing;
  zero?(): Js;
  /** For a row that a helper can be handed as one value: that value, and the row again from it. */
  readonly handle?: { readonly js: Js; from(js: Js): Row };
}

export interface Group {
  readonly kind: "group";
  member(name: string): Thing;
}

export type Thing = Term | Place | Row | Group;

export function term(js: Js, column?: Column): Term {
  return { kind: "term", js, column };
}

export function constant(value: number): Term {
  return term({ kind: "number", value });
}

export function valueIn({ js, column }: Term, call: number): number | undefined {
  return js.kind === "number" ? js.value : column?.[call];
}

/** Each member is made when it is first asked for. */
export function group(make: (name: string) => Thing): Group {
  const members = new Map<string, Thing>();
  return { kind: "group", member: (name) => members.get(name) ?? (members.set(name, make(name)).get(name) as Thing) };
}
