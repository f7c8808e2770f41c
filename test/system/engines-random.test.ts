// It needs only Node, and is here for its length.
import { expect, test } from "vitest";
import { render, verify } from "../../src/index.ts";
import { units } from "../../src/units/registry.ts";
import { mnemonicOf } from "../../src/vm/program/instruction.ts";
import { randomProgram } from "../support/random-program.ts";
import { firstDifference, peak } from "../support/sound.ts";

const FRAMES = 1200;
const samples = Float32Array.from({ length: 3000 }, (_, index) => Math.sin(index * index));

test("the engines give the same bytes on random programs that use every unit and port", () => {
  const uncovered = new Set(
    units.flatMap(({ name, monoOnly, portNames }) => [
      name,
      ...(monoOnly ? [] : [`${name}.s`]),
      ...portNames.map((port) => `${name}:${port}`),
    ]),
  );
  for (let seed = 0; seed < 5 * units.length; seed++) {
    const program = randomProgram(seed);
    let hasFaulted = false;
    const onFault = () => (hasFaulted = true);
    const [defined, fast] = ["interpreter", "wasm"].map((engine) => {
      const syncs = [];
      return {
        syncs,
        audio: render(program, {
          engine,
          samples,
          seconds: FRAMES / 44100,
          onSync: (value) => syncs.push(value),
          onFault,
        }),
      };
    });
    // Sointu's units can blow up, and the engines need not agree on what follows.
    if (hasFaulted || peak(defined.audio) > 1e6) continue;
    expect(firstDifference(fast.audio, defined.audio), `seed ${seed}`).toBe(-1);
    expect(firstDifference(fast.syncs, defined.syncs), `seed ${seed}`).toBe(-1);
    if (!peak(defined.audio)) continue;
    const { code, sends } = verify(program);
    code.forEach((instructions, instrument) => {
      instructions.forEach((instruction, position) => {
        const { name, portNames } = instruction.unit;
        uncovered.delete(mnemonicOf(instruction));
        for (const [port, feeds] of sends.into(instrument, position).entries()) {
          if (feeds.length) uncovered.delete(`${name}:${portNames[port]}`);
        }
      });
    });
  }
  expect([...uncovered]).toEqual([]);
});
