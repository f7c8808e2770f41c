import { readFileSync } from "node:fs";
import { deflateRawSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { assemble, Meter, render, stripNames, verify, writeBytecode } from "../../src/index.ts";
import { loadFile } from "../../src/node/index.ts";
import { firstDifference, peak } from "../support/sound.ts";

describe.each(["bob", "k88-swarm", "k88-orchestra", "modnet", "weather"])("%s.iasm", (name) => {
  const { program, warnings } = loadFile(`programs/${name}.iasm`);

  // instruments.slow.test.ts plays the whole minute.
  test("starts by itself, the same on either engine", () => {
    const [fast, defined] = ["wasm", "interpreter"].map((engine) => render(program, { engine, seconds: 0.3 }));
    expect(warnings).toEqual([]);
    expect(peak(fast)).toBeGreaterThan(0);
    expect(firstDifference(fast, defined)).toBe(-1);
  });

  test("is at most 512 bytes, stripped and deflated", () => {
    expect(deflateRawSync(writeBytecode(stripNames(program))).length).toBeLessThanOrEqual(512);
  });
});

const macrosOf = (library) => [
  ...readFileSync(`programs/lib/${library}.iasm`, "utf8")
    .replaceAll("\\\n", "")
    .matchAll(/^\.macro (\w+)(.*)/gm),
];
const presets = macrosOf("presets")
  .filter(([, , parameters]) => parameters.startsWith(" level="))
  .map(([, name]) => name);

test("there are at least 30 presets", () => {
  expect(presets.length).toBeGreaterThanOrEqual(30);
});

test.each(presets)("the preset %s is within 1 LU of -20 LUFS, and below full scale", (name) => {
  const { program, warnings } = assemble(`.include "presets" \n .instrument a \n ${name} \n out.s \n .end`);
  const meter = new Meter();
  meter.add(render(program, { seconds: 10 }));
  expect(warnings).toEqual([]);
  expect(Math.abs(meter.loudness + 20)).toBeLessThan(1);
  expect(meter.peak).toBeLessThan(1);
});

const SETTINGS =
  /^(tones|pattern|pingpong|random|voices|a|b|[ab]_(ratios|fm|am)|keyed|count|centred|formants|antialias|filter_linear|wave|filter)$/;

test.each(
  macrosOf("cocoon")
    .filter(([, , parameters]) => parameters.includes("="))
    .map(([, name, parameters]) => [name, parameters]),
)("a send can reach every continuous parameter of %s", (name, parameters) => {
  const ports = [...parameters.matchAll(/(\w+)=/g)].map(([, port]) => port).filter((port) => !SETTINGS.test(port));
  const sends = ports.map((port) => `send it.${port}`).join("\n");
  const [instructions] = verify(
    assemble(`.include "cocoon" \n .instrument a \n it: ${name} \n ${sends} \n out.s \n .end`).program,
  ).code;
  const targets = instructions.slice(-ports.length - 1, -1).map(({ settings }) => JSON.stringify(settings.target));
  expect(new Set(targets).size).toBe(ports.length);
});
