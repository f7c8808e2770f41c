import { resolve } from "node:path";
import { expect, test } from "vitest";
import { workspace } from "../support/command.ts";
import { audioCheck } from "./material.ts";

// Through the command, since the interpreter takes over twice as long under the test runner's module loader.
test.each(["bob", "k88-swarm", "k88-orchestra", "modnet", "weather"])(
  "a minute of %s has one spectrum on both engines",
  (name) => {
    const { run, path } = workspace();
    const [fast, defined] = ["wasm", "interpreter"].map((engine) => {
      const source = resolve(`programs/${name}.iasm`);
      expect(run("render", source, "--engine", engine, "-o", `${engine}.wav`).status).toBe(0);
      return audioCheck.readAudio(path(`${engine}.wav`));
    });
    expect(fast.length).toBeGreaterThanOrEqual(2 * 60 * 44100);
    expect(audioCheck.compareSpectrum(fast, audioCheck.bandLevels(defined))).toMatchObject({ ok: true });
  },
);
