// The definition of the machine: it walks the two streams once a frame, for each voice.

import type { Pair } from "../../kernel/intrinsics.ts";
import { fullOf, tickValue } from "../../units/kit/operands.ts";
import { endFrame } from "../../units/kit/routines.ts";
import { LIMITS } from "../program/limits.ts";
import { END_OF_INSTRUMENT } from "../program/streams.ts";
import type { VerifiedProgram } from "../program/verify.ts";
import { type BoundVoice, bindProgram } from "./binding.ts";
import type { Engine } from "./engine.ts";

export function createInterpreter(verified: VerifiedProgram): Engine {
  const { opcodes, operands } = verified.program;
  const memory = new ArrayBuffer(verified.layout.bytes);
  const { machine, voices, inputs, parameters } = bindProgram(verified, memory);
  const stack = new Float64Array(LIMITS.stackDepth.max);

  function runVoice({ firstOpcode, firstOperand, instructions }: BoundVoice): void {
    let nextOperand = firstOperand;
    let top = -1;
    for (let position = 0; opcodes[firstOpcode + position] !== END_OF_INSTRUMENT; position++) {
      const { unit, ports, operands: declared, operandBytes, firstValue, wiring, frames } = instructions[position];

      // A parameter is its operand plus what was sent to its port, which is then emptied.
      for (let port = 0, at = nextOperand + firstValue; port < ports.length; port++) {
        const operand = declared[port];
        if (operand) {
          const stored = operand.wide ? operands[at++] + 0x100 * operands[at++] : operands[at++];
          parameters[port] = tickValue(operand, stored / fullOf(operand) + ports[port]);
        } else {
          parameters[port] = ports[port];
        }
        ports[port] = 0;
      }
      // Settings follow the operands. They never change, so each tick's frame already holds them.
      nextOperand += operandBytes;

      const newTop = top + wiring.growth;
      for (let call = 0; call < frames.length; call++) {
        const { reads, writes } = wiring.calls[call];
        for (let input = 0; input < reads.length; input++) inputs[input] = stack[top - reads[input]];
        const result = unit.tick(frames[call]) as number | Pair;
        for (let output = 0; output < writes.length; output++) {
          stack[newTop - writes[output]] = typeof result === "number" ? result : output ? result.second : result.first;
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
