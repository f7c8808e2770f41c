import { expect, test } from "vitest";
import { assemble, createPlayer } from "../../src/index.ts";
import { bandLevels } from "../../tools/compare/bands.ts";

/** In decibels: nine bands on each side, over some spans of 0.37 s. */
function levelsOf(macro, note, spans) {
  const player = createPlayer(assemble(`.include "general-midi-light"\n.instrument a\n${macro}\nout.s\n.end`).program);
  const audio = new Float32Array(2 * 16384 * (Math.max(...spans) + 1));
  player.noteOn("a", note);
  player.fill(audio);
  const { rows } = bandLevels(audio);
  return rows[0].map(
    (_, band) => 10 * Math.log10(spans.reduce((sum, span) => sum + 10 ** (rows[span][band] / 100), 0)),
  );
}

const [ATTACK, TAIL] = [[0], [2]];
/** Detuned saws beat, so only their mean over some seconds can be compared. */
const WHOLE = [0, 1, 2, 3, 4, 5, 6, 7];

test.each([
  ...["piano", "guitar", "bass", "ethnic", "brass"].map((voice) => [voice, [53, 72], [ATTACK, TAIL]]),
  ["cymbal", [53, 60, 64, 70, 72], [ATTACK, TAIL]],
  ["ensemble", [60, 77], [WHOLE]],
  ["pad", [60, 77], [WHOLE]],
])("the light %s has its model's strongest bands within 3 dB", (voice, notes, parts) => {
  for (const note of notes) {
    for (const spans of parts) {
      const [model, light] = [`gm_${voice}`, `gm_light_${voice}`].map((macro) => levelsOf(macro, note, spans));
      const strongest = Math.max(...model);
      const gaps = model.flatMap((level, band) => (level > strongest - 15 ? Math.abs(light[band] - level) : []));
      expect(strongest).toBeGreaterThan(-80);
      expect(Math.max(...gaps), `note ${note}, spans ${spans}`).toBeLessThan(3);
    }
  }
});
