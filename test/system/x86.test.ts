// x86 players, assembled as elf32 and run. They need nasm and gcc-multilib.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { assemble, pack, render, SAMPLE_RATE, sizeReport } from "../../src/index.ts";
import { Encoder } from "../../src/pack/x86/encode.ts";
import { reservations } from "../../src/pack/x86/player/player.ts";
import { units } from "../../src/units/registry.ts";
import { expectAgreement, PACKED_TOLERANCE } from "../support/agreement.ts";
import { isCalm } from "../support/calm.ts";
import { shareOff } from "../support/packed.ts";
import { randomDefinitionsPiece } from "../support/random-definition.ts";
import { randomProgram } from "../support/random-program.ts";
import { trickyUnits } from "../support/random-unit.ts";
import { peak } from "../support/sound.ts";
import { inFolder, playX86, runPlayer, writePlayer } from "../support/x86.ts";

const words = Int16Array.from({ length: 4000 }, (_, index) => 32767 * Math.sin(index / 20));
const samples = Float32Array.from(words, (word) => word / 32767);
const instrument = (name, body) => `.instrument ${name} \n ${body.replaceAll(";", "\n")} \n .end`;
const TONE = "envelope attack=1ms; oscillator type=sine; mulp";
const NOTES = ".pattern notes A4 C5@50% . - E5 G4 . - \n .track a notes notes+3 notes notes+5";
const song = (text) => assemble(`.bpm 900 \n ${text} \n ${NOTES}`).program;
const SONG = song(instrument("a voices=2", `${TONE}; sync; pan; out.s`));
const ENDLESS = assemble(
  `.control x wander=10ms \n ${instrument("a", "arpeggio; adsr; analog; mulp; control x; mulp; pan; out.s")}`,
).program;

function expectClose(actual, expected) {
  expect(peak(expected)).toBeGreaterThan(0.01);
  expect(actual).toHaveLength(expected.length);
  expect(shareOff(actual, expected)).toBe(0);
}

/** What a C program that includes the header writes. */
async function runFromC(program, options, body) {
  const { bytes, header } = await pack(program, { format: "asm", effort: 0, ...options });
  return inFolder((path, run) => {
    writeFileSync(path("song.asm"), bytes);
    writeFileSync(path("song.h"), header);
    writeFileSync(path("words"), words);
    const put = "#define PUT(array) fwrite(array, sizeof array, 1, stdout)";
    writeFileSync(path("main.c"), `#include <stdio.h>\n#include "song.h"\n${put}\n${body}`);
    run("nasm", "-Werror", "-f", "win32", "song.asm");
    run("nasm", "-Werror", "-f", "elf32", "song.asm");
    run("gcc", "-m32", "-no-pie", "-Wall", "-Werror", "main.c", "song.o", "-o", "main");
    return new Uint8Array(run("./main")).buffer;
  });
}

