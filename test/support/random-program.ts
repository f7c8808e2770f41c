// Seeded programs made from the registry, so that a new unit is covered without a word here. The fuzzer uses them too.
import { assemble, type Program, stripNames } from "../../src/index.ts";
import type { Unit } from "../../src/units/kit/define.ts";
import { largestStored, type Operand } from "../../src/units/kit/operands.ts";
import type { ListSetting, WholeRange } from "../../src/units/kit/settings.ts";
import { units, unitsByName } from "../../src/units/registry.ts";
import {
  type Code,
  defaultInstruction,
  hasTrait,
  type Instruction,
  useOf,
  wiringOf,
} from "../../src/vm/program/instruction.ts";
import { encodeStreams } from "../../src/vm/program/streams.ts";

export type Random = ReturnType<typeof randomSource>;

export function randomSource(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const fraction = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const within = (min: number, max: number) => min + Math.floor(fraction() * (max - min + 1));
  return { fraction, within, pick: <Item>(items: readonly Item[]) => items[within(0, items.length - 1)] };
}

function unitNamed(name: string): Unit {
  return unitsByName.get(name) as Unit;
}

export function plain(name: string, sides = 1, operands = {}, settings = {}): Instruction {
  const base = defaultInstruction(unitNamed(name), sides);
  return { ...base, operands: { ...base.operands, ...operands }, settings: { ...base.settings, ...settings } };
}

/** Operands without a range stay off their ends, where Sointu's units blow up. The others seek theirs. */
function randomOperand(random: Random, operand: Operand) {
  if (!operand.range) return random.within(24, 104);
  const largest = largestStored(operand);
  return random.pick([0, largest, operand.default, random.within(0, largest), random.within(0, largest)]);
}

function randomList(random: Random, { at, item, minLength, maxLength }: ListSetting) {
  const near0 = ({ min, max, divisor }: WholeRange) =>
    random.within(Math.max(min, -(divisor ?? 900)), Math.min(max, divisor ?? 900));
  const length = random.pick([minLength, random.within(minLength, Math.min(maxLength, minLength + 20))]);
  const items = Array.from({ length }, () => near0(item));
  if (!at) return items;
  return items
    .map(() => near0(at))
    .sort((a, b) => a - b)
    .flatMap((position, index) => [position, items[index]]);
}

export function randomInstruction(random: Random, unit: Unit): Instruction {
  for (;;) {
    const base = defaultInstruction(unit, unit.monoOnly ? 1 : random.within(1, 2));
    const operands = Object.entries(unit.operands).map(([name, operand]) => [name, randomOperand(random, operand)]);
    const settings = { ...base.settings };
    for (const [name, setting] of Object.entries(unit.settings)) {
      if (setting.kind === "number") settings[name] = random.within(setting.min, setting.max);
      // Such a setting replaces an operand unless it is 0, which a draw from its whole range would never be.
      if (setting.kind === "number" && setting.isExact && !setting.default && Number(settings[name]) % 2)
        settings[name] = 0;
      if (setting.kind === "control") settings[name] = 0;
      if (setting.kind === "target") settings[name] = { voice: 0, unit: 0, port: 0 };
      if (setting.kind === "list") settings[name] = randomList(random, setting);
    }
    const instruction = { ...base, operands: Object.fromEntries(operands), settings };
    if (!unit.conflict(useOf(instruction))) return instruction;
  }
}

const BANK = assemble(".bpm 6000 \n .rows 20 \n .instrument hum \n analog type=sine pedal \n out \n .end").program;

const CONTROLS = [{ name: "tension", initial: 3000, smoothingFrames: 100, wanderFrames: 500 }];

/** A program around some code. */
export function programOf(code: Code, parts: Partial<Program> = {}): Program {
  const instruments = code.map(() => ({ voices: 1, mode: 0 }));
  const score = { rows: 0, patterns: [], tracks: [] };
  const bank = { program: stripNames(BANK) };
  return {
    bpm: 2400,
    rowsPerBeat: 4,
    seed: 0,
    instruments,
    ...encodeStreams(code),
    score,
    controls: CONTROLS,
    cues: [],
    bank,
    ...parts,
  };
}

/**
 * At these programs' tempo an LFO could reach 40 kHz. It would then alias, and the last digit of its rate would decide
 * its samples. This keeps it within 400 Hz before it is transposed.
 */
