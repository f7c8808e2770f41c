import { expect, test } from "vitest";
import wavefile from "wavefile";
import { decodeText } from "../../src/formats/text.ts";
import { checkWavLength } from "../../src/formats/wav.ts";
import { decodeSamples, encodeWav } from "../../src/index.ts";

const TEXT = "; café – 1\nnoise\n";
const utf16 = (text) => Buffer.from(text, "utf16le");

test.each([
  ["UTF-8 with a mark", Buffer.from(`\ufeff${TEXT}`)],
  ["UTF-16 with a mark", utf16(`\ufeff${TEXT}`)],
  ["UTF-16 without one", utf16(TEXT)],
  ["big-endian UTF-16", utf16(`\ufeff${TEXT}`).swap16()],
  ["Windows-1252", Buffer.from("; caf\xe9 \x96 1\r\nnoise\r\n", "latin1")],
  ["decomposed accents and old line endings", Buffer.from(TEXT.normalize("NFD").replaceAll("\n", "\r"))],
])("%s reads as the same text", (_, bytes) => {
  expect(decodeText(bytes)).toBe(TEXT);
});

test("a binary file is not text", () => {
  expect(() => decodeText(encodeWav(new Float32Array(8)))).toThrow(/not text/);
});

test("wavefile reads our floats unclipped, and our 16 bits clipped", () => {
  const audio = Float32Array.of(0.5, -0.25, 1.5, -2);
  const [floats, words] = [{}, { pcm16: true }].map((format) => new wavefile.WaveFile(encodeWav(audio, format)));
  expect([floats.bitDepth, floats.fmt.sampleRate, floats.fmt.numChannels]).toEqual(["32f", 44100, 2]);
  expect([...floats.getSamples(true)]).toEqual([...audio]);
  expect([...words.getSamples(true)]).toEqual([16384, -8192, 32767, -32768]);
  expect(floats.chunkSize + 8).toBe(encodeWav(audio).length);
});

test("more than a WAV can hold is refused", () => {
  expect(() => checkWavLength(2 ** 29, {})).toThrow(/at most 12173 seconds/);
});

test("gm.dls is read as words from its first byte", () => {
  expect([...decodeSamples(Uint8Array.of(0xff, 0x7f, 0x01, 0x80, 9))]).toEqual([1, -1]);
});
