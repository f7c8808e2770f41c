// Every program passes here before it runs. After that, nothing that it does can reach outside its memory.

import type { Unit } from "../../units/kit/define.ts";
import { MODE, SAMPLE_RATE } from "../../units/kit/machine.ts";
import { FULL } from "../../units/kit/routines.ts";
import type { Setting } from "../../units/kit/settings.ts";
import { isDefined } from "../definitions/own-unit.ts";
import { InputError, plural } from "../errors.ts";
import {
  anyHasTrait,
  type Code,
  type Instruction,
  mnemonicOf,
  type Target,
  targetsOf,
  useOf,
  wiringOf,
} from "./instruction.ts";
import type { LaidOutProgram } from "./layout.ts";
import { layOut } from "./layout.ts";
import { type Limit, pastLimit } from "./limits.ts";
import { toName } from "./names.ts";
import {
  BPM_RANGE,
  CONTROL_DIVISOR,
  FRAMES_RANGE,
  firstVoices,
  HIGHEST_NOTE,
  HOLD,
  instrumentName,
  LOWEST_NOTE,
  type Pattern,
  type Program,
  RELEASE,
  ROWS_PER_BEAT_RANGE,
  SEED_RANGE,
} from "./program.ts";
import { SendGraph } from "./sends.ts";
import { decodeStreams, unitTableOf } from "./streams.ts";
import { framesOfScore } from "./timing.ts";
import { songFault } from "./verify-song.ts";

/** A program with all that is worked out from it once, and then handed from step to step. */
export interface VerifiedProgram extends LaidOutProgram {
  /** The units that it uses, in the order of their opcodes. */
  readonly units: readonly Unit[];
  readonly code: Code;
  readonly sends: SendGraph;
  /** If its bank is a program. */
  readonly bank?: VerifiedProgram;
}

/** Throws an `InputError` that says what is wrong, unless the machine can run the program. */
export function verify(program: Program): VerifiedProgram {
  return verifyAtDepth(program, 0);
}

function verifyAtDepth(program: Program, depth: number): VerifiedProgram {
  const { instruments } = program;
  if (!(program.bpm >= BPM_RANGE.min && program.bpm <= BPM_RANGE.max)) refuse(`${program.bpm} is not a tempo`);
  checkWhole("the rows in a beat", program.rowsPerBeat, ROWS_PER_BEAT_RANGE.min, ROWS_PER_BEAT_RANGE.max);
  checkLimit("instruments", instruments.length);
  checkWhole("the seed", program.seed, SEED_RANGE.min, SEED_RANGE.max);
  for (const { voices, mode } of instruments) {
    checkWhole("an instrument's mode", mode, MODE.poly, MODE.legato);
    checkLimit("instrumentVoices", voices);
    checkWhole("an instrument's voices", voices, 1, Number.POSITIVE_INFINITY);
  }
  checkLimit("voices", firstVoices(instruments)[instruments.length]);

  checkNameLengths(program);

  const table = unitTableOf(program);
  const code = decodeStreams(program, table);
  if (code.length !== instruments.length) {
    refuse(`there is code for ${plural(code.length, "instrument")}, but the program lists ${instruments.length}`);
  }
  for (let index = 0; index < code.length; index++) checkInstrument(program, code, index);
  checkLimit(
    "programWork",
    code.flat().reduce((sum, { unit, sides }) => sum + (isDefined(unit) ? sides * unit.work : 0), 0),
  );
  checkScore(program);
  checkControlsAndCues(program);
  const fault = songFault(program);
  if (fault) refuse(fault);
  const sends = new SendGraph(code);
  const layout = layOut(program, code, sends);
  checkLimit("stateBytes", layout.stateBytes);
  const used = new Set(code.flat().map(({ unit }) => unit));
  const units = table.filter((unit) => used.has(unit));
  return { program, units, code, sends, layout, bank: verifyBank(program, code, depth) };
}

/** Text repeats a name at each use, so a long one would make a small file's disassembly enormous. */
function checkNameLengths({ names, controls, cues }: Program): void {
  const stored = names ? [names.instruments, names.patterns, ...names.labels] : [];
  for (const list of [...stored, [...controls, ...cues].map(({ name }) => name)]) {
    for (const name of list) checkLimit("nameCharacters", name.length);
  }
}

function verifyBank({ bank }: Program, code: Code, depth: number): VerifiedProgram | undefined {
  if (!bank && anyHasTrait(code, "reads-bank")) refuse("a unit reads the bank, and the program has none");
  if (bank && "file" in bank && depth) refuse("a bank's own bank must be a program, not a file");
  if (!bank || "file" in bank) return undefined;
  checkLimit("bankDepth", depth + 1);
  const verified = verifyAtDepth(bank.program, depth + 1);
  const { rows } = bank.program.score;
  if (!rows) refuse("the bank's program has no end: give it a score, or `.rows`");
  checkLimit("bankSeconds", framesOfScore(bank.program) / SAMPLE_RATE);
  return verified;
}

function refuse(cause: string): never {
  throw new InputError(cause);
}

function checkLimit(limit: Limit, count: number): void {
  const excess = pastLimit(limit, count);
  if (excess) refuse(excess);
}

function checkWhole(subject: string, value: number, min: number, max: number): void {
  if (!(Number.isInteger(value) && value >= min && value <= max)) refuse(`${subject} cannot be ${value}`);
}

