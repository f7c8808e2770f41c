// `.automation` of ports, controls and the tempo, on every engine and in the packed player.
import { expect, test } from "vitest";
import { assemble, createPlayer, disassemble, format, render } from "../../src/index.ts";
import { playPacked, shareOff } from "../support/packed.ts";
import { expectRoundTrip } from "../support/round-trip.ts";
import { firstDifference, split } from "../support/sound.ts";
import { fill } from "../support/timing.ts";

const ROW = 441;
/** The left side is a port, and the right side a control that a later instrument reads. */
const METER = `.bpm 1500
.rows 32
.control fade
.instrument first voices=2
.end
.instrument meter
        control     fade
level:  loadval
        out.s
.end
`;
const CURVES = ".automation\nlevel.value 1beat:0% 1bar:100% 1bar:-50% 1bar+2rows:0%\nfade 0:1 2bars:0\n.end\n";

test("a port and a control follow their curves in every frame", () => {
  const { left, right } = split(render(assemble(METER + CURVES).program));
  const port = (row) => (row < 16 ? Math.max(row - 4, 0) / 12 : Math.min(row - 18, 0) / 4);
  expect(left.findIndex((sample, frame) => Math.abs(sample - port(frame / ROW)) > 1e-6)).toBe(-1);
  expect(right.findIndex((sample, frame) => Math.abs(sample - (1 - frame / ROW / 32)) > 1e-6)).toBe(-1);
  expect(left).toHaveLength(32 * ROW);
});

const EVERYTHING = `${METER}${CURVES}.swing 62%\n.automation\nbpm 0:1500 1bar:900 20rows:900 20rows:2000\n.end\n`;

test.each(["interpreter", "wasm"])("on the %s, a seek and a loop sound as playing through does", (engine) => {
  const { program } = assemble(EVERYTHING);
  const whole = render(program, { engine: "interpreter" });
  const player = createPlayer(program, { engine });
  const tail = whole.subarray(whole.findIndex((sample, at) => at % 2 && sample <= 1 - 7 / 32) - 1);
  fill(player, 1001);
  player.loop(7, 32);
  player.seek(7);
  for (let pass = 0; pass < 2; pass++) expect(firstDifference(fill(player, tail.length / 2), tail)).toBe(-1);
});

test.each([1, 2, 3])("the packed player follows them too, written in way %i", (seed) => {
  const { program } = assemble(EVERYTHING);
  expect(shareOff(playPacked(program, seed), render(program), 1e-5)).toBe(0);
});

test("a control goes on moving while the instrument that holds its unit is silent", () => {
  const spent = METER.replace("voices=2", "voices=2\nadsr release=1ms\nnoise\nmulp\naux");
  const { program } = assemble(`${spent}${CURVES}.pattern p x -\n.track first p`);
  const expected = render(assemble(METER + CURVES).program);
  for (const audio of [render(program), playPacked(program, 1)]) expect(shareOff(audio, expected, 1e-5)).toBe(0);
});

test("positions count the bars of each meter, and the first tempo stands for a missing `.bpm`", () => {
  const { program } = assemble(".meter 4 1bar:3\n.automation\nbpm steps 1bar:90 3bars+1/8:100\n.end");
  expect(program.bpm).toBe(90);
  expect(program.tempo.map(({ row, bpm }) => `${row}:${bpm}`).join(" ")).toBe("0:90 16:90 42:90 42:100");
  expectRoundTrip(program);
});

test.each([
  EVERYTHING,
  `${METER}.automation\nbpm steps 0:100 1bar:133.3333\nlevel.value relative steps 0.5rows:0.1\nlevel.value 0:50%\n.end`,
])("disassembly writes the curves as automation again", (text) => {
  const { program } = assemble(text);
  expectRoundTrip(program);
  expect(disassemble(program)).not.toMatch(/automate|steer/);
  expect(assemble(format(text)).program).toEqual(program);
});

test("units that no line could stand for stay in their instrument", () => {
  const units = "automate a.value points=-1:0\na: loadval\nsteer c\npop";
  expectRoundTrip(assemble(`.control c\n.instrument i\n${units}\n.end`).program);
});

test.each([
  ["level.value 0:0% 4:100%", /write it like `4bars`/],
  ["level.value 2bars:0% 1bar:100%", /before the last one/],
  ["level.value 0:0%\nlevel.value 1bar:50%", /already automated/],
  ["fad 0:1", /did you mean `fade`/],
  ["fade 0:2", /out of range/],
  ["bpm 0:0", /out of range for the tempo/],
  ["bpm relative 0:100", /only a port/],
  ["fade 0:1\n.end\n.cue c\nset fade", /a cue cannot/],
])("%j is a mistake", (lines, message) =>
  expect(() => assemble(`${METER}.automation\n${lines}\n.end`)).toThrow(message),
);
