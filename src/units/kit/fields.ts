// Declarations of stored values. The engines lay these out in one block of memory.

export type Storage = "f32" | "f64" | "i32";

export const BYTES_OF: Record<Storage, number> = { f32: 4, f64: 8, i32: 4 };

/** A run of stored values. A unit keeps its own indices inside `length`. */
export interface Cells<Element = number> {
  [index: number]: Element;
  readonly length: number;
  fill(value: 0): void;
}

export interface Bounds {
  readonly min: number;
  readonly max: number;
  readonly isWhole?: boolean;
}

export interface Field<Value = unknown> {
  readonly storage: Storage;
  /** Outermost first; empty for a single number. */
  readonly lengths: readonly number[];
  /** Survives the trigger that clears a voice. */
  readonly kept?: boolean;
  /** Seldom changes, so what is computed from it is worth caching. */
  readonly steady?: boolean;
  /** A ring that is written at the machine's frame: a delay line. */
  readonly isLine?: boolean;
  /** The values that a snapshot may give it. */
  readonly bounds?: Bounds;
  /** Never set: it carries the type that `tick` sees. */
  readonly value?: Value;
}

export type Fields = Record<string, Field>;

export type ValuesOf<Declared extends Fields> = {
  -readonly [Name in keyof Declared]: Declared[Name] extends Field<infer Value> ? Value : never;
};

export const float: Field<number> = { storage: "f32", lengths: [] };
export const double: Field<number> = { storage: "f64", lengths: [] };
/** Wraps at 32 bits. */
export const int: Field<number> = { storage: "i32", lengths: [] };

export function array<Element>(element: Field<Element>, length: number): Field<Cells<Element>> {
  return { ...element, lengths: [length, ...element.lengths], value: undefined };
}

export function kept<Value>(field: Field<Value>): Field<Value> {
  return { ...field, kept: true };
}

export function steady<Value>(field: Field<Value>): Field<Value> {
  return { ...field, steady: true };
}

/** For state from which an index is made. The unit must keep to these bounds, and then a snapshot has to. */
export function bounded(field: Field<number>, min: number, max: number): Field<number> {
  return { ...field, bounds: { min, max } };
}

/** A ring that holds at least `frames`, and outlives notes. */
export function line(frames: number): Field<Cells> {
  return { ...kept(array(float, ringLength(frames))), isLine: true };
}

/** The smallest length that holds `count` values and can be indexed with a mask. */
export function ringLength(count: number): number {
  return 2 ** Math.ceil(Math.log2(Math.max(count, 1)));
}
