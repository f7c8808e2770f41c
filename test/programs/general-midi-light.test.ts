import { expect, test } from "vitest";
import { assemble, createPlayer } from "../../src/index.ts";
import { bandLevels } from "../../tools/compare/bands.ts";

/** In decibels: nine bands on each side, for each of the first three spans of 0.37 s. */
function levelsOf(macro, note) {
  const player = createPlayer(assemble(`.include "general-midi-light"\n.instrument a\n${macro}\nout.s\n.end`).program);
  const audio = new Float32Array(2 * 3 * 16384);
  player.noteOn("a", note);
  player.fill(audio);
  return bandLevels(audio).rows.map((row) => row.map((tenths) => tenths / 10));
}

test.each(["piano", "guitar", "bass", "ethnic", "brass", "cymbal"])(
  "the light %s has its model's strongest bands within 3 dB",
  (voice) => {
    for (const note of voice === "cymbal" ? [70, 72] : [53, 72]) {
      const [model, light] = [`gm_${voice}`, `gm_light_${voice}`].map((macro) => levelsOf(macro, note));
      const gaps = model.flatMap((row, span) =>
        row.flatMap((level, band) => (level > Math.max(...row) - 15 ? Math.abs(light[span][band] - level) : [])),
      );
      expect(Math.max(...model[0])).toBeGreaterThan(-50);
      expect(Math.max(...gaps), `note ${note}`).toBeLessThan(3);
    }
  },
);
