// What a name in a kernel can stand for. `Value` is however the evaluator at hand represents a number.

/** Somewhere to keep a number. */
export class Cell<Value> {
  constructor(
    readonly read: () => Value,
    readonly write: (value: Value) => void,
  ) {}
}

export class List<Value> {
  constructor(
    readonly length: () => Value,
    readonly at: (index: Value) => Binding<Value>,
    readonly zero?: () => void,
  ) {}
}

/** An object with named members, such as the frame or a voice. */
export class Aggregate<Value> {
  constructor(readonly member: (name: string) => Binding<Value> | undefined) {}
}

export type Binding<Value> = Value | Cell<Value> | List<Value> | Aggregate<Value>;

export function isScalar<Value>(binding: Binding<Value>): binding is Value {
  return !(binding instanceof Cell || binding instanceof List || binding instanceof Aggregate);
}

export function aggregateOf<Value>(members: Readonly<Record<string, Binding<Value>>>): Aggregate<Value> {
  return new Aggregate((name) => members[name]);
}

/** The members of what a tick returns, if it has more than one result. */
export const RESULT_NAMES = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth"];

/** One of a tick's results. A single number serves as all of them. */
export function resultAt<Value>(result: Binding<Value>, output: number): Value {
  return (result instanceof Aggregate ? result.member(RESULT_NAMES[output]) : result) as Value;
}
