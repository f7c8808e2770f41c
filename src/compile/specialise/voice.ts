// One frame of one voice, as straight code: the stack becomes locals, and operands that nothing moves become constants.
import { fullOf } from "../../units/kit/operands.ts";
import type { VerifiedProgram } from "../../vm/machine/engine.ts";
import { voiceConstants } from "../../vm/machine/voices.ts";
import {
  type Instruction,
  isTarget,
  type SettingValue,
  siteOf,
  type Target,
  tickSettings,
  wiringOf,
} from "../../vm/program/instruction.ts";
import { type Feed, receiversOf } from "../../vm/program/layout.ts";
import { Builder } from "../ir/builder.ts";
import { isLocal, type Local, type Value } from "../ir/ir.ts";
import type { Fading } from "../passes/sleep.ts";
import {
  Bundle,
  Cell,
  ConstantPool,
  fixedSequence,
  isValue,
  type Sequence,
  structInMemory,
  type Thing,
  thingInMemory,
} from "./memory.ts";
import { Specialiser } from "./specialiser.ts";

export interface VoiceContext extends VerifiedProgram {
  readonly builder: Builder;
  readonly specialiser: Specialiser;
  readonly pool: ConstantPool;
}

export function voiceContext(loaded: VerifiedProgram, reuse: boolean, poolAddress: number): VoiceContext {
  const builder = new Builder(reuse);
  const pool = new ConstantPool(builder, poolAddress);
  return { ...loaded, builder, pool, specialiser: new Specialiser(builder, pool) };
}

/** `base` holds the address of the voice. Returns the signals that can be spent. */
export function buildVoice(context: VoiceContext, instrument: number, base: Value): Fading[] {
  const { builder, specialiser, program, code, layout } = context;
  const places = layout.instruments[instrument];
  const machine = structInMemory(builder, layout.machine);
  const voice = new Bundle({
    ...structInMemory(builder, places.voice, base).members,
    ...voiceConstants(program.instruments[instrument]),
  });
  const ports = places.instructions.map(({ feeds }, position) =>
    feeds.map((portFeeds, port) => portCell(position, port, portFeeds)),
  );
  const stack: Value[] = [];
  const fadings: Fading[] = [];

  /** A port that only earlier units of this voice feed is empty when the frame starts, so it needs no memory. */
  function portCell(position: number, port: number, portFeeds: readonly Feed[]): Cell {
    if (!portFeeds.every((feed) => feed.target.instrument === undefined && feed.position < position)) {
      return (thingInMemory(builder, places.instructions[position].ports, base) as Sequence).at(port) as Cell;
    }
    const variable = builder.variable(0);
    return new Cell(
      () => variable.value,
      (value) => builder.assign(variable, builder.compute("fround", value)),
    );
  }

  function receivers(target: Target): Thing {
    if (target.instrument === undefined) return fixedSequence([fixedSequence(ports[target.unit].slice(target.port))]);
    const region = layout.instruments[target.instrument].instructions[target.unit].ports;
    return thingInMemory(builder, receiversOf(layout, instrument, target), undefined, region);
  }

  function settingThing(value: SettingValue): Thing {
    return isTarget(value) ? receivers(value) : specialiser.constant(value);
  }

  function buildInstruction(instruction: Instruction, position: number): void {
    const { unit, sides, operands } = instruction;
    const shared: Record<string, Thing> = { sides, voice, machine };
    unit.portNames.forEach((name, port) => {
      const cell = ports[position][port];
      const operand = unit.operands[name];
      const parameter = builder.compute("+", operand ? operands[name] / fullOf(operand) : 0, cell.read());
      const range = operand?.range;
      shared[name] = range
        ? (specialiser.call("inRange", [parameter, range.min, range.max, range.curve]) as Value)
        : parameter;
      cell.write(0);
    });
    for (const [name, value] of Object.entries(tickSettings(instruction))) shared[name] = settingThing(value);

    const { growth, calls } = wiringOf(instruction);
    const top = stack.length - 1;
    calls.forEach(({ side, reads, writes }, call) => {
      const state = structInMemory(builder, places.instructions[position].states[call], base);
      // The calls of an instruction come one after the other, so they can share one frame.
      Object.assign(shared, { side, site: siteOf(instrument, position, side), state });
      for (const [index, name] of unit.shape.inputs.entries()) shared[name] = stack[top - reads[index]];
      const result = specialiser.tick(unit.name, new Bundle(shared));
      if (unit.isSpent && isLocal(result as Value)) {
        const constants = Object.entries(shared).map(([name, thing]) => [
          name,
          isValue(thing) && isLocal(thing) ? Number.NaN : thing,
        ]);
        const frame = new Bundle(Object.fromEntries(constants));
        fadings.push({ signal: result as Local, buildIsSpent: () => specialiser.isSpent(unit.name, frame) });
      }
      writes.forEach((depth, output) => {
        const signal = result instanceof Bundle ? result.members[output ? "second" : "first"] : result;
        stack[top + growth - depth] = builder.convert(signal as Value, "float");
      });
    });
    stack.length = top + 1 + growth;
  }

  code[instrument].forEach(buildInstruction);
  return fadings;
}
