// Builds, once, the objects that the interpreter hands to ticks.

import type { Unit } from "../../units/kit/define.ts";
import type { Machine, Voice } from "../../units/kit/machine.ts";
import type { Operand } from "../../units/kit/operands.ts";
import type { Wiring } from "../../units/kit/shapes.ts";
import { baseOf, isTarget, type SettingValue, siteOf, tickSettings, wiringOf } from "../program/instruction.ts";
import { receiversOf } from "../program/layout.ts";
import type { VerifiedProgram } from "../program/verify.ts";
import { createView, type TypedCells, viewSlot, viewStruct } from "./views.ts";
import { voiceConstants } from "./voices.ts";

/** One instruction in one voice. */
export interface BoundInstruction {
  readonly unit: Unit;
  readonly ports: TypedCells;
  /** For each port. */
  readonly operands: readonly (Operand | undefined)[];
  /** The parameter of each port before anything is sent to it. */
  readonly bases: Float64Array;
  readonly wiring: Wiring;
  /** The argument of `tick`, for each call of the wiring. */
  readonly frames: readonly object[];
}

export interface BoundProgram {
  readonly machine: Machine;
  readonly voices: readonly (readonly BoundInstruction[])[];
  /** Every tick's frame reads its inputs and parameters from these two. */
  readonly inputs: Float64Array;
  readonly parameters: Float64Array;
}

function registers(count: number): { all: Float64Array; named(names: readonly string[]): Record<string, TypedCells> } {
  const all = new Float64Array(count);
  const cells = Array.from(all, (_, index) => all.subarray(index));
  return { all, named: (names) => Object.fromEntries(names.map((name, index) => [name, cells[index]])) };
}

export function bindProgram({ program, units, code, layout }: VerifiedProgram, memory: ArrayBuffer): BoundProgram {
  const machine = viewStruct<Machine>(memory, layout.machine);
  const inputs = registers(Math.max(0, ...units.map(({ shape }) => shape.inputs.length)));
  const parameters = registers(Math.max(0, ...units.map(({ portNames }) => portNames.length)));
  // Voices share these, since a list can be long.
  const settingsOfCode = code.map((instructions) => instructions.map(tickSettings));

  function bindInstructions(instrument: number, base: number): BoundInstruction[] {
    const places = layout.instruments[instrument];
    const voice = viewStruct<Voice>(memory, places.voice, base, voiceConstants(program.instruments[instrument]));
    const bindSetting = (value: SettingValue): unknown =>
      isTarget(value)
        ? viewSlot(memory, receiversOf(layout, instrument, value), value.instrument === undefined ? base : 0)
        : value;

    return code[instrument].map((instruction, position) => {
      const { unit, sides } = instruction;
      const { ports, states } = places.instructions[position];
      const wiring = wiringOf(instruction);
      const cells = { ...inputs.named(unit.shape.inputs), ...parameters.named(unit.portNames) };
      const settings = Object.fromEntries(
        Object.entries(settingsOfCode[instrument][position]).map(([name, value]) => [name, bindSetting(value)]),
      );
      return {
        unit,
        ports: viewSlot(memory, ports, base),
        operands: unit.portNames.map((name) => unit.operands[name]),
        bases: Float64Array.from(unit.portNames, (name) => baseOf(instruction, name)),
        wiring,
        frames: wiring.calls.map(({ side }, call) => {
          const state = viewStruct(memory, states[call], base);
          return createView<object>(cells, {
            ...settings,
            side,
            sides,
            site: siteOf(instrument, position, side),
            state,
            voice,
            machine,
          });
        }),
      };
    });
  }

  const voices = layout.instruments.flatMap(({ base, voices: { length, stride } }, instrument) =>
    Array.from({ length }, (_, voice) => bindInstructions(instrument, base + voice * stride)),
  );
  return { machine, voices, inputs: inputs.all, parameters: parameters.all };
}
