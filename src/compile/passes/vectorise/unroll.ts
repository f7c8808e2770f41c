// Unrolls a counted loop by two, so that what its trips do alike can share a vector.
//
//   do                                 while i + 1 < n
//     out[i] += sin(i * step)    =>      out[i] += sin(i * step);  out[i + 1] += sin((i + 1) * step);  i += 2
//     i += 1                           if i < n:  the loop as it was
//   while i < n
import type { Builder } from "../../ir/builder.ts";
import { type Block, type Local, localsSet, resultOf, type Statement, type Value } from "../../ir/ir.ts";
import { freshLocals, renamed } from "../../ir/rename.ts";

type Loop = Statement & { kind: "loop" };
type Copy = Statement & { kind: "copy" };

interface CountedLoop {
  readonly counter: Local;
  readonly end: Value;
  readonly trip: Block;
  /** For each local that the loop carries, the one in which a trip leaves its next value. */
  readonly carried: ReadonlyMap<Local, Local>;
}

/** The builder ends a loop's body with copies: of its test, of each next value, and of those to the carried locals. */
function asCounted({ body, again }: Loop): CountedLoop | undefined {
  const trip = body.slice(0, body.findLastIndex(({ kind }) => kind !== "copy") + 1);
  const makerOf = (value?: Value): Statement | undefined => trip.find((statement) => resultOf(statement) === value);
  const set = localsSet(trip);
  const sources = new Map<Value, Value>();
  const carried = new Map<Local, Local>();
  for (const { to, from } of body.slice(trip.length) as Copy[]) {
    if (sources.has(from)) carried.set(to, sources.get(from) as Local);
    else if (set.has(from as Local)) sources.set(to, from);
    else return undefined;
  }
  const test = sources.has(again) ? makerOf(sources.get(again)) : undefined;
  if (test?.kind !== "compute" || test.operator !== "<") return undefined;
  const [next, end] = test.operands;
  const step = makerOf(next);
  if (step?.kind !== "compute" || step.operator !== "+" || step.operands[1] !== 1) return undefined;
  const counter = step.operands[0] as Local;
  const isFixed = !set.has(end as Local) && !carried.has(end as Local);
  return carried.get(counter) === next && isFixed ? { counter, end, trip, carried } : undefined;
}

function twoTrips({ trip, carried }: CountedLoop, builder: Builder): Block {
  const body: Statement[] = [];
  let inputs = new Map<Local, Local>();
  for (let count = 0; count < 2; count++) {
    const renaming = freshLocals(trip, builder, inputs);
    body.push(...renamed(trip, renaming));
    inputs = new Map([...carried].map(([to, from]) => [to, renaming.local(from)]));
  }
  // As in the builder, all the next values are worked out before any carried local changes.
  const next = [...inputs.values()].map((from): Copy => ({ kind: "copy", to: builder.local(from.type), from }));
  return [
    ...body,
    ...next,
    ...[...inputs.keys()].map((to, index): Copy => ({ kind: "copy", to, from: next[index].to })),
  ];
}

/** Nothing if the loop is not counted, or if `improve` gives nothing for a body of two trips. */
export function unrolled(loop: Loop, builder: Builder, improve: (body: Block) => Block | undefined): Block | undefined {
  const counted = asCounted(loop);
  const improved = counted && improve(twoTrips(counted, builder));
  if (!counted || !improved) return undefined;

  const { counter, end } = counted;
  const hasTwoLeft = (): Value => builder.compute("<", builder.compute("+", counter, 1), end);
  builder.append(improved);
  const again = hasTwoLeft();
  const twice: Statement = { kind: "loop", body: builder.finish(), again };
  builder.branch(hasTwoLeft(), () => builder.append([twice]));
  builder.branch(builder.compute("<", counter, end), () => builder.append([loop]));
  return builder.finish();
}