function slowed(instruction: Instruction): Instruction {
  const { settings } = instruction;
  if (!settings.perbeat) return instruction;
  return { ...instruction, settings: { ...settings, perbeat: Number(settings.perbeat) / 100 } };
}

function randomInstrument(random: Random, featured: Unit, extras: readonly Unit[]) {
  const instructions: Instruction[] = [];
  let depth = 0;
  const append = (instruction: Instruction) => {
    instructions.push(slowed(instruction));
    depth += wiringOf(instruction).growth;
  };
  const source = () => append(randomInstruction(random, unitNamed(random.pick(["oscillator", "noise", "envelope"]))));
  const chosen = [...Array.from({ length: random.within(1, 4) }, () => random.pick(units)), ...extras, featured];
  for (const unit of chosen.flatMap((each) => [each, unitNamed("send")])) {
    const instruction = randomInstruction(random, unit);
    while (depth < wiringOf(instruction).needs) source();
    const steers = unit.name === "send" || hasTrait(instruction, "bends-time");
    if (steers) append(plain("clip", instruction.sides));
    // A send stays gentle. A million times its amount would only pin its target at one end.
    const gentle = () => ({
      operands: { amount: random.pick([61, 63, 65, 66]) },
      settings: { ...instruction.settings, times: 1 + (Number(instruction.settings.times) % 2) / 4 },
    });
    append(unit.name === "send" ? { ...instruction, ...gentle() } : instruction);
  }
  source();
  // Enough sends that a few seeds reach every port of the featured unit.
  append(plain("clip"));
  for (let sent = 0; sent < featured.portNames.length / 2; sent++) append(plain("send", 1, { amount: 65 }));
  while (depth) append(plain("out", depth > 1 ? 2 : 1, { gain: 32 }));
  return instructions;
}

interface Additions {
  /** Every instrument also has these units. Those that the registry lacks become the program's own. */
  readonly extras?: readonly Unit[];
  /** How often the eight rows of the score are played. */
  readonly repeats?: number;
}

/** Each seed features one unit, and successive seeds go through all units and then through their ports. */
export function randomProgram(seed: number, { extras = [], repeats = 1 }: Additions = {}): Program {
  const random = randomSource(seed);
  const featured = units[seed % units.length];
  const instruments = Array.from({ length: random.within(1, 3) }, () => ({
    voices: random.within(1, 3),
    mode: random.within(0, 2),
  }));
  const code = instruments.map(() => randomInstrument(random, featured, extras));
  let nextPort = Math.floor(seed / units.length) * Math.ceil(featured.portNames.length / 3);

  const targetFor = (sender: number) => {
    const instrument = random.fraction() < 0.6 ? undefined : random.within(0, code.length - 1);
    const receivers = [...code[instrument ?? sender].entries()].filter(([, { unit }]) => unit.portNames.length);
    const favourite = random.fraction() < 0.7 && receivers.findLast(([, { unit }]) => unit === featured);
    const [unit, receiver] = favourite || random.pick(receivers);
    const port = favourite
      ? nextPort++ % featured.portNames.length
      : random.within(0, receiver.unit.portNames.length - 1);
    if (instrument === undefined) return { voice: 0, unit, port };
    return { instrument, voice: random.within(0, instruments[instrument].voices), unit, port };
  };
  code.forEach((instructions, sender) => {
    for (const { unit, settings } of instructions) {
      for (const [name, { kind }] of Object.entries(unit.settings)) {
        if (kind === "target") Object.assign(settings, { [name]: targetFor(sender) });
      }
    }
  });

  const patterns = instruments.map(() => ({
    cells: Array.from({ length: 8 }, (_, row) =>
      row && random.fraction() < 0.6 ? random.within(0, 1) : random.within(40, 100),
    ),
  }));
  let firstVoice = 0;
  const tracks = instruments.map(({ voices }, pattern) => {
    firstVoice += voices;
    const order = Array.from({ length: repeats }, () => ({ pattern, transpose: random.within(-5, 5) }));
    return { firstVoice: firstVoice - voices, voices, order };
  });
  const score = { rows: 8 * repeats, patterns, tracks };
  return programOf(code, { seed, instruments, score });
}
