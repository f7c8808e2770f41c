// What a unit reads, writes and leaves unchanged, found from its body.
import { Aggregate, type Binding, resultAt } from "../../kernel/bindings.ts";
import { isSameValue, type Store, type Symbolic, Tracer } from "../../kernel/tracer.ts";
import type { Unit } from "./define.ts";
import type { Fields } from "./fields.ts";
import { machineFields, voiceFields } from "./machine.ts";

export interface Footprint {
  /** Labels such as `voice.note`, `machine.noise` and `state.phase`. The ports that a send reaches are `target`. */
  readonly reads: ReadonlySet<string>;
  readonly writes: ReadonlyMap<string, ReadonlySet<Store>>;
  /** The labels whose values are used for more than copying, or testing for equality with other memory. */
  readonly computedWith: ReadonlySet<string>;
  /** Whether its results are its inputs, in order. */
  readonly isIdentity: boolean;
}

/** `known` holds the parameters and settings whose values are certain, and `state` is the unit's state with those. */
export function footprintOf(unit: Unit, state: Fields, known: Readonly<Record<string, unknown>> = {}): Footprint {
  const tracer = new Tracer();
  const inputs = unit.shape.inputs.map(() => tracer.unknown());
  /** Members that `fields` does not declare have sizes that depend on the program, and are lists or constants. */
  const struct = (name: string, fields: Fields, isList: (member: string) => boolean): Binding<Symbolic> =>
    new Aggregate((member) => {
      const label = `${name}.${member}`;
      // Even a unit that asks only for its length needs the bank.
      if (label === "machine.bank") tracer.reads.add(label);
      return tracer.memory(label, fields[member]?.lengths.length ?? Number(isList(member)));
    });
  const frame = new Aggregate<Symbolic>((name) => {
    const kind = unit.settings[name]?.kind;
    if (unit.shape.inputs.includes(name)) return inputs[unit.shape.inputs.indexOf(name)];
    if (name === "state") return struct(name, state, () => false);
    if (name === "voice") return struct(name, voiceFields, (member) => member === "states");
    if (name === "machine") return struct(name, machineFields, () => true);
    if (kind === "target") return tracer.memory("target", 2);
    if (name in known) return tracer.constant(known[name] as number | number[]);
    return kind === "list" ? tracer.memory(name, 1) : tracer.unknown();
  });
  const result = tracer.run(unit.body.tick, [frame]);
  if (result !== undefined) tracer.noteComputedWith(resultAt(result, 0), resultAt(result, 1));
  const isIdentity =
    result !== undefined && inputs.length > 0 && inputs.every((input, at) => isSameValue(input, resultAt(result, at)));
  return { reads: tracer.reads, writes: tracer.writes, computedWith: tracer.computedWith, isIdentity };
}
