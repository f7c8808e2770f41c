// The interpreter needs most of a minute for each of these, so it takes over from the default engine for stretches.
import { expect, test } from "vitest";
import { createPlayer } from "../../src/index.ts";
import { loadFile } from "../../src/node/index.ts";
import { firstDifference, peak, RATE } from "../support/sound.ts";

const STRETCH = { everySeconds: 6, seconds: 0.5 };

test.each(["bob", "k88-swarm", "k88-orchestra", "modnet", "weather"])(
  "all through a minute of %s, the engines give the same bytes",
  (name) => {
    const { program } = loadFile(`programs/${name}.iasm`);
    const [fast, defined] = ["wasm", "interpreter"].map((engine) => createPlayer(program, { engine }));
    const audio = new Float32Array(2 * STRETCH.everySeconds * RATE);
    const stretch = new Float32Array(2 * STRETCH.seconds * RATE);
    fast.fill(audio);
    while (fast.frame <= 60 * RATE) {
      defined.restore(fast.snapshot());
      fast.fill(audio);
      defined.fill(stretch);
      expect(peak(stretch)).toBeGreaterThan(0);
      expect(firstDifference(stretch, audio.subarray(0, stretch.length)), `before frame ${fast.frame}`).toBe(-1);
    }
  },
);