function checkInstrument(program: Program, code: Code, index: number): void {
  const place = `instrument ${instrumentName(program, index)}`;
  checkLimit("instrumentUnits", code[index].length);
  let depth = 0;
  code[index].forEach((instruction, position) => {
    const fault =
      faultOf(instruction, depth) ??
      targetsOf(instruction).map(targetFault).find(Boolean) ??
      controlFault(instruction, program);
    if (fault) refuse(`${place}, unit ${position + 1} (${mnemonicOf(instruction)}): ${fault}`);
    depth += wiringOf(instruction).growth;
    checkLimit("stackDepth", depth);
  });
  if (depth) refuse(`${place} leaves ${plural(depth, "signal")} on the stack`);

  function targetFault({ instrument, voice, unit, port }: Target): string | undefined {
    const receiver = code[instrument ?? index]?.[unit];
    if (!receiver) return "its target does not exist";
    if (port >= receiver.unit.portNames.length) return `its target, ${receiver.unit.name}, has no port ${port}`;
    const voices = instrument === undefined ? 0 : program.instruments[instrument].voices;
    return voice > voices ? `its target has no voice ${voice}` : undefined;
  }
}

function faultOf(instruction: Instruction, depth: number): string | undefined {
  const { needs } = wiringOf(instruction);
  if (needs > depth) return `it needs ${plural(needs, "signal")}, and the stack holds ${depth}`;
  return instruction.unit.conflict(useOf(instruction));
}

function controlFault({ unit, settings }: Instruction, { controls }: Program): string | undefined {
  const isMissing = ([name, { kind }]: [string, Setting]): boolean =>
    kind === "control" && !controls[settings[name] as number];
  return Object.entries(unit.settings).some(isMissing) ? "its control does not exist" : undefined;
}

function checkControlsAndCues({ controls, cues, instruments }: Program): void {
  const checkFrames = (frames: number): void =>
    checkWhole("a time in frames", frames, FRAMES_RANGE.min, FRAMES_RANGE.max);
  const actions = cues.flatMap((cue) => cue.actions);
  checkLimit("controls", controls.length);
  checkLimit("cueActions", cues.length + actions.length);
  for (const names of [controls, cues].map((named) => named.map(({ name }) => name))) {
    if (names.some((name) => !name || toName(name) !== name)) {
      refuse("a control or a cue has a name that assembly cannot write");
    }
    if (new Set(names).size < names.length) refuse("two controls, or two cues, have one name");
  }
  for (const { initial, smoothingFrames, wanderFrames } of controls) {
    checkWhole("a control's default", initial, 0, CONTROL_DIVISOR);
    [smoothingFrames, wanderFrames].forEach(checkFrames);
  }
  for (const action of actions) {
    [action.after, action.frames].forEach(checkFrames);
    if (action.kind === "set") {
      checkWhole("a cue's control", action.control, 0, controls.length - 1);
      checkWhole("a cue's value", action.value, 0, CONTROL_DIVISOR);
    } else {
      checkWhole("a cue's instrument", action.instrument, 0, instruments.length - 1);
      checkWhole("a cue's note", action.note, LOWEST_NOTE, HIGHEST_NOTE);
      checkWhole("a cue's velocity", action.velocity, 0, FULL);
    }
  }
}

/** The least and the most by which a pattern can be transposed. */
export function transposeRange({ cells }: Pattern): { min: number; max: number } {
  let [lowest, highest] = [HIGHEST_NOTE, LOWEST_NOTE];
  for (const cell of cells) {
    if (cell > HOLD) lowest = Math.min(lowest, cell);
    highest = Math.max(highest, cell);
  }
  return { min: LOWEST_NOTE - lowest, max: HIGHEST_NOTE - highest };
}

function checkScore({ score: { rows, patterns, tracks }, instruments }: Program): void {
  checkLimit("rows", rows);
  checkWhole("the score's rows", rows, tracks.length ? 1 : 0, Number.POSITIVE_INFINITY);
  const lengths = [...patterns.map(({ cells }) => cells.length), ...tracks.map(({ order }) => order.length)];
  checkLimit(
    "cells",
    lengths.reduce((a, b) => a + b, 0),
  );
  for (const { cells, velocities } of patterns) {
    if (velocities && velocities.length !== cells.length) {
      refuse("a pattern must have a velocity for each row, or none");
    }
    for (const velocity of velocities ?? []) checkWhole("a velocity", velocity, 0, FULL);
    if (!cells.length) refuse("a pattern has no rows");
    for (const cell of cells) checkWhole("a pattern's cell", cell, RELEASE, HIGHEST_NOTE);
  }
  const ranges = patterns.map(transposeRange);
  const voiceCount = firstVoices(instruments)[instruments.length];
  const taken = new Set<number>();
  tracks.forEach(({ firstVoice, voices, order }, index) => {
    const track = `track ${index + 1}`;
    checkWhole(`the first voice of ${track}`, firstVoice, 0, voiceCount - 1);
    checkWhole(`the count of voices of ${track}`, voices, 1, voiceCount - firstVoice);
    for (let voice = firstVoice; voice < firstVoice + voices; voice++) {
      if (taken.has(voice)) refuse(`${track} shares voice ${voice} with another track`);
      taken.add(voice);
    }
    const [numberSubject, transposeSubject] = [`a pattern number in ${track}`, `a transposition in ${track}`];
    for (const { pattern, transpose } of order) {
      checkWhole(numberSubject, pattern, 0, patterns.length - 1);
      checkWhole(transposeSubject, transpose, ranges[pattern].min, ranges[pattern].max);
    }
  });
}
