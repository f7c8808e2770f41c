// One frame of one voice, as straight code: the stack becomes locals, and operands that nothing moves become constants.

import type { Binding } from "../../kernel/bindings.ts";
import { Aggregate, aggregateOf, Cell, isScalar, List, resultAt } from "../../kernel/bindings.ts";
import { BYTES_OF } from "../../units/kit/fields.ts";
import { voiceConstants } from "../../vm/machine/voices.ts";
import type { Instruction, Target } from "../../vm/program/instruction.ts";
import { baseOf, isTarget, siteOf, tickSettings, wiringOf } from "../../vm/program/instruction.ts";
import { receiversOf } from "../../vm/program/layout.ts";
import type { Send } from "../../vm/program/sends.ts";
import type { VerifiedProgram } from "../../vm/program/verify.ts";
import type { PortStreams } from "../blocks/port-streams.ts";
import type { Block, Local, Value } from "../ir/ir.ts";
import { isLocal } from "../ir/ir.ts";
import { removeDeadCode } from "../passes/dead-code.ts";
import type { Passes } from "../passes/selection.ts";
import type { Members } from "./memory.ts";
import { bindSlot, bindStruct, cellAt, fixedList } from "./memory.ts";
import { Specialiser } from "./specialiser.ts";

/** The output of an envelope, which can fall to 0 and stay there until the next note. */
export interface Envelope {
  readonly signal: Local;
  buildIsSpent(): Value;
}

/** One frame of any of an instrument's voices, before the passes. */
export interface VoiceDraft {
  readonly instrument: number;
  readonly specialiser: Specialiser;
  readonly frame: Block;
  readonly envelopes: readonly Envelope[];
  /** The loop over the voices sets these to each voice's address, and to its place among them. */
  readonly cursor: Local;
  readonly index: Local;
  /** The same two, but constants where there is only one voice. */
  readonly base: Value;
  readonly voiceIndex: Value;
}

/** With `streams`, the ports that have one are read from it and sent to it. */
export function draftVoice(
  verified: VerifiedProgram,
  instrument: number,
  passes: Passes,
  streams?: PortStreams,
): VoiceDraft {
  const specialiser = new Specialiser(passes.commonSubexpressions);
  const { builder } = specialiser;
  const { base, voices } = verified.layout.instruments[instrument];
  const [cursor, index] = [builder.local("int"), builder.local("int")];
  // A known address saves an addition wherever a delay line is read or written.
  const voice = voices.length > 1 ? { base: cursor, voiceIndex: index } : { base, voiceIndex: 0 };
  const envelopes = buildVoice(specialiser, verified, instrument, voice, streams);
  const frame = passes.deadCode ? removeDeadCode(builder.finish()) : builder.finish();
  return { instrument, specialiser, frame, envelopes, cursor, index, ...voice };
}

function buildVoice(
  specialiser: Specialiser,
  verified: VerifiedProgram,
  instrument: number,
  { base, voiceIndex }: Pick<VoiceDraft, "base" | "voiceIndex">,
  streams?: PortStreams,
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
    const stream = streams?.slotOf(instrument, position, port);
    if (!stream && !arrivals.every((send) => send.target.instrument === undefined && send.position < position)) {
      return cellAt(bindSlot(builder, places.instructions[position].ports, base), port);
    }
    const { read, write } = builder.variable(stream ? cellAt(bindSlot(builder, stream), voiceIndex).read() : 0);
    return new Cell(read, (value) => write(builder.compute("fround", value)));
  }

  function receivers(target: Target): Binding<Value> {
    if (target.instrument === undefined) {
      const end = places.instructions[target.unit].portEnds[target.port];
      return fixedList([fixedList(ports[target.unit].slice(target.port, end))]);
    }
    const region = layout.instruments[target.instrument].instructions[target.unit].ports;
    const inMemory = bindSlot(builder, receiversOf(layout, instrument, target), undefined, region) as List<Value>;
    const receiver = target.instrument;
    const portCount = layout.instruments[receiver].instructions[target.unit].portEnds[target.port] - target.port;
    const portOf = (voice: Value, port: number): Binding<Value> => {
      const stream = streams?.slotOf(receiver, target.unit, target.port + port);
      if (!stream) return cellAt(inMemory, voice, port);
      // An earlier instrument has played this frame already, and hears the send in the next.
      const delay = receiver < instrument ? BYTES_OF[stream.storage] : 0;
      return cellAt(bindSlot(builder, stream, delay), target.voice ? target.voice - 1 : voice);
    };
    return new List<Value>(
      inMemory.length,
      (voice) =>
        new List<Value>(
          () => portCount,
          (port) => portOf(voice, port as number),
        ),
    );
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
