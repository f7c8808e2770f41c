import { assemble } from "../../src/asm/assemble.ts";
import { largestStored } from "../../src/units/kit/operands.ts";
import { units } from "../../src/units/registry.ts";
import { ByteReader } from "../../src/vm/ibc/bytes.ts";
import { seal } from "../../src/vm/ibc/container.ts";
import { readBytecode, writeBytecode } from "../../src/vm/ibc/file.ts";
import type { Instruction } from "../../src/vm/program/instruction.ts";
import type { CueAction, Program } from "../../src/vm/program/program.ts";
import { encodeStreams } from "../../src/vm/program/streams.ts";
import { verify } from "../../src/vm/program/verify.ts";
import { type Random, randomInstruction, randomProgram } from "../../test/support/random-program.ts";
import { programWithOwnUnits, withOtherDefinition } from "./definitions.ts";
import { mutateBytes, mutateData, severalTimes } from "./mutate.ts";
import { checkProgram, refusalOf } from "./oracles.ts";
import type { Target } from "./target.ts";

const MAGIC_BYTES = 4;

/** What few of the texts have. */
function withRareParts(program: Program): Program {
  const { score, bpm } = program;
  const patterns = score.patterns.map(({ cells }) => ({ cells, velocities: cells.map((_, row) => 16 * row) }));
  const actions: CueAction[] = [
    { kind: "play", after: 1, frames: 2, instrument: 0, note: 60, velocity: 64 },
    { kind: "set", after: 0, frames: 100, control: 0, value: 5000 },
  ];
  const names = { title: "A title", instruments: ["lead"], labels: [["a", "b"]], patterns: ["rise"] };
  return {
    ...program,
    score: { ...score, patterns },
    cues: [
      { name: "hit", actions },
      { name: "back", actions: [], on: "bar", goTo: 0 },
    ],
    swing: 0.6,
    tempo: [
      { row: 0, bpm },
      { row: 2.5, bpm: 90 },
    ],
    meters: [{ row: 0, rowsPerBar: 3 }],
    sections: [
      { name: "verse", row: 0 },
      { name: "chorus", row: 4 },
    ],
    bank: { file: "a.wav" },
    names,
  };
}

/** One of the project's own, or else a random one. */
export function soundProgram(random: Random, texts: readonly string[]): Program {
  if (!random.within(0, 4)) return programWithOwnUnits(random);
  if (random.within(0, 1)) return assemble(random.pick(texts)).program;
  const program = randomProgram(random.within(0, 1e6));
  return random.within(0, 3) ? program : withRareParts(program);
}

/** Changes the body of one of our binary files, and makes its length and checksum right again. */
export function withBody(file: Uint8Array, change: (body: Uint8Array) => Uint8Array): Uint8Array {
  const from = new ByteReader(file, "the file");
  const magic = String.fromCharCode(...from.raw(MAGIC_BYTES));
  return seal({ name: "", magic, version: from.fixed(1) }, change(from.block()));
}

/** Its operands and settings go to the ends of their ranges, where the verifier still lets them pass. */
function extreme(random: Random, instruction: Instruction): Instruction {
  const { unit } = instruction;
  const operands = Object.entries(unit.operands).map(([name, operand]) => [
    name,
    random.pick([0, 1, largestStored(operand), instruction.operands[name]]),
  ]);
  const settings = Object.entries(unit.settings).map(([name, setting]) => {
    const value = instruction.settings[name];
    if (setting.kind === "number") return [name, random.pick([setting.min, setting.max, value, value])];
    if (setting.kind !== "list") return [name, random.within(0, 3) ? value : mutateData(random, value)];
    const ends = [setting.item.min, setting.item.max];
    const isItem = (index: number): boolean => !setting.at || index % 2 === 1;
    return [name, (value as number[]).map((item, index) => (isItem(index) ? random.pick([item, ...ends]) : item))];
  });
  return { ...instruction, operands: Object.fromEntries(operands), settings: Object.fromEntries(settings) };
}

function withOtherCode(random: Random, program: Program): Program {
  const share = random.pick([0.1, 0.3, 1]);
  const change = (instruction: Instruction): Instruction => {
    if (random.fraction() > share) return instruction;
    const alike = units.filter(({ shape }) => shape === instruction.unit.shape);
    if (!alike.length || random.within(0, 7)) return extreme(random, instruction);
    return { ...randomInstruction(random, random.pick(alike)), sides: instruction.sides };
  };
  return { ...program, ...encodeStreams(verify(program).code.map((instructions) => instructions.map(change))) };
}

export const bytecode: Target = {
  make(random, texts) {
    const program = soundProgram(random, texts);
    const damage = (bytes: Uint8Array): Uint8Array => severalTimes(random, bytes, (each) => mutateBytes(random, each));
    if (!random.within(0, 19)) return damage(writeBytecode(program));
    if (program.units && random.within(0, 1)) return writeBytecode(withOtherDefinition(random, program));
    return random.pick([
      () => withBody(writeBytecode(program), damage),
      () => writeBytecode(severalTimes(random, program, (each) => mutateData(random, each))),
      () => writeBytecode(withOtherCode(random, program)),
    ])();
  },

  check: (input) =>
    refusalOf(
      () => readBytecode(input),
      (program) => checkProgram(program, { isForeign: true }),
    ),
};
