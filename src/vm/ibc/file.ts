// The .ibc file. docs/bytecode.md describes it.

import { pastLimit } from "../program/limits.ts";
import type { Bank, CueAction, Names, Program, Score } from "../program/program.ts";
import { EXTENDED } from "../program/streams.ts";
import { verify } from "../program/verify.ts";
import { type ByteReader, ByteWriter, startsWith } from "./bytes.ts";
import { type ContainerFormat, seal, unseal } from "./container.ts";
import { hasExtensions, readExtensions, writeExtensions } from "./extensions.ts";

const IBC: ContainerFormat = { name: "bytecode", magic: "\x89IBC", version: 2 };
/** The first opcode that version 1 does not have, besides `EXTENDED`. */
const FIRST_NEW_OPCODE = 128;
const ACTION_KIND = { play: 0, set: 1 };
const BANK_KIND = { none: 0, program: 1, file: 2 };

export function isBytecode(bytes: Uint8Array): boolean {
  return startsWith(bytes, IBC.magic);
}

export function writeBytecode(program: Program): Uint8Array {
  const body = new ByteWriter();
  const version = needsVersion2(program) ? 2 : 1;
  writeProgram(body, program, version);
  if (program.names) writeNames(body, program.names);
  return seal({ ...IBC, version }, body.finish());
}

/** Reads and verifies a `.ibc` file. */
export function readBytecode(bytes: Uint8Array): Program {
  return verify(decodeBytecode(bytes)).program;
}

/** For a caller that verifies the program itself. */
export function decodeBytecode(bytes: Uint8Array): Program {
  const { version, body } = unseal(IBC, bytes);
  const nameless = readProgram(body, version);
  const program = body.remaining ? { ...nameless, names: readNames(body) } : nameless;
  if (body.remaining) body.fail("has bytes that belong to nothing");
  return program;
}

function isNewOpcode(opcode: number): boolean {
  return opcode === EXTENDED || opcode >= FIRST_NEW_OPCODE;
}

/** A program that version 1 can hold is written as that, so it keeps its bytes and its snapshots. */
function needsVersion2(program: Program): boolean {
  const { opcodes, bank } = program;
  return (
    opcodes.some(isNewOpcode) ||
    hasExtensions(program) ||
    Boolean(bank && "program" in bank && needsVersion2(bank.program))
  );
}

function writeProgram(out: ByteWriter, program: Program, version: number): void {
  out.unsigned(Math.round(program.bpm * 100));
  out.unsigned(program.rowsPerBeat);
  out.unsigned(program.seed);
  out.list(program.instruments, ({ voices, mode }) => out.raw([voices, mode]));
  out.block(program.opcodes);
  out.block(program.operands);
  out.list(program.tables, (table) => out.list(table, (item) => out.signed(item)));
  writeScore(out, program.score);
  out.list(program.controls, ({ name, initial, smoothingFrames, wanderFrames }) => {
    out.text(name);
    for (const number of [initial, smoothingFrames, wanderFrames]) out.unsigned(number);
  });
  out.list(program.cues, ({ name, actions }) => {
    out.text(name);
    out.list(actions, (action) => writeAction(out, action));
  });
  writeBank(out, program.bank, version);
  if (version > 1) writeExtensions(out, program);
}

function readProgram(from: ByteReader, version: number, depth = 0): Program {
  const program = {
    bpm: from.unsigned() / 100,
    rowsPerBeat: from.unsigned(),
    seed: from.unsigned(),
    instruments: from.list(() => ({ voices: from.fixed(1), mode: from.fixed(1) })),
    opcodes: from.block(),
    operands: from.block(),
    tables: from.list(() => from.list(() => from.signed())),
    score: readScore(from),
    controls: from.list(() => ({
      name: from.text(),
      initial: from.unsigned(),
      smoothingFrames: from.unsigned(),
      wanderFrames: from.unsigned(),
    })),
    cues: from.list(() => ({ name: from.text(), actions: from.list(() => readAction(from)) })),
    ...readBank(from, version, depth),
  };
  if (version > 1) return readExtensions(from, program);
  const opcode = program.opcodes.find(isNewOpcode);
  return opcode === undefined ? program : from.fail(`has an unknown opcode, ${opcode}, for a file of version 1,`);
}

function writeAction(out: ByteWriter, action: CueAction): void {
  const details =
    action.kind === "play" ? [action.instrument, action.note, action.velocity] : [action.control, action.value];
  for (const number of [ACTION_KIND[action.kind], action.after, action.frames, ...details]) out.unsigned(number);
}

function readAction(from: ByteReader): CueAction {
  const [kind, after, frames] = [from.unsigned(), from.unsigned(), from.unsigned()];
  if (kind === ACTION_KIND.set) return { kind: "set", after, frames, control: from.unsigned(), value: from.unsigned() };
  if (kind !== ACTION_KIND.play) return from.fail("has an unknown kind of action in a cue");
  return { kind: "play", after, frames, instrument: from.unsigned(), note: from.unsigned(), velocity: from.unsigned() };
}

function writeBank(out: ByteWriter, bank: Bank | undefined, version: number): void {
  out.unsigned(bank ? ("program" in bank ? BANK_KIND.program : BANK_KIND.file) : BANK_KIND.none);
  if (bank && "program" in bank) writeProgram(out, bank.program, version);
  else if (bank) out.text(bank.file);
}

function readBank(from: ByteReader, version: number, depth: number): Pick<Program, "bank"> {
  const kind = from.unsigned();
  if (kind === BANK_KIND.none) return {};
  if (kind === BANK_KIND.file) return { bank: { file: from.text() } };
  if (kind !== BANK_KIND.program) return from.fail("has an unknown kind of bank");
  const excess = pastLimit("bankDepth", depth + 1);
  return excess ? from.fail(`has ${excess},`) : { bank: { program: readProgram(from, version, depth + 1) } };
}

function writeScore(out: ByteWriter, { rows, patterns, tracks }: Score): void {
  out.unsigned(rows);
  out.list(patterns, ({ cells, velocities = [] }) => {
    out.block(cells);
    out.block(velocities);
  });
  out.list(tracks, ({ firstVoice, voices, order }) => {
    out.unsigned(firstVoice);
    out.unsigned(voices);
    out.list(order, ({ pattern }) => out.unsigned(pattern));
    for (const { transpose } of order) out.signed(transpose);
  });
}

function readScore(from: ByteReader): Score {
  return {
    rows: from.unsigned(),
    patterns: from.list(() => {
      const [cells, velocities] = [[...from.block()], [...from.block()]];
      return velocities.length ? { cells, velocities } : { cells };
    }),
    tracks: from.list(() => ({
      firstVoice: from.unsigned(),
      voices: from.unsigned(),
      order: from.list(() => from.unsigned()).map((pattern) => ({ pattern, transpose: from.signed() })),
    })),
  };
}

function writeNames(out: ByteWriter, { title, instruments, labels, patterns }: Names): void {
  out.text(title);
  out.texts(instruments);
  out.list(labels, (names) => out.texts(names));
  out.texts(patterns);
}

function readNames(from: ByteReader): Names {
  return {
    title: from.text(),
    instruments: from.texts(),
    labels: from.list(() => from.texts()),
    patterns: from.texts(),
  };
}
