import { expect, test } from "vitest";
import { render } from "../../src/index.ts";
import { loadFile } from "../../src/node/index.ts";
import { audioCheck } from "./material.ts";

test.each(["bob", "k88-swarm", "k88-orchestra", "modnet", "weather"])(
  "a minute of %s has one spectrum on both engines",
  (name) => {
    const { program } = loadFile(`programs/${name}.iasm`);
    const [fast, defined] = ["wasm", "interpreter"].map((engine) => render(program, { engine }));
    expect(audioCheck.compareSpectrum(fast, audioCheck.bandLevels(defined))).toMatchObject({ ok: true });
  },
);
