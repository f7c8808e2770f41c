import { expect, test } from "vitest";
import { assemble, Rendering } from "../../src/index.ts";
import { IMPULSE } from "../support/sound.ts";

test("for a whole hour, an arpeggio plays on the same frames as the score", () => {
  const beats = 174 * 61;
  const { program } = assemble(`.bpm 174 \n .rowsperbeat 8
    .instrument score \n ${IMPULSE} \n out \n .end
    .instrument arp \n arpeggio subdivision=1 \n ${IMPULSE} \n aux channel=1 \n .end
    .pattern beat x .*7 \n .track score beat*${beats}`);
  let [clicks, mismatches] = [0, 0];
  for (const chunk of new Rendering(program)) {
    for (let at = 0; at < chunk.length; at += 2) {
      if (chunk[at] > 0.5) clicks++;
      if (chunk[at] !== chunk[at + 1]) mismatches++;
    }
  }
  expect({ clicks, mismatches }).toEqual({ clicks: beats, mismatches: 0 });
});
