// WAV files as editors and recorders leave them. test/system/wav-reader.test.ts compares the codecs with SoX.
import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeWav, InputError } from "../../src/index.ts";

const words = (...values) => Buffer.from(Int16Array.from(values).buffer);
const size = (bytes) => Buffer.from(Uint32Array.of(bytes).buffer);
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const chunk = (name, body, bytes = body.length) => join(name, size(bytes), body, Buffer.alloc(body.length % 2));
const wav = (...chunks) => chunk("RIFF", join("WAVE", ...chunks));
const format = ({ tag = 1, channels = 1, block = 2, bits = 16 } = {}, extra = []) =>
  chunk("fmt ", join(words(tag, channels), size(44100), size(0), words(block, bits), extra));
const decoded = (bytes) => [...decodeWav(bytes)].map((sample) => sample * 0x8000);

const SOUND = [0, 1000, -2000, 3000, 32767, -32768];
const DATA = chunk("data", words(...SOUND));
const TAGS = chunk("LIST", join("INFO", chunk("INAM", join("take 1\0"))));
const MARKERS = join(
  chunk("cue ", Buffer.alloc(28)),
  chunk("LIST", join("adtl", chunk("labl", join(size(1), "hit\0")))),
);
const MICROSOFT = words(12, 0, 2, 256, 0, 512, -256);

test.each([
  ["tags and markers after the sound", wav(format(), DATA, TAGS, MARKERS)],
  ["markers and tags before it", wav(MARKERS, format(), TAGS, DATA)],
  ["a tag that is cut short", wav(format(), DATA, TAGS).subarray(0, -5)],
  ["an odd chunk without its spare byte", wav(format(), join("note", size(3), "abc"), DATA)],
  ["a data size of 0", wav(format(), chunk("data", words(...SOUND), 0))],
  ["both sizes 0", chunk("RIFF", join("WAVE", format(), chunk("data", words(...SOUND), 0)), 0)],
  ["a data size past the end, and half a sample", join(wav(format(), chunk("data", words(...SOUND), 999)), [7])],
  [
    "RF64's own sizes",
    chunk(
      "RF64",
      join(
        "WAVE",
        chunk("ds64", join(size(0), size(0), size(12), size(0))),
        format(),
        chunk("data", words(...SOUND), -1),
        TAGS,
      ),
      -1,
    ),
  ],
])("a file with %s gives its sound", (_, bytes) => {
  expect(decoded(bytes)).toEqual(SOUND);
});

test("a data size of 0 before another chunk is an empty sound", () => {
  expect(() => decodeWav(wav(format(), chunk("data", Buffer.alloc(0)), TAGS))).toThrow("holds no audio");
});

test("IMA ADPCM moves by eighths of a step that grows and shrinks, and its last block may be short", () => {
  const blocks = join(words(100, 0), [0x77, 0x0f, 0, 0], words(-5, 0));
  // Steps of 7, 16, 34 and 73, and then 66, 60, 55 and 50.
  expect(decoded(wav(format({ tag: 17, block: 8, bits: 4 }), chunk("data", blocks)))).toEqual([
    100, 111, 141, 78, 87, 95, 102, 108, 114, -5,
  ]);
});

test("Microsoft's ADPCM corrects a prediction from the last two samples", () => {
  const block = join([1], words(16, 20, 10), [0x07, 0xf0]);
  // A straight line, then 7 steps of 16 above it, then 1 step of 38 below.
  expect(decoded(wav(format({ tag: 2, block: 9, bits: 4 }, MICROSOFT), chunk("data", block)))).toEqual([
    10, 20, 30, 152, 236, 320,
  ]);
});

test.each([
  [wav(format({ tag: 0x55 }), DATA), "compressed in a way that Instar does not read (format 0x55)"],
  [wav(format({ tag: 3, bits: 24 }), DATA), "a sample has 24 bits"],
  [wav(format({ tag: 17, bits: 4, block: 0 }), DATA), "a block has 0 bytes"],
  [wav(format({ channels: 0 }), DATA), "no channels"],
  [wav(DATA), "no `fmt ` chunk"],
  [wav(format()), "no `data` chunk"],
])("a file that cannot be read says why: %#", (bytes, message) => {
  expect(() => decodeWav(bytes)).toThrow(message);
});

test("any damage gives finite sound or a message", () => {
  const noise = chunk("data", Buffer.from(Array.from({ length: 90 }, (_, at) => 97 * at)));
  const formats = [
    format(),
    format({ tag: 17, block: 16, bits: 4 }),
    format({ tag: 2, block: 16, bits: 4 }, MICROSOFT),
  ];
  const edits = fc.array(fc.tuple(fc.integer({ min: 12, max: 70 }), fc.nat(255)), { maxLength: 3 });
  const survives = fc.property(fc.constantFrom(...formats), edits, fc.nat(200), (head, changes, length) => {
    const bytes = wav(head, noise);
    for (const [at, byte] of changes) bytes[at] = byte;
    try {
      return decodeWav(bytes.subarray(0, length)).every(Number.isFinite);
    } catch (error) {
      return error instanceof InputError;
    }
  });
  fc.assert(survives, { seed: 1, numRuns: 300 });
});