describe("it sounds as the interpreter does", () => {
  test("on random programs, written in random ways", () => {
    const seeds = [...units.keys()];
    const compared = seeds.flatMap((seed) => {
      const program = randomProgram(seed);
      let hasFaulted = false;
      const expected = render(program, { samples, onFault: () => (hasFaulted = true) });
      if (hasFaulted || !isCalm(program, expected, samples)) return [];
      return { seed, off: shareOff(playX86(program, { samples }, seed), expected, 0.01) };
    });
    expect(compared.filter(({ off }) => off > 0.01)).toEqual([]);
    expect(compared.length).toBeGreaterThan(0.6 * seeds.length);
  });

  test.each([1, 2, 3, 4, 5, 6, 7, 8])("on random units of a program's own, from seed %i", (seed) => {
    const { program } = assemble(randomDefinitionsPiece([seed, 100 + seed]).text);
    expect(shareOff(playX86(program, {}, seed), render(program, { engine: "interpreter" }))).toBeLessThan(0.01);
  });

  test.each(trickyUnits.map((unit) => [unit.name, unit]))("on the tricky unit %s", (_, unit) => {
    expectAgreement([unit], 1, (program) => playX86(program, {}, 1), PACKED_TOLERANCE);
  });

  const nested = (depth) =>
    depth ? `sin(input * ${depth}) - (${nested(depth - 1)}) / (2 + cos(input + ${depth}))` : "input";
  const chain = (depth) =>
    depth ? `(input + ${depth}) / (3 + abs(input * ${depth} - (${chain(depth - 1)})))` : "input";
  test.each(
    Object.entries({
      "twenty signals on the stack": instrument("a", `${"oscillator gain=4%;".repeat(20)} ${"addp;".repeat(19)} out`),
      "formulas deeper than the x87": `.unit deep input -> output \n output = ${nested(12)} + ${chain(12)} \n .end
        ${instrument("a", `${TONE}; deep; out gain=10%`)}`,
      "voices that take turns, with velocities": instrument("a voices=3", `${TONE}; loadvelocity; mulp; out`),
      "mixed modes": `${instrument("a voices=2", `${TONE}; out`)}
        ${instrument("b mode=legato", `glide time=5ms; ${TONE}; out`)} \n .pattern low C3 E3 - G3 \n .track b low*8`,
      "sends from several voices to several": `${instrument("a voices=2", "envelope; send b.o.gain amount=20% pop")}
        ${instrument("b voices=2", "o: oscillator lfo transpose=60Hz gain=10%; out")}`,
      "a mono and a stereo use whose operands tell them apart": instrument(
        "a",
        "operators.s width=100%; out.s; operators width=50%; out",
      ),
      swing: `.swing 60% \n ${instrument("a", `${TONE}; out`)}`,
      "a bank that is a program": `.bank \n .bpm 900 \n ${instrument("b", "noise; filter lowpass; pan; out.s")} \n .rows 4 \n .end
        ${instrument("a", "sampler; out")}`,
    }),
  )("with %s", (_, text) => {
    const program = song(text);
    for (const seed of [undefined, 1, 2]) expectClose(playX86(program, {}, seed), render(program));
  });

  test("with so many voices that it skips the silent ones, into which sends go on", () => {
    const pad = `envelope attack=1ms release=100ms; o: oscillator unison=3 detune=70 gain=10%;
      ${"oscillator unison=3 detune=60 gain=10%; addp;".repeat(2)} mulp; filter lowpass frequency=2kHz; out`;
    const { program } = assemble(`.bpm 150 \n ${instrument("a voices=20", pad)}
      ${instrument("hiss voices=2", "envelope release=1ms; noise gain=5%; mulp; out")}
      ${instrument("b", "oscillator lfo; send a.o.color amount=10% pop")}
      .pattern p C4 E4 - . . . G4 - \n .pattern q ${"C4 D4 E4 F4 ".repeat(5)} \n .track a p q p \n .track hiss p*4`);
    for (const seed of [undefined, 1, 2]) {
      const player = writePlayer(program, {}, seed);
      expect(player.job.native.tails).toEqual([1, 0, 0]);
      expectClose(runPlayer(player).audio, render(program));
    }
  });

  test("with so many voices that sound at once that it remembers its powers", () => {
    const pad = `envelope release=2s; oscillator unison=3 detune=70 gain=5%; mulp;
      ${"oscillator unison=3 detune=60 gain=5%; addp;".repeat(3)} out`;
    const program = song(instrument("a voices=20", pad));
    for (const seed of [undefined, 1, 2]) {
      const player = writePlayer(program, {}, seed);
      expect(player.source).toContain("known_powers");
      expectClose(runPlayer(player).audio, render(program));
    }
  });

  test("with an embedded bank", () => {
    const program = song(instrument("a", "sampler; out"));
    expectClose(playX86(program, { bank: samples }), render(program, { bank: samples }));
  });

  test("after a search, which makes it smaller", async () => {
    const body =
      "SUsample audio[SU_BUFFER_LENGTH]; float syncBuf[SU_SYNCBUFFER_LENGTH]; int main(void) { su_render_song(audio); PUT(audio); }";
    expectClose(new Float32Array(await runFromC(SONG, { effort: 1 }, body)), render(SONG));
    const [plain, searched] = [
      await pack(SONG, { format: "asm", effort: 0 }),
      await sizeReport(SONG, { format: "asm", effort: 1 }),
    ];
    expect(searched.size).toBeLessThan(plain.size);
    expect(searched.shares.reduce((sum, { bytes }) => sum + bytes, 0)).toBe(searched.size);
    expect(searched.shares.map(({ name }) => name)).toContain("oscillator");
  });
});

