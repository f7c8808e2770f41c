import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { assemble, disassemble, format, listing, stripNames, verify, writeBytecode } from "../../src/index.ts";
import { units } from "../../src/units/registry.ts";
import { randomProgram } from "../support/random-program.ts";
import { expectRoundTrip } from "../support/round-trip.ts";

const codeOf = (text, options) => verify(assemble(text, options).program).code;
const bytesOf = (text, options) => writeBytecode(stripNames(assemble(text, options).program));

test.each([
  ["envelope attack=ARG", "attack", "92.9ms", 64],
  ["envelope attack=ARG", "attack", "0.0929s", 64],
  ["envelope attack=ARG", "attack", "0ms", 0],
  ["envelope attack=ARG", "attack", "1/4", 77],
  ["envelope attack=ARG", "attack", "1beat", 77],
  ["envelope gain=ARG", "gain", "-6dB", 64],
  ["envelope gain=ARG", "gain", "25%", 32],
  ["envelope gain=ARG", "gain", "0x40", 64],
  ["envelope gain=ARG", "gain", "128/2", 64],
  ["envelope gain=ARG", "gain", "2 * (3 + 4) - -1", 15],
  ["envelope gain=ARG", "gain", "-3dB + -3dB", 64],
  ["oscillator detune=ARG", "detune", "+9ct", 70],
  ["oscillator transpose=ARG", "transpose", "-1oct + 5st", 57],
  ["oscillator transpose=ARG", "transpose", "G4 - C4", 71],
  ["oscillator lfo transpose=ARG", "transpose", "3.35Hz", 76],
  ["noise \n filter frequency=ARG", "frequency", "1.2kHz", 53],
  ["noise \n filter frequency=ARG", "frequency", "A4", 32],
  ["analog transpose=ARG", "transpose", "+25ct", 64.25 * 256],
  ["analog transpose=ARG", "transpose", "65", 65 * 256],
  ["grains semitone=ARG", "semitone", "-5", 19],
  ["grains scale=ARG", "scale", "minor9", 5],
  ["operators easing=ARG", "easing", "2.5", 24],
])("in `%s`, %s=%s is stored as %d", (body, name, text, byte) => {
  const [instructions] = codeOf(`.instrument a \n ${body.replace("ARG", text)} \n pop \n .end`);
  expect(instructions.at(-2).operands[name]).toBe(byte);
});

test("macros take named and default parameters, and each use has its own labels", () => {
  const withMacros = `.const DEPTH = 70
    .macro vibrato to depth=DEPTH
      oscillator lfo
      send to amount=depth pop
    .end
    .macro voice wave=sine level=64 loud=level*2
      vibrato to=tone.detune
      tone: oscillator type=wave gain=loud
      out gain=level
    .end
    .instrument a
      voice
      second: voice wave=pulse level=10
      noise
      send second.level
      send second.tone.color pop
    .end`;
  const byHand = `.instrument a
      oscillator lfo \n send one.detune amount=70 pop \n one: oscillator \n out gain=64
      oscillator lfo \n send two.detune amount=70 pop \n two: oscillator type=pulse gain=20 \n mix: out gain=10
      noise \n send mix.gain \n send two.color pop
    .end`;
  expect(bytesOf(withMacros)).toEqual(bytesOf(byHand));
});

test("a macro can make instruments and tracks, and can take the name of a unit that it uses", () => {
  const { program } = assemble(`.macro noise \n noise gain=3 \n .end
    .macro part name \n .instrument name \n noise \n out \n .end \n .track name p \n .end
    .pattern p C4 \n part name=one \n part name=two`);
  expect(program.names.instruments).toEqual(["one", "two"]);
  expect(program.score.tracks).toHaveLength(2);
  expect(verify(program).code[1][0].operands.gain).toBe(3);
});

test("a file that two others include is read once", () => {
  const files = { a: '.include "shared"', b: '.include "shared"', shared: ".const LEVEL = 5" };
  const readInclude = (name) => ({ path: name, text: files[name] });
  const [[noise]] = codeOf('.include "a" \n .include "b" \n .instrument i \n noise gain=LEVEL \n out \n .end', {
    readInclude,
  });
  expect(noise.operands.gain).toBe(5);
});

test("patterns have notes, holds, releases, groups and repeats", () => {
  const { patterns } = assemble(".const ROOT = D2 \n .pattern p A4 . - | (C#4 Eb4)*2 .*2 b3 ROOT 2").program.score;
  expect(patterns[0].cells).toEqual([81, 1, 0, 73, 75, 73, 75, 1, 1, 71, 50, 2]);
});

test("case, spacing, typographic minus and continued lines change nothing", () => {
  const clean = ".instrument a \n tone: oscillator.s type=pulse gain=-6dB \n out.s \n .end";
  const saved =
    "\ufeff.INSTRUMENT\u00a0a\r\ntone:\r\n\tOSCILLATOR.S TYPE = Pulse \\ ; more\r\n gain=\u22126DB\r\nOut.s\r\n.End";
  expect(writeBytecode(assemble(saved).program)).toEqual(writeBytecode(assemble(clean).program));
});

test("the listing shows bytes, depth and real values", () => {
  const { program, origins } = assemble(".instrument a \n envelope attack=2ms \n out \n .end");
  expect(listing(program, origins)).toMatch(/^2 +32 +2240404080 +1 +envelope +attack=34 \(1\.882ms\)/m);
});

test("disassembly assembles to the same bytes, with names and without", () => {
  const { program } = assemble(readFileSync("programs/first-light.iasm", "utf8"));
  expectRoundTrip(program);
  expectRoundTrip(stripNames(program));
  for (let seed = 0; seed < 2 * units.length; seed++) expectRoundTrip(randomProgram(seed));
});

test("names and titles from bytecode stay text", () => {
  const program = randomProgram(1);
  const hostile = 'x\n.include "secret" ; \\';
  const names = { title: hostile, instruments: [hostile, hostile, hostile], labels: [[hostile]], patterns: [hostile] };
  const again = assemble(disassemble({ ...program, names })).program;
  expect(again.names.title).toBe(hostile);
  expect(stripNames(again)).toEqual(program);
});

test.each(["presets", "bells.iasm"])("a sound file called %s is not disassembled into a program's name", (file) => {
  expect(() => disassemble({ ...assemble("").program, bank: { file } })).toThrow(/would take for a program's/);
});

test("a list that would look like a decimal comma is disassembled with a space, which fmt keeps", () => {
  const { program } = assemble(".bpm 97 \n .instrument a \n noise.s \n delay.s times=0, 500ms \n out.s \n .end");
  const text = format(disassemble(program));
  expect(text).toContain("times=0, 500ms");
  expect(writeBytecode(assemble(text).program)).toEqual(writeBytecode(program));
});
