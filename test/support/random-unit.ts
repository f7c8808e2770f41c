// Units that the registry lacks, made from source text, and programs that play them.
// The lifter reads the text for the compilers and JavaScript runs it for the interpreter, so the lifter is tested too.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import * as intrinsics from "../../src/kernel/intrinsics.ts";
import { defineUnit } from "../../src/units/kit/define.ts";
import * as fields from "../../src/units/kit/fields.ts";
import * as hash from "../../src/units/kit/hash.ts";
import * as math from "../../src/units/kit/math.ts";
import * as operands from "../../src/units/kit/operands.ts";
import * as settings from "../../src/units/kit/settings.ts";
import * as shapes from "../../src/units/kit/shapes.ts";
import * as signal from "../../src/units/kit/signal.ts";
import { wiringOf } from "../../src/vm/program/instruction.ts";
import { lift } from "../../tools/lift/lift.ts";
import { plain, programOf, randomInstruction, randomSource } from "./random-program.ts";
import { randomRecord } from "./random-tick.ts";

/** The modules whose functions a tick may call, by their paths. */
const HELPERS = {
  "src/kernel/intrinsics.ts": intrinsics,
  "src/units/kit/hash.ts": hash,
  "src/units/kit/math.ts": math,
  "src/units/kit/signal.ts": signal,
};

function liftText(text) {
  const imports = Object.entries(HELPERS).map(
    ([path, module]) => `import { ${Object.keys(module)} } from ${JSON.stringify(resolve(path))};`,
  );
  const folder = mkdtempSync(join(tmpdir(), "instar-units-"));
  try {
    writeFileSync(join(folder, "units.ts"), [...imports, text].join("\n"));
    return lift([join(folder, "units.ts")]);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Each source is a `defineUnit(...)` with no types in it. A unit keeps its `source`, to be shown when it fails. */
export function unitsFrom(sources) {
  const list = `[${sources.join(",\n")}]`;
  const { bodies } = liftText(`${list};`);
  const scope = Object.assign({ defineUnit }, fields, operands, settings, shapes, ...Object.values(HELPERS));
  const made = new Function(...Object.keys(scope), `return ${list};`)(...Object.values(scope));
  return made.map((unit, index) => ({ ...unit, body: bodies[unit.name], source: sources[index] }));
}

export function randomUnits(count, firstSeed = 0, options = {}) {
  return unitsFrom(Array.from({ length: count }, (_, index) => randomRecord(firstSeed + index, options)));
}

/** `stairs` gives every 256th from -0.5 to 0.5 in a scattered order. Every engine has these values exactly. */
const [stairs, ...trickyUnits] = unitsFrom([
  `defineUnit({ name: "stairs", shape: source, settings: { stride: whole({ min: 0, max: 127, default: 0 }) },
    tick: ({ stride, side, machine }) => (((Math.imul(machine.frame, 2 * stride + 1) + 77 * side) & 255) - 128) / 256 })`,
  `defineUnit({ name: "touch", shape: effect, tick: ({ input, voice }) => input * voice.velocity })`,
  `defineUnit({ name: "gate", shape: effect, tick: ({ input }) => (Math.abs(input) > 0.01 ? input : 0) })`,
  `defineUnit({ name: "congruence", shape: source, state: { bits: int },
    tick({ state }) { state.bits = Math.imul(state.bits, 1664525) + 1013904223; return state.bits / 2147483648; } })`,
]);

/** Simple units that a compiler can get wrong: one reads its voice, one nearly does nothing, and one needs all 32 bits. */
export { trickyUnits };

/** Appends one use of a unit, with its inputs before it and an `out` for all that it leaves. */
function appendUse(instructions, random, unit) {
  const use = randomInstruction(random, unit);
  const { needs, growth } = wiringOf(use);
  const input = () => ({ ...randomInstruction(random, stairs), sides: 1 });
  const modulated = [...unit.portNames.keys()].filter(() => random.fraction() < 0.3);
  const position = instructions.length + 2 * modulated.length + needs;
  for (const port of modulated) {
    instructions.push(
      input(),
      plain("send", 1, { amount: 96 }, { pop: 1, target: { voice: 0, unit: position, port } }),
    );
  }
  instructions.push(...Array.from({ length: needs }, input), use);
  for (let depth = needs + growth; depth > 0; depth -= 2) {
    instructions.push(plain("out", Math.min(depth, 2), { gain: random.within(64, 128) }));
  }
}

const UNITS_IN_INSTRUMENT = 4;

/** A twentieth of a second in which each unit is heard by itself, once or twice, under notes of several velocities. */
export function benchOf(units, seed = 0) {
  const random = randomSource(seed);
  const code = Array.from({ length: Math.ceil(units.length / UNITS_IN_INSTRUMENT) }, () => []);
  units.forEach((unit, index) => {
    for (let uses = random.within(1, 2); uses; uses--) appendUse(code[index % code.length], random, unit);
  });
  const instruments = code.map(() => ({ voices: random.within(1, 2), mode: random.within(0, 2) }));
  const note = () => random.within(40, 100);
  const patterns = code.map(() => ({
    cells: [note(), 1, note(), 0, note(), note(), 1, 0],
    velocities: Array.from({ length: 8 }, () => random.within(20, 128)),
  }));
  let firstVoice = 0;
  const tracks = instruments.map(({ voices }, pattern) => {
    firstVoice += voices;
    return { firstVoice: firstVoice - voices, voices, order: [{ pattern, transpose: 0 }] };
  });
  return programOf(code, { seed, instruments, score: { rows: 8, patterns, tracks } });
}