describe("an intro gets", () => {
  test("the row and the sync values in syncBuf", () => {
    const expected = [];
    render(SONG, { onSync: (value) => expected.push(value) });
    const rowFrames = (60 * SAMPLE_RATE) / 900 / 4;
    const withRows = expected.flatMap((value, at) => (at % 2 ? value : [(128 * at) / rowFrames, value]));
    expectClose(runPlayer(writePlayer(SONG, { rowSync: true })).syncs, Float32Array.from(withRows));
  });

  test("16-bit samples, which are clipped", async () => {
    const loud = song(instrument("a", `${TONE}; dbgain decibels=+9dB; pan; out.s`));
    const body = "SUsample audio[SU_BUFFER_LENGTH]; int main(void) { su_render_song(audio); PUT(audio); }";
    const actual = new Int16Array(await runFromC(loud, { pcm16: true }, body));
    expect(peak(render(loud))).toBeGreaterThan(1.1);
    expectClose(
      Float32Array.from(actual, (word) => word / 32767),
      render(loud).map((sample) => Math.min(Math.max(sample, -1), 1)),
    );
  });

  const IN_BLOCKS = `SUsample audio[2 * 30000]; float syncBuf[100];
    int main(void) { for (int at = 0, size = 0; at < 30000; at += size++) su_render_block(audio + 2 * at, at + size > 30000 ? 30000 - at : size); PUT(audio); }`;

  test("an endless piece in blocks of any size", async () => {
    expectClose(
      new Float32Array(await runFromC(ENDLESS, {}, IN_BLOCKS)),
      render(ENDLESS, { seconds: 1 }).subarray(0, 60000),
    );
  });

  test("silence from the blocks past the end, and no blocks unless it asks", async () => {
    const expected = new Float32Array(60000);
    expected.set(render(SONG));
    expectClose(new Float32Array(await runFromC(SONG, { blocks: true }, IN_BLOCKS)), expected);
    expect(writePlayer(SONG).source).not.toContain("su_render_block");
  });

  test("the samples that it puts in the table of gm.dls", async () => {
    const program = song(instrument("a", "envelope; oscillator type=sample sample=100,500,1000; mulp; out"));
    const body = `SUsample audio[SU_BUFFER_LENGTH];
      int main(void) { if (fread(su_sample_table, 2, 4000, fopen("words", "rb"))) su_render_song(audio); PUT(audio); }`;
    expect(shareOff(new Float32Array(await runFromC(program, {}, body)), render(program, { samples }))).toBeLessThan(
      0.002,
    );
    expect(peak(render(program, { samples }))).toBeGreaterThan(0.1);
  });

  test("a title that stays a comment", () => {
    const titled = { ...SONG, names: { ...SONG.names, title: "a\n%error no\\" } };
    expectClose(playX86(titled), render(SONG));
  });
});

test.each([{ timeline: true }, { fast: true }, { unroll: true }, { format: "js", pcm16: true }])(
  "%o is refused",
  async (options) => {
    await expect(pack(SONG, { format: "asm", ...options })).rejects.toThrow(/x86|JavaScript/);
  },
);

test("the example plays on Linux, and assembles for Windows", async () => {
  const program = song(instrument("a", `${TONE}; pan; out.s`));
  const { bytes, header } = await pack(program, { format: "asm", effort: 0, blocks: true });
  inFolder((path, run) => {
    cpSync("examples/intro", path("."), { recursive: true });
    writeFileSync(path("song.asm"), bytes);
    writeFileSync(path("song.h"), header);
    writeFileSync(path("aplay"), "#!/bin/sh\nexec cat > heard\n", { mode: 0o755 });
    run("nasm", "-Werror", "-f", "win32", "windows.asm");
    expect(readFileSync(path("windows.obj"), "latin1")).toContain("__imp__waveOutOpen@24");
    run(
      "sh",
      "-c",
      "nasm -f elf32 song.asm && gcc -m32 -no-pie linux.c song.o -o intro && PATH=.:$PATH ./intro 2> rows",
    );
    const expected = render(program);
    expectClose(
      new Float32Array(new Uint8Array(readFileSync(path("heard"))).buffer).subarray(0, expected.length),
      expected,
    );
  });
});

test.each([1, 2, 3, 4])("the search weighs the bytes that NASM makes, from seed %i", (seed) => {
  const program = seed % 2 ? randomProgram(seed) : assemble(randomDefinitionsPiece([seed]).text).program;
  const { layout, code } = writePlayer(program, { pcm16: seed > 2, blocks: seed > 2 }, seed);
  const lines = code.flatMap((stretch) => stretch.lines);
  const [origin, elsewhere] = [0x420000, 0x1234500];
  const labels = [...reservations(layout), ...layout.sections, { label: "syncBuf" }].map(
    ({ label }) => `${label} equ ${elsewhere}`,
  );
  const expected = inFolder((path, run) => {
    writeFileSync(path("code.asm"), ["bits 32", `org ${origin}`, ...labels, ...lines].join("\n"));
    run("nasm", "code.asm");
    return new Uint8Array(readFileSync(path("code")));
  });
  expect(new Encoder().assemble(lines).bytesAt(origin, () => elsewhere)).toEqual(expected);
});
