// Plays units with extreme operands and modulation.
import { expect } from "vitest";
import { render } from "../../src/index.ts";
import { units, unitsByName } from "../../src/units/registry.ts";
import { wiringOf } from "../../src/vm/program/instruction.ts";
import { plain, programOf, randomInstruction, randomSource } from "./random-program.ts";
import { firstDifference, peak } from "./sound.ts";

/** Sointu's units must be able to blow up, as they do there. */
export const robustUnits = units
  .slice(units.indexOf(unitsByName.get("belleq")) + 1)
  .filter(({ settings }) => !settings.target);

/** Signals to send: ordinary, huge, slow, infinite, and not a number. */
const MODULATORS = [
  [plain("noise")],
  [plain("noise"), plain("dbgain", 1, { decibels: 255 }), plain("dbgain", 1, { decibels: 255 })],
  [plain("oscillator", 1, { transpose: 120 }, { lfo: 1, type: 2 })],
  [plain("noise"), plain("invgain", 1, { invgain: 0 })],
  [
    plain("noise"),
    plain("invgain", 1, { invgain: 0 }),
    plain("push"),
    plain("gain"),
    plain("noise"),
    plain("mulp"),
    plain("addp"),
  ],
];

function abused(unit, seed) {
  const random = randomSource(seed);
  const subject = randomInstruction(random, unit);
  const { needs, growth } = wiringOf(subject);
  const first = [...Array(needs).fill(plain("noise")), subject];
  const listener = needs + growth ? Array(needs + growth).fill(plain("out")) : [plain("analog"), plain("out")];
  const sends = unit.portNames.flatMap((_, port) =>
    random.fraction() < 0.5
      ? []
      : [...random.pick(MODULATORS), plain("send", 1, {}, { pop: 1, target: { voice: 0, unit: needs, port } })],
  );
  const score = {
    rows: 4,
    patterns: [{ cells: [2, 255, 0, 72] }],
    tracks: [{ firstVoice: 0, voices: 1, order: [{ pattern: 0, transpose: 0 }] }],
  };
  return programOf([[...first, ...listener, ...sends]], { seed, score, instruments: [{ voices: 1, mode: seed % 3 }] });
}

export function expectRobust(unit, seed) {
  const program = abused(unit, seed);
  const fast = render(program, { seconds: 0.5, onFault: ({ message }) => expect.fail(`seed ${seed}: ${message}`) });
  expect(peak(fast), `seed ${seed}`).toBeLessThan(1000);
  // A read outside an array is NaN in the interpreter, and something else in WebAssembly.
  const defined = render(program, { engine: "interpreter", seconds: 0.025 });
  expect(firstDifference(defined, fast.subarray(0, defined.length)), `seed ${seed}`).toBe(-1);
}
