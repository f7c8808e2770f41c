// The .ibc file. docs/bytecode.md describes it.
import { ByteReader, ByteWriter, startsWith } from "./bytes.ts";
import { crc32 } from "./crc32.ts";
import { InputError, plural } from "./errors.ts";
import { pastLimit } from "./limits.ts";
import type { Bank, Names, Program, Score } from "./program.ts";
import { verify } from "./verify.ts";

const MAGIC = "\x89IBC";
export const IBC_VERSION = 1;
const CHECKSUM_BYTES = 4;
const BANK_KIND = { none: 0, program: 1, file: 2 };

export function isBytecode(bytes: Uint8Array): boolean {
  return startsWith(bytes, MAGIC);
}

export function writeBytecode(program: Program): Uint8Array {
  const body = new ByteWriter();
  writeProgram(body, program);
  if (program.names) writeNames(body, program.names);
  const file = new ByteWriter();
  file.raw([...MAGIC].map((character) => character.charCodeAt(0)));
  file.fixed(IBC_VERSION, 1);
  file.block(body.finish());
  file.fixed(crc32(file.finish()), CHECKSUM_BYTES);
  return file.finish();
}

/** Reads and verifies a `.ibc` file. */
export function readBytecode(bytes: Uint8Array): Program {
  if (!isBytecode(bytes)) throw new InputError("not Instar bytecode: it does not start with the magic number");
  const reader = new ByteReader(bytes, "the file");
  reader.raw(MAGIC.length);
  const version = reader.fixed(1);
  if (version !== IBC_VERSION) {
    throw new InputError(`bytecode of format version ${version}, and this Instar reads version ${IBC_VERSION}`);
  }
  const surplus = -reader.unsigned() - CHECKSUM_BYTES + reader.remaining;
  if (surplus < 0) throw new InputError(`the file is truncated: it lacks its last ${plural(-surplus, "byte")}`);
  if (surplus > 0) throw new InputError(`the file is damaged: it has ${plural(surplus, "byte")} after its end`);
  const checksum = new ByteReader(bytes.subarray(-CHECKSUM_BYTES), "the file").fixed(CHECKSUM_BYTES);
  if (checksum !== crc32(bytes.subarray(0, -CHECKSUM_BYTES))) {
    throw new InputError("the file is damaged: its checksum does not match");
  }
  const body = new ByteReader(bytes.subarray(0, -CHECKSUM_BYTES), "the file");
  body.offset = reader.offset;
  const nameless = readProgram(body);
  const program = body.remaining ? { ...nameless, names: readNames(body) } : nameless;
  if (body.remaining) body.fail("has bytes that belong to nothing");
  verify(program);
  return program;
}

function writeProgram(out: ByteWriter, program: Program): void {
  out.unsigned(Math.round(program.bpm * 100));
  out.unsigned(program.rowsPerBeat);
  out.unsigned(program.seed);
  out.list(program.instruments, ({ voices, mode }) => out.raw([voices, mode]));
  out.block(program.opcodes);
  out.block(program.operands);
  out.list(program.tables, (table) => out.list(table, (item) => out.signed(item)));
  writeScore(out, program.score);
  writeBank(out, program.bank);
}

function readProgram(from: ByteReader, depth = 0): Program {
  return {
    bpm: from.unsigned() / 100,
    rowsPerBeat: from.unsigned(),
    seed: from.unsigned(),
    instruments: from.list(() => ({ voices: from.fixed(1), mode: from.fixed(1) })),
    opcodes: from.block(),
    operands: from.block(),
    tables: from.list(() => from.list(() => from.signed())),
    score: readScore(from),
    ...readBank(from, depth),
  };
}

function writeBank(out: ByteWriter, bank: Bank | undefined): void {
  out.unsigned(bank ? ("program" in bank ? BANK_KIND.program : BANK_KIND.file) : BANK_KIND.none);
  if (bank && "program" in bank) writeProgram(out, bank.program);
  else if (bank) out.text(bank.file);
}

function readBank(from: ByteReader, depth: number): Pick<Program, "bank"> {
  const kind = from.unsigned();
  if (kind === BANK_KIND.none) return {};
  if (kind === BANK_KIND.file) return { bank: { file: from.text() } };
  if (kind !== BANK_KIND.program) return from.fail("has an unknown kind of bank");
  const excess = pastLimit("bankDepth", depth + 1);
  return excess ? from.fail(`has ${excess},`) : { bank: { program: readProgram(from, depth + 1) } };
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
  const writeAll = (names: readonly string[]): void => out.list(names, (name) => out.text(name));
  out.text(title);
  writeAll(instruments);
  out.list(labels, writeAll);
  writeAll(patterns);
}

function readNames(from: ByteReader): Names {
  const readAll = (): string[] => from.list(() => from.text());
  return { title: from.text(), instruments: readAll(), labels: from.list(readAll), patterns: readAll() };
}
