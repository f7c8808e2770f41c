// The definition of the machine: once a frame, each voice runs its instructions on a stack.

import { RESULT_NAMES } from "../../kernel/bindings.ts";
import { tickValue } from "../../units/kit/operands.ts";
import { endFrame } from "../../units/kit/routines.ts";
import { LIMITS } from "../program/limits.ts";
import type { VerifiedProgram } from "../program/verify.ts";
import type { BoundInstruction } from "./binding.ts";
import { bindProgram } from "./binding.ts";
import type { Engine } from "./engine.ts";

export function createInterpreter(verified: VerifiedProgram): Engine {
  const memory = new ArrayBuffer(verified.layout.bytes);
  const { machine, voices, inputs, parameters } = bindProgram(verified, memory);
  const stack = new Float64Array(LIMITS.stackDepth.max);

  function runVoice(instructions: readonly BoundInstruction[]): void {
    let top = -1;
    for (let position = 0; position < instructions.length; position++) {
      const { unit, ports, operands, bases, wiring, frames } = instructions[position];

      // A parameter is its operand plus what was sent to its port, which is then emptied.
      for (let port = 0; port < ports.length; port++) {
        const operand = operands[port];
        parameters[port] = operand ? tickValue(operand, bases[port] + ports[port]) : ports[port];
        ports[port] = 0;
      }

      const newTop = top + wiring.growth;
      for (let call = 0; call < frames.length; call++) {
        const { reads, writes } = wiring.calls[call];
        for (let input = 0; input < reads.length; input++) inputs[input] = stack[top - reads[input]];
        const result = unit.tick(frames[call]) as number | Record<string, number>;
        for (let output = 0; output < writes.length; output++) {
          stack[newTop - writes[output]] = typeof result === "number" ? result : result[RESULT_NAMES[output]];
        }
      }
      top = newTop;
    }
  }

  function run(frames: number): void {
    do {
      for (let index = 0; index < voices.length; index++) runVoice(voices[index]);
      endFrame(machine);
    } while (machine.outputCount < frames && machine.ticksLeft > 0);
  }

  return { memory, run };
}
