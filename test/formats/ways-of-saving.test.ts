import { dump } from "js-yaml";
import { describe, expect, test } from "vitest";
import { encodeWav, load, stripNames, writeBytecode } from "../../src/index.ts";
import { loadBanks, loadFile } from "../../src/node/index.ts";
import { workspace } from "../support/command.ts";

const ASSEMBLY = `; Café
.title "Crème"
.bpm 110.5
.instrument léad voices=2
    envelope attack=2ms release=0.2s
    oscillator type=trisaw detune=-9ct
    mulp
    filter lowpass frequency=1.2kHz
    pan
    out.s gain=-6dB
.end
.pattern rise C4 . Eb4 -
.track léad rise rise-5
`;
const SONG = {
  bpm: 120,
  rowsperbeat: 4,
  score: { rowsperpattern: 2, length: 3, tracks: [{ numvoices: 1, order: [0, -1, 0], patterns: [[64, 0]] }] },
  patch: [
    {
      name: "Crème",
      units: [
        { type: "noise", parameters: { gain: 64 } },
        { type: "filter", parameters: { frequency: 40, highpass: -1 } },
        { type: "out", parameters: { gain: 128 } },
      ],
    },
  ],
};
const utf16 = (text) => Buffer.from(text, "utf16le");
const WAYS = {
  "a byte-order mark": (text) => `\ufeff${text}`,
  "UTF-16": (text) => utf16(`\ufeff${text}`),
  "big-endian UTF-16 without a mark": (text) => utf16(text).swap16(),
  "Windows-1252": (text) => Buffer.from(text, "latin1"),
  "decomposed accents": (text) => text.normalize("NFD"),
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  "tabs for indents": (text) => text.replaceAll("    ", "\t"),
  "tabs after colons": (text) => text.replaceAll(": ", ":\t"),
  "no-break spaces": (text) => text.replaceAll(" ", "\u00a0"),
  "narrow no-break spaces": (text) => text.replaceAll(" ", "\u202f"),
  "a typographic minus": (text) => text.replace(/-(?=\d)/g, "\u2212"),
  "a dash for a minus": (text) => text.replace(/-(?=\d)/g, "\u2013"),
  "no last newline": (text) => text.trimEnd(),
};

function programOf(content, path) {
  const { program, warnings } = load(Buffer.from(content), { path });
  expect(warnings).toEqual([]);
  return program;
}

describe.each([
  ["a.iasm", ASSEMBLY],
  ["a.yml", dump(SONG, { indent: 2 })],
  ["a.json", `${JSON.stringify(SONG, null, 4)}\n`],
])("%s", (path, text) => {
  const plain = programOf(text, path);

  test.each(Object.keys(WAYS))("gives the same bytecode with %s", (way) => {
    expect(writeBytecode(programOf(WAYS[way](text), path))).toEqual(writeBytecode(plain));
  });

  test("differs only in names when it and its ending are in upper case", () => {
    expect(stripNames(programOf(text.toUpperCase(), path.toUpperCase()))).toEqual(stripNames(plain));
  });
});

test("an included file can be saved in each of those ways", () => {
  const { path, write } = workspace({ "a.iasm": '.include "part"' });
  for (const save of Object.values(WAYS)) {
    write("part.iasm", save(ASSEMBLY));
    expect(loadFile(path("a.iasm"))).toMatchObject({ program: programOf(ASSEMBLY, "a.iasm"), warnings: [] });
  }
});

test("an included file in another code page gets one warning, which also heads an error that it causes", () => {
  const russian = (line) => Buffer.from(`\n${line} \xc7\xe2\xf3\xf7\xe8`, "latin1");
  const { path, write } = workspace({ "a.iasm": '.include "b"\n.include "b"', "b.iasm": russian(";") });
  const warning = /^\S*b.iasm:2: warning: this is not valid UTF-8/;
  expect(loadFile(path("a.iasm")).warnings).toEqual([expect.stringMatching(warning)]);
  write("b.iasm", russian(".control"));
  expect(() => loadFile(path("a.iasm"))).toThrow(warning);
});

test("includes and banks are found with spaces, backslashes, another case or another form of accent", async () => {
  const { path } = workspace({
    "my sóng.iasm": '.include "mes pièces\\thème"\n.bank "Mes Pièces/écho.wav"',
    ["Mes pièces/Thème.IASM".normalize("NFD")]: ".instrument found\nsampler\nout\n.end",
    ["Mes pièces/Écho.WAV".normalize("NFD")]: encodeWav(new Float32Array(2000).fill(0.5)),
  });
  const { program } = loadFile(path("my sóng.iasm"));
  expect(program.names.instruments).toEqual(["found"]);
  expect((await loadBanks(program, path("my sóng.iasm"))).bank[100]).toBeCloseTo(0.5);
});

test.runIf(process.platform === "linux")("of names that differ only in case, only the exact one is taken", () => {
  const { path, write } = workspace({ "a.iasm": '.include "Part"', "Part.iasm": ".bpm 90", "part.iasm": ".bpm 80" });
  expect(loadFile(path("a.iasm")).program.bpm).toBe(90);
  write("a.iasm", '.include "PART"');
  expect(() => loadFile(path("a.iasm"))).toThrow(/there is no file "PART"/);
});

test.each([
  ["a.iasm", ".bpm 110,5", /1:6: .*decimals take a point: `110.5`/s],
  ["a.iasm", ".instrument a\nenvelope attack=0,5s\nout\n.end", /2:17: .*decimals take a point: `0.5s`/s],
  ["a.iasm", ".instrument a\nnoise gain=-1,5dB\nout\n.end", /2:12: .*decimals take a point: `-1.5dB`/s],
  ["a.yml", "patch: []\nbpm: 110,5", /2:6: .*no decimal comma/],
  ["a.yml", "units:\n- {type: noise, parameters: {gain: 64,5}}", /2:39: .*no decimal comma/],
  ["a.json", '{"patch": [],\n"bpm": 110,5\n}', /2:12: .*no decimal comma/],
  ["a.yml", "units:\n- {type: noise, parameters: {gain:64}}", /2:30: .*needs a space after its colon/],
  ["a.json", '{"patch": [], “bpm”: 110}', /1:22: .*typographic quotes/],
  ["a.yml", "patch: []\nbpm: 100\nBPM: 110", /3:6: .*repeats `bpm`/],
  // With tabs of four `gain` is a parameter, and with tabs of two it is not.
  ["a.yml", "units:\n- type: noise\n  parameters:\n\tgain: 64", /4:1: .*tab characters/],
])("in %s, %j is refused with its cause", (path, text, message) => {
  expect(() => load(text, { path })).toThrow(message);
});
