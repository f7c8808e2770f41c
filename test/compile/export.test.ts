import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import wabt from "wabt";
import { assemble, createPlayer, exportC, exportWasm, render } from "../../src/index.ts";
import { suite } from "../support/clock.ts";
import { BIN, workspace } from "../support/command.ts";
import {
  ensemble,
  instantiate,
  perform,
  playerBytes,
  randomCalls,
  unstable,
  withHostileNames,
} from "../support/exported.ts";
import { firstDifference, peak } from "../support/sound.ts";

const ensembleWasm = exportWasm(ensemble);

function expectSameScore(program, options = {}) {
  const expected = render(program, options);
  const piece = instantiate(exportWasm(program, options));
  const calls = Array.from({ length: Math.ceil(expected.length / 2 / 1000) }, () => ["render", 1000]);
  const audio = new Float32Array(new Uint8Array(perform(piece, piece.SEED.value, calls)).buffer);
  expect(peak(expected)).toBeGreaterThan(0.01);
  expect(firstDifference(audio, expected)).toBe(-1);
  expect(piece.ended()).toBe(1);
}

test("the module is valid, and imports nothing", async () => {
  (await wabt()).readWasm(ensembleWasm, { check: true }).validate();
  expect(WebAssembly.Module.imports(new WebAssembly.Module(ensembleWasm))).toEqual([]);
});

test("any calls give Player's bytes, and init starts afresh", () => {
  const piece = instantiate(ensembleWasm);
  for (const seed of [0, 1, 2, 3, 0xfffffff0]) {
    const calls = randomCalls(seed);
    expect(perform(piece, seed, calls).equals(playerBytes(ensemble, seed, calls)), `seed ${seed}`).toBe(true);
  }
});

test("a voice that runs away is reset as Player resets it", () => {
  const faults = [];
  expectSameScore(unstable, { onFault: ({ instrument }) => faults.push(instrument) });
  expect(faults).toContain("wild");
});

const reading = (body) => `.bpm 600 \n .instrument a \n ${body} \n .end \n .pattern p C4 . E4 . . \n .track a p`;
const wave = Float32Array.from({ length: 3001 }, (_, index) => Math.sin((index * index) / 999));

test("banks within banks are rendered by init", () => {
  const reader = assemble(reading("sampler \n pan \n out.s \n noise gain=9 \n out")).program;
  const inner = { ...reader, seed: 7, bank: { program: ensemble } };
  expectSameScore({ ...reader, bank: { program: inner } });
});

test("a recorded bank and gm.dls are embedded, but only if they are read", () => {
  expectSameScore(assemble(reading("sampler \n pan \n out.s")).program, { bank: wave });
  expectSameScore(assemble(reading("oscillator type=sample sample=0,0,3000 \n pan \n out.s")).program, {
    samples: wave,
  });
  expect(exportWasm(ensemble, { bank: wave, samples: wave }).length).toBe(ensembleWasm.length);
});

test("sync gives the last value of each voice's unit", () => {
  const [piece, player] = [instantiate(ensembleWasm), createPlayer(ensemble)];
  perform(piece, ensemble.seed, [["render", 2000]]);
  player.render(new Float32Array(4000));
  expect([0, 1, 2, 3, -1].map((index) => piece.sync(index))).toEqual([...player.status().syncs, 0, 0]);
  expect(peak(player.status().syncs)).toBeGreaterThan(0.1);
});

test("numbers that name nothing are ignored, and wild values do no harm", () => {
  const piece = instantiate(ensembleWasm);
  const names = ["note_on", "note_off", "bend", "set_control", "move_control", "release_control", "cue"];
  const strays = names.flatMap((name) => [-1, 2, 2 ** 30].map((subject) => [name, subject, 1, 1]));
  const sound = [["render", 3000]];
  expect(perform(piece, 0, [...strays, ["render", -5], ...sound]).equals(perform(piece, 0, sound))).toBe(true);
  for (const wild of [Number.NaN, Infinity, -Infinity]) {
    const bytes = perform(piece, 0, [...names.map((name) => [name, 0, wild, wild]), ["render", 1e9]]);
    expect(bytes.length).toBe(8 * piece.AUDIO_FRAMES.value);
    expect(peak(new Float32Array(new Uint8Array(bytes).buffer))).toBeLessThan(2);
  }
});

test("nor do they in the calls of the clock and of sound effects", () => {
  const piece = instantiate(exportWasm(suite));
  const names = ["go_to", "cue_on", "set_control_on", "play_note", "stop_note", "seek", "event_field"];
  const sound = [["render", 3000]];
  const strays = names.flatMap((name) => [-1, 99, 2 ** 30].map((subject) => [name, subject, 1, 1, 1, 1, 1]));
  expect(perform(piece, 0, [...strays, ...sound]).equals(perform(piece, 0, sound))).toBe(true);
  for (const wild of [Number.NaN, Infinity, -Infinity, 2 ** 31 - 1, -7]) {
    const bytes = perform(piece, 0, [...names.map((name) => [name, 0, ...Array(5).fill(wild)]), ...sound]);
    expect(bytes.length).toBe(8 * 3000);
    expect(peak(new Float32Array(new Uint8Array(bytes).buffer))).toBeLessThan(24);
  }
});

test("a cue is refused while 64 are under way", () => {
  const piece = instantiate(ensembleWasm);
  piece.init(0);
  expect(Array.from({ length: 66 }, () => piece.cue(piece.CUE_FANFARE.value)).indexOf(0)).toBe(64);
  piece.render(2000);
  expect(piece.cue(piece.CUE_FANFARE.value)).toBe(1);
});

test("every name becomes a constant of its own", () => {
  const piece = instantiate(exportWasm(withHostileNames(ensemble)));
  const controls = Object.keys(piece).filter((name) => name.startsWith("CONTROL_"));
  expect(controls.map((name) => piece[name].value)).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8]);
  expect(controls.slice(0, 4)).toEqual(["CONTROL_TONE", "CONTROL_LEVEL", "CONTROL_E", "CONTROL_E_2"]);
  expect(Object.keys(piece).filter((name) => !/^[A-Za-z]\w*$/.test(name))).toEqual([]);
  expect(() => exportC(ensemble, { prefix: "a;b" })).toThrow(/the prefix must be/);
});

test("the command refuses an unknown ending, and says how to get a compiler", () => {
  const { run, list, read, folder } = workspace({ "a.iasm": reading("noise \n out"), "a.lv2/manifest.ttl": "old" });
  expect(run("export", "a.iasm", "-o", "a.vst")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("must be one of .c, .wasm"),
  });
  const { status, stderr } = spawnSync(process.execPath, [BIN, "export", "a.iasm", "-o", "a.lv2"], {
    cwd: folder,
    env: { ...process.env, CC: "no-such-compiler" },
  });
  expect([status, String(stderr)]).toEqual([
    1,
    expect.stringMatching(/`no-such-compiler` cannot be run.*apt install gcc/),
  ]);
  expect([list(), String(read("a.lv2/manifest.ttl"))]).toEqual([["a.iasm", "a.lv2"], "old"]);
});
