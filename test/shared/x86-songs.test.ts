import { expect, test } from "vitest";
import { render } from "../../src/index.ts";
import { loadFile } from "../../src/node/index.ts";
import { peak } from "../support/sound.ts";
import { playX86 } from "../support/x86.ts";
import { audioCheck, sointuFiles } from "./material.ts";

/** The benchmark's part `x86` plays the whole songs. */
const OPENING_SECONDS = 4;
const PROGRAMS = ["bob", "k88-orchestra", "k88-swarm", "modnet", "weather"].map((name) => [
  name,
  `programs/${name}.iasm`,
]);

test.each([...sointuFiles("songs").map(([name, stem]) => [name, `${stem}.yml`]), ...PROGRAMS])(
  "the opening of %s, from the x86 player, sounds as the engine plays it",
  (_, path) => {
    const whole = loadFile(path).program;
    const rows = Math.min(whole.score.rows, Math.ceil((OPENING_SECONDS * whole.bpm * whole.rowsPerBeat) / 60));
    const program = { ...whole, score: { ...whole.score, rows } };
    const actual = playX86(program, { seconds: OPENING_SECONDS });
    const expected = render(program, { seconds: OPENING_SECONDS });
    expect(peak(expected)).toBeGreaterThan(0.001);
    expect(audioCheck.compareSpectrum(actual, audioCheck.bandLevels(expected))).toMatchObject({ ok: true });
  },
);
