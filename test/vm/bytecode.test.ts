import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { assemble, InputError, readBytecode, render, stripNames, verify, writeBytecode } from "../../src/index.ts";
import { crc32 } from "../../src/vm/ibc/crc32.ts";
import { encodeStreams } from "../../src/vm/program/streams.ts";
import { plain, randomProgram, randomSource } from "../support/random-program.ts";

const { program } = assemble(readFileSync("programs/first-light.iasm", "utf8"));
const file = writeBytecode(program);
const LONG_CURVE = plain("curve", 1, {}, { points: Array(32768).fill(0) });

test("a program comes back from its file whole, with or without names", () => {
  expect(readBytecode(file)).toEqual(program);
  const stripped = writeBytecode(stripNames(program));
  expect(readBytecode(stripped)).toEqual(stripNames(program));
  expect(Buffer.from(stripped).includes("kick")).toBe(false);
});

test("the streams are as the manual says", () => {
  const { opcodes, operands } = assemble(".instrument a \n noise.s gain=64 \n aux.s channel=aux2 \n .end").program;
  expect([...opcodes]).toEqual([2 * 24 + 1, 2 * 14 + 1, 0]);
  expect([...operands]).toEqual([64, 64, 128, 4]);
});

test("the checksum is CRC-32", () => {
  expect(crc32(Buffer.from("123456789"))).toBe(0xcbf43926);
});

test("every truncation and every changed byte is refused", () => {
  for (let length = 0; length < file.length; length++) {
    expect(() => readBytecode(file.subarray(0, length))).toThrow(length > 7 ? /truncated/ : InputError);
    expect(() => readBytecode(file.with(length, file[length] ^ 0x10))).toThrow(length > 7 ? /damaged/ : InputError);
  }
});

test("a later format version is refused by name", () => {
  expect(() => readBytecode(file.with(4, 99))).toThrow(/format version 99/);
});

const withCode = (...instructions) => ({
  ...program,
  sections: undefined,
  instruments: [{ voices: 2, mode: 0 }],
  ...encodeStreams([instructions]),
  score: { rows: 0, patterns: [], tracks: [] },
});
const sendTo = (target) =>
  withCode(plain("noise"), plain("send", 1, {}, { pop: 1, target: { voice: 0, unit: 0, port: 0, ...target } }));
const withTracks = (...tracks) => ({
  ...withCode(),
  score: {
    rows: 1,
    patterns: [{ cells: [250] }],
    tracks: tracks.map((track) => ({ firstVoice: 0, voices: 1, order: [], ...track })),
  },
});

test.each([
  [withCode(plain("noise"), plain("out", 2)), /unit 2 \(out.s\): it needs 2 signals, and the stack holds 1/],
  [withCode(plain("noise")), /leaves 1 signal/],
  [withCode(...Array(65).fill(plain("noise"))), /more than 64 signals/],
  [withCode(plain("in", 2, {}, { channel: 7 }), plain("out", 2)), /last bus/],
  [withCode(plain("in", 1, {}, { channel: 8 }), plain("out")), /in.channel the value 8/],
  [sendTo({ unit: 2 }), /target does not exist/],
  [sendTo({ instrument: 1 }), /target does not exist/],
  [sendTo({ port: 3 }), /no port 3/],
  [sendTo({ instrument: 0, voice: 3 }), /no voice 3/],
  [{ ...program, tables: [] }, /table that is missing/],
  [{ ...program, operands: program.operands.subarray(0, -1) }, /operand stream ends too soon/],
  [{ ...program, opcodes: program.opcodes.subarray(0, -1) }, /ends inside an instrument/],
  [{ ...program, opcodes: program.opcodes.with(0, 254) }, /unknown opcode, 254/],
  [withCode(plain("noise"), plain("curve", 1, {}, { points: [5, 0, 4, 0] }), plain("out")), /curve.points the value 4/],
  [withCode(plain("noise"), ...Array(31).fill(LONG_CURVE), plain("out")), /1,000,000 items in lists/],
  [withCode(plain("analog", 1, { gain: 129 }), plain("out")), /analog.gain the value 129/],
  [withCode(plain("sampler"), plain("out")), /the program has none/],
  [{ ...program, bank: { program: withCode() } }, /has no end/],
  [{ ...program, bpm: 0 }, /not a tempo/],
  [withTracks({ voices: 3 }), /count of voices of track 1/],
  [withTracks({}, {}), /shares voice 0/],
  [withTracks({ order: [{ pattern: 1, transpose: 0 }] }), /pattern number/],
  [withTracks({ order: [{ pattern: 0, transpose: 6 }] }), /transposition/],
  [
    {
      ...withCode(plain("noise"), plain("delay", 1, {}, { times: Array(255).fill(0) }), plain("out")),
      instruments: [{ voices: 255, mode: 0 }],
    },
    /bytes of state/,
  ],
])("the verifier refuses fault %#", (faulty, reason) => {
  expect(() => verify(faulty)).toThrow(reason);
});

test("a program with changed streams is refused, or runs without a trap", () => {
  const outcomes = { refused: 0, ran: 0 };
  for (let seed = 0; seed < 200; seed++) {
    const random = randomSource(seed);
    const mutant = randomProgram(seed);
    const stream = seed % 4 ? mutant.operands : mutant.opcodes;
    for (let change = 0; change < 2; change++) stream[random.within(0, stream.length - 1)] = random.within(0, 255);
    try {
      render(mutant, { seconds: 0.02 });
      outcomes.ran++;
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
      outcomes.refused++;
    }
  }
  expect(Math.min(outcomes.ran, outcomes.refused)).toBeGreaterThan(20);
});
