import { expect, test } from "vitest";
import { render, SAMPLE_RATE } from "../../src/index.ts";
import { loadFile } from "../../src/node/index.ts";
import { packed } from "../support/packed.ts";
import { decibels, peak, rms } from "../support/sound.ts";
import { audioCheck, sointuFiles } from "./material.ts";

/** Whole songs take a packed player ten minutes, so the benchmark's part `packed` checks those. */
const OPENING_SECONDS = 8;

test.each(sointuFiles("songs"))("the opening of %s, packed, sounds as the engine plays it", async (_, stem) => {
  const { program } = loadFile(`${stem}.yml`);
  const rows = Math.ceil((OPENING_SECONDS * program.bpm * program.rowsPerBeat) / 60);
  const opening = { ...program, score: { ...program.score, rows } };
  const expected = render(opening);
  expect(peak(expected)).toBeGreaterThan(0.001);
  expect(audioCheck.compareSpectrum(await packed(opening), audioCheck.bandLevels(expected))).toMatchObject({
    ok: true,
  });
});

test.each(["bob", "k88-orchestra", "k88-swarm", "modnet", "weather"])(
  "%s, packed, sounds as the interpreter plays it",
  async (name) => {
    const { program } = loadFile(`programs/${name}.iasm`);
    const seconds = 3;
    const result = await packed(program);
    const expected = render(program, { seconds, engine: "interpreter" });
    expect(peak(expected)).toBeGreaterThan(0.001);
    const actual = typeof result === "function" ? result(seconds * SAMPLE_RATE) : result;
    expect(audioCheck.compareSpectrum(actual, audioCheck.bandLevels(expected))).toMatchObject({ ok: true });
    // Constants have seven digits, which moves a grain in a long bank by a part of a frame.
    const error = expected.map((sample, at) => sample - actual[at]);
    expect(decibels(rms(error) / rms(expected))).toBeLessThan(-30);
  },
);
