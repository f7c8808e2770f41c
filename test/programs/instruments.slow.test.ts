import { expect, test } from "vitest";
import { render } from "../../src/index.ts";
import { loadFile } from "../../src/node/index.ts";
import { decibels, peak, RATE, rms } from "../support/sound.ts";

test.each(["bob", "k88-swarm", "k88-orchestra", "modnet", "weather"])(
  "%s.iasm plays by itself for the default minute, below full scale and above -40 dB",
  (name) => {
    const audio = render(loadFile(`programs/${name}.iasm`).program);
    expect(audio.length).toBe(2 * 60 * RATE);
    expect(peak(audio)).toBeLessThan(1);
    expect(decibels(rms(audio))).toBeGreaterThan(-40);
  },
);
