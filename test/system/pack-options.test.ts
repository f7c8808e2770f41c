// It needs only Node, and is here for its length.
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { assemble, pack, render } from "../../src/index.ts";
import { mixScript } from "../../src/pack/compress/mixing.ts";
import { workspace } from "../support/command.ts";
import { evaluate, packed, shareOff } from "../support/packed.ts";
import { firstDifference, peak } from "../support/sound.ts";

const SONG = `.bpm 150 \n .instrument a \n envelope \n oscillator type=sine \n mulp \n out \n .end
  .pattern notes A4 C5 - . \n .track a notes`;
const ENDLESS = `.control x default=1 smoothing=0
  .instrument a \n arpeggio \n analog type=sine \n control x \n mulp \n out \n .end`;
const [song, endless] = [SONG, ENDLESS].map((text) => assemble(text).program);

test("a search gives the same bytes each time, and leaves the sound alone", async () => {
  const [first, second] = [await pack(song, { effort: 1 }), await pack(song, { effort: 1 })];
  expect(second.bytes).toEqual(first.bytes);
  expect(first.size).toBeLessThan((await pack(song, { effort: 0 })).size);
  expect(shareOff(evaluate(first.bytes), render(song))).toBe(0);
}, 60_000);

test("the mixing decoder gives back its script", () => {
  const text = String.fromCharCode(...Array.from({ length: 600 }, (_, at) => ((at * at) % 397) + 97));
  const { digits, decoder } = mixScript(`\`${text}\``, 253);
  expect(runInNewContext(decoder("0", "digits[i++]"), { digits })).toBe(text);
});

test("a fast player gives the engine's own samples", async () => {
  expect(firstDifference(await packed(song, { fast: true }), render(song))).toBe(-1);
  await expect(pack(song, { fast: true, timeline: true })).rejects.toThrow("no timeline");
});

test("a program with many voices is unrolled, unless that is refused", async () => {
  const crowd = assemble(SONG.replace(".instrument a", ".instrument a voices=40")).program;
  const scriptOf = async (program, unroll) => (await pack(program, { effort: 0, unroll })).bytes;
  expect(await scriptOf(crowd)).toEqual(await scriptOf(crowd, true));
  expect(await scriptOf(song)).toEqual(await scriptOf(song, false));
  expect((await scriptOf(crowd, false)).length).toBeLessThan((await scriptOf(crowd)).length);
});

const FORMS = [{}, { unroll: true }, { fast: true }];

test.each(FORMS)("an endless player goes on where it stopped, and takes controls (%j)", async (form) => {
  const next = await packed(endless, form);
  const heard = Float32Array.from([...next(6400), ...next(6400, { x: 0.25 })]);
  const conduct = (player) => player.setControl("x", 0.25, { at: 6400 });
  const expected = render(endless, { seconds: 1, conduct }).subarray(0, heard.length);
  expect(peak(heard)).toBeGreaterThan(0.1);
  expect(shareOff(heard, expected)).toBe(0);
});

test("only what is read of an outside bank is embedded, and its cost is told", async () => {
  const { program } = assemble(SONG.replace("oscillator type=sine", "sampler length=50ms"));
  const bank = Float32Array.from({ length: 441_000 }, (_, at) => Math.sin((at * at) / 1e4));
  const { bytes, size, notes } = await pack(program, { bank, effort: 0 });
  const [, seconds, cost] = /embeds ([\d.]+) s of the 10.00 s of the bank, which costs (\d+) bytes/.exec(notes[0]);
  expect(Number(seconds)).toBeLessThan(0.1);
  expect(size - Number(cost)).toBeGreaterThan(0);
  expect(size - Number(cost)).toBeLessThan(1200);
  const expected = render(program, { bank });
  expect(peak(expected)).toBeGreaterThan(0.01);
  expect(shareOff(evaluate(bytes), expected)).toBe(0);
});

test("size adds up to what pack makes, and both fail over a budget", () => {
  const { run, list } = workspace({ "song.iasm": SONG });
  const { status, stdout } = run("size", "song.iasm", "--effort", "0");
  expect(status).toBe(0);
  expect(stdout).toMatch(/\d+ {2}oscillator/);
  const total = Number(/(\d+) {2}In all/.exec(stdout)[1]);
  const groups = [...stdout.matchAll(/^ *(\d+) {2}(?!In all)[A-Z]/gm)];
  expect(groups.reduce((sum, [, bytes]) => sum + Number(bytes), 0)).toBe(total);

  const within = (budget, ...words) => run(...words, "song.iasm", "--effort", "0", "--budget", String(budget));
  expect(within(total - 1, "size").status).toBe(1);
  const over = within(total - 1, "pack", "-o", "song.js");
  expect(over).toMatchObject({ status: 1, stderr: expect.stringContaining("1 over the budget") });
  expect(list()).toEqual(["song.iasm"]);
  expect(within(total, "pack", "-o", "song.js").status).toBe(0);
}, 60_000);

test("a program that is changed in place packs as it now is", async () => {
  const { program } = assemble(SONG);
  await packed(program);
  program.score.patterns[0].cells[0] += 7;
  expect(shareOff(await packed(program), render(program))).toBe(0);
});
