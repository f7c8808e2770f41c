import { describe, expect, test } from "vitest";
import { assemble, disassemble, render, writeBytecode } from "../../src/index.ts";
import { loadFile, renderToFile } from "../../src/node/index.ts";
import { workspace } from "../support/command.ts";
import { audioCheck, sointuFiles } from "./material.ts";

const [cases, presets] = [sointuFiles("cases"), sointuFiles("presets")];

test("all the files are there", () => {
  expect([cases.length, presets.length]).toEqual([99, 150]);
});

describe.each(["wasm", "interpreter"])("on %s", (engine) => {
  test.each(cases)("%s", (name, stem) => {
    const syncs = [];
    const audio = render(loadFile(`${stem}.yml`).program, { engine, onSync: (value) => syncs.push(value) });
    expect(audioCheck.compareSamples(audio, audioCheck.readAudio(`${stem}.raw.gz`))).toMatchObject({ ok: true });
    if (name !== "test_sync") return;
    const expected = audioCheck.readAudio(`${stem}.syncs.raw.gz`);
    expect(syncs).toEqual([...expected].map((value) => expect.closeTo(value, 5)));
  });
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
