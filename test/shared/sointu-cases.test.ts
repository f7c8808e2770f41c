import { describe, expect, test } from "vitest";
import { assemble, disassemble, render, writeBytecode } from "../../src/index.ts";
import { loadFile, renderToFile } from "../../src/node/index.ts";
import { workspace } from "../support/command.ts";
import { compareWithCase, expectCase } from "./allowances.ts";
import { audioCheck, sointuFiles } from "./material.ts";

const [cases, presets] = [sointuFiles("cases"), sointuFiles("presets")];

test("all the files are there", () => {
  expect([cases.length, presets.length]).toEqual([99, 150]);
});

describe.each(["wasm", "interpreter"])("on %s", (engine) => {
  test.each(cases)("%s", (name, stem) => {
    const syncs = [];
    const audio = render(loadFile(`${stem}.yml`).program, { engine, onSync: (value) => syncs.push(value) });
    expectCase(audio, name, stem);
    if (name !== "test_sync") return;
    const expected = audioCheck.readAudio(`${stem}.syncs.raw.gz`);
    expect(syncs).toEqual([...expected].map((value) => expect.closeTo(value, 5)));
  });
});

test("a gain that is wrong by 1% fails every case", () => {
  const passing = cases.filter(([name, stem]) => {
    const audio = render(loadFile(`${stem}.yml`).program);
    const scaled = (gain) => audio.map((sample) => gain * sample);
    return [0.99, 1.01].some((gain) => compareWithCase(scaled(gain), name, stem).ok);
  });
  expect(passing.map(([name]) => name)).toEqual([]);
});

test.each(presets)("the preset %s imports, is finite, and sounds or says why not", async (_, stem) => {
  const { program, remarks } = loadFile(`${stem}.yml`);
  expect(writeBytecode(assemble(disassemble(program, remarks)).program)).toEqual(writeBytecode(program));
  const output = workspace().path("preset.wav");
  const { peak, warnings } = await renderToFile(program, output);
  expect(audioCheck.readAudio(output).every(Number.isFinite)).toBe(true);
  expect(warnings.join()).not.toMatch(/NaN/);
  if (peak < 0.001) {
    expect(warnings).toEqual([expect.stringMatching(/gm.dls|is an effect|no unit writes|only to aux buses/)]);
  }
});
