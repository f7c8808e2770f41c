// One frame of one voice, as straight code: the stack becomes locals, and operands that nothing moves become constants.

import type { Binding } from "../../kernel/bindings.ts";
import { Aggregate, aggregateOf, Cell, isScalar, resultAt } from "../../kernel/bindings.ts";
import { voiceConstants } from "../../vm/machine/voices.ts";
import type { Instruction, Target } from "../../vm/program/instruction.ts";
import { baseOf, isTarget, siteOf, tickSettings, wiringOf } from "../../vm/program/instruction.ts";
import { receiversOf } from "../../vm/program/layout.ts";
import type { Send } from "../../vm/program/sends.ts";
import type { VerifiedProgram } from "../../vm/program/verify.ts";
import type { Local, Value } from "../ir/ir.ts";
import { isLocal } from "../ir/ir.ts";
import type { Members } from "./memory.ts";
import { bindSlot, bindStruct, cellAt, fixedList } from "./memory.ts";
import type { Specialiser } from "./specialiser.ts";

/** The output of an envelope, which can fall to 0 and stay there until the next note. */
export interface Envelope {
  readonly signal: Local;
  buildIsSpent(): Value;
}

/** Emits the code into the specialiser's builder. `base` holds the address of the voice. */
export function buildVoice(
  specialiser: Specialiser,
  verified: VerifiedProgram,
  instrument: number,
  base: Value,
): Envelope[] {
  const { builder } = specialiser;
  const { program, code, sends, layout } = verified;
  const places = layout.instruments[instrument];
  const machine = bindStruct(builder, layout.machine);
  const voice = bindStruct(builder, places.voice, base, voiceConstants(program.instruments[instrument]));
  const ports = code[instrument].map((_, position) =>
    sends.into(instrument, position).map((arrivals, port) => portCell(position, port, arrivals)),
  );
  const stack: Value[] = [];
  const envelopes: Envelope[] = [];

  /** A port that only earlier units of this voice feed is empty when the frame starts, so it needs no memory. */
  function portCell(position: number, port: number, arrivals: readonly Send[]): Cell<Value> {
    if (!arrivals.every((send) => send.target.instrument === undefined && send.position < position)) {
      return cellAt(bindSlot(builder, places.instructions[position].ports, base), port);
    }
    const { read, write } = builder.variable(0);
    return new Cell(read, (value) => write(builder.compute("fround", value)));
  }

  function receivers(target: Target): Binding<Value> {
    if (target.instrument === undefined) {
      const end = places.instructions[target.unit].portEnds[target.port];
      return fixedList([fixedList(ports[target.unit].slice(target.port, end))]);
    }
    const region = layout.instruments[target.instrument].instructions[target.unit].ports;
    return bindSlot(builder, receiversOf(layout, instrument, target), undefined, region);
  }

  function buildInstruction(instruction: Instruction, position: number): void {
    const { unit, sides } = instruction;
    const shared: Members = { sides, voice, machine };
    unit.portNames.forEach((name, port) => {
      const cell = ports[position][port];
      const parameter = builder.compute("+", baseOf(instruction, name), cell.read());
      const range = unit.operands[name]?.range;
      shared[name] = range
        ? (specialiser.call("inRange", [parameter, range.min, range.max, range.curve]) as Value)
        : parameter;
      cell.write(0);
    });
    for (const [name, value] of Object.entries(tickSettings(instruction))) {
      shared[name] = isTarget(value) ? receivers(value) : specialiser.constant(value);
    }

    const { growth, calls } = wiringOf(instruction);
    const { tick, isSpent } = unit.body;
    const top = stack.length - 1;
    calls.forEach(({ side, reads, writes }, call) => {
      const state = bindStruct(builder, places.instructions[position].states[call], base);
      const frame: Members = { ...shared, side, site: siteOf(instrument, position, side), state };
      for (const [index, name] of unit.shape.inputs.entries()) frame[name] = stack[top - reads[index]];
      const result = specialiser.run(tick, [aggregateOf(frame)]) as Value;
      if (isSpent && isLocal(result)) {
        // A parameter that a send moves may have any value later on, and NaN fails every test for one.
        const constants = new Aggregate<Value>((name) =>
          isScalar(frame[name]) && isLocal(frame[name]) ? Number.NaN : frame[name],
        );
        envelopes.push({ signal: result, buildIsSpent: () => specialiser.run(isSpent, [constants]) as Value });
      }
      writes.forEach((depth, output) => {
        stack[top + growth - depth] = builder.convert(resultAt(result, output), "float");
      });
    });
    stack.length = top + 1 + growth;
  }

  code[instrument].forEach(buildInstruction);
  return envelopes;
}
