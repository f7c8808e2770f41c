import { expect, test } from "vitest";
import wavefile from "wavefile";
import { assemble, decodeWav, disassemble, encodeWav, readBytecode, render, writeBytecode } from "../../src/index.ts";
import { workspace } from "../support/command.ts";
import { amplitudeAt, between, frequencyOf, peak, renderText, wrap } from "../support/sound.ts";

/** A second of 500 Hz at half of full scale. */
function wavOf(depth, rate, channels) {
  const half = depth.endsWith("f") || depth === "64" ? 1 : 2 ** (Number(depth) - 1);
  const wave = Array.from({ length: rate }, (_, frame) => 0.5 * half * Math.sin((2 * Math.PI * 500 * frame) / rate));
  const samples = half === 1 ? wave : wave.map((sample) => Math.round(sample) + (depth === "8" ? 128 : 0));
  const wav = new wavefile.WaveFile();
  wav.fromScratch(channels, rate, depth, Array(channels).fill(samples));
  wav.setTag("INAM", "odd");
  return wav;
}

function expectTone(bytes) {
  const sound = decodeWav(bytes);
  expect(sound).toHaveLength(44100);
  expect(amplitudeAt(sound, 500)).toBeCloseTo(0.5, 2);
  expect(Math.abs(sound.reduce((a, b) => a + b))).toBeLessThan(10);
}

test.each([
  ["8", 8000, 1],
  ["16", 22050, 2],
  ["16", 44100, 1],
  ["24", 48000, 6],
  ["32", 96000, 2],
  ["32f", 192000, 1],
  ["64", 32000, 2],
])("a WAV of %s bits at %d Hz in %d channels is the same sound", (depth, rate, channels) => {
  expectTone(wavOf(depth, rate, channels).toBuffer());
});

test("extensible floats, an odd chunk before the data, and a stream's unknown size are read", () => {
  const plain = Buffer.from(wavOf("32f", 44100, 1).toBuffer());
  const data = plain.subarray(plain.indexOf("data") + 8, plain.indexOf("data") + 8 + 4 * 44100);
  const format = Buffer.from(
    "feff010044ac000010b10200040020001600200004000000" + "0300000000001000800000aa00389b71",
    "hex",
  );
  const chunk = (tag, size, body) => Buffer.concat([Buffer.from(tag), Buffer.from(Uint32Array.of(size).buffer), body]);
  const body = Buffer.concat([
    Buffer.from("WAVE"),
    chunk("fmt ", 40, format),
    chunk("xtra", 3, Buffer.alloc(4)),
    chunk("data", 0xffffffff, data),
  ]);
  expectTone(chunk("RIFF", 0xffffffff, body));
});

const SAMPLER = `.allow left_only \n ${wrap("sampler \n out", "C3")}`;
const TONE = ".rows 4 \n .instrument tone \n analog type=sine pedal \n pan \n out.s \n .end";

test("a bank can be a program, in a block or a file, and is kept in the bytecode", () => {
  const inBlock = assemble(`${SAMPLER} \n .bank \n ${TONE} \n .end`).program;
  const inFile = assemble(`${SAMPLER} \n .bank "tone.iasm"`, { readInclude: (path) => ({ path, text: TONE }) }).program;
  expect(inFile).toEqual(inBlock);
  expect(assemble(disassemble(readBytecode(writeBytecode(inBlock)))).program).toEqual(inBlock);
  const left = render(inBlock, { seconds: 0.4 }).filter((_, index) => index % 2 === 0);
  expect([frequencyOf(left), peak(left)]).toEqual([expect.closeTo(261.63, 1), expect.closeTo(0.25, 3)]);
});

test("the standard bank is 45 seconds of C3 with no hole, and its ends meet in silence", () => {
  const { left } = renderText(SAMPLER, { seconds: 45 });
  for (let second = 1; second < 44; second++) {
    expect(amplitudeAt(between(left, second, second + 0.2), 130.81)).toBeGreaterThan(0.02);
  }
  expect(Math.max(peak(between(left, 0, 0.005)), peak(between(left, 44.995)))).toBeLessThan(0.01);
});

test("a WAV is found beside the program, or given to --bank", () => {
  const { run, read } = workspace({
    "songs/a.iasm": `${SAMPLER} \n .bank "my tone.wav"`,
    "songs/my tone.wav": wavOf("16", 44100, 1).toBuffer(),
    "b.iasm": SAMPLER,
  });
  run("render", "songs/a.iasm", "-o", "a.wav", "--seconds", "0.5");
  run("render", "b.iasm", "-o", "b.wav", "--seconds", "0.5", "--bank", "songs/my tone.wav");
  expect(amplitudeAt(decodeWav(read("a.wav")), 500)).toBeCloseTo(0.25, 3);
  expect(read("b.wav").equals(read("a.wav"))).toBe(true);
});

test.each([
  ["missing.wav", undefined, /no such file/],
  ["empty.wav", "", /the file is empty/],
  ["silent.wav", encodeWav(new Float32Array()), /holds no audio/],
  ["notes.wav", "just some text", /not a WAV file/],
  ["cut.wav", encodeWav(new Float32Array(9)).subarray(0, 30), /damaged/],
])("the bank %s gets a message that names it", (name, content, cause) => {
  const { run } = workspace({
    "a.iasm": `${SAMPLER} \n .bank "${name}"`,
    ...(content !== undefined && { [name]: content }),
  });
  const { status, stderr } = run("render", "a.iasm", "-o", "a.wav");
  expect([status, stderr.split(":")[0]]).toEqual([1, name]);
  expect(stderr).toMatch(cause);
});
