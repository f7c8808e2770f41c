// Swing and tempo curves, against the integral of the tempo taken in small steps.
import { expect, test } from "vitest";
import { assemble, createPlayer, readBytecode, render, verify, writeBytecode } from "../../src/index.ts";
import { firstDifference, split } from "../support/sound.ts";
import { clicks, exactStart, fill, startsIn, TIMINGS } from "../support/timing.ts";

test.each(Object.entries(TIMINGS))("under %s, each row starts within a frame of its exact time", (_, timing) => {
  const program = readBytecode(writeBytecode(clicks(timing)));
  const audio = render(program);
  const starts = [...startsIn(split(audio).left), audio.length / 2];
  expect(starts).toHaveLength(program.score.rows + 1);
  for (const [row, frame] of starts.entries())
    expect(Math.abs(frame - exactStart(timing, row)), `row ${row}`).toBeLessThan(0.51);
});

test("the beat is the same after a seek, a loop or a snapshot as when played through", () => {
  const { program: plain } = assemble(
    ".unit now -> y \n y = beat \n .end \n .instrument i \n now \n out \n .end \n .rows 32",
  );
  const timing = TIMINGS["swing and a curve"];
  const program = { ...plain, ...timing };
  const [start, end] = [7, 11].map((row) => Math.round(exactStart(timing, row)));
  const expected = render(program).subarray(2 * start, 2 * end);
  expect(expected[0]).toBe(7 / 4);
  const [player, other] = [createPlayer(program), createPlayer(program, { engine: "interpreter" })];
  player.loop(7, 11);
  player.seek(7);
  expect(firstDifference(fill(player, end - start), expected)).toBe(-1);
  fill(player, 100);
  other.restore(player.snapshot());
  expect(firstDifference(fill(other, end - start - 100), expected.subarray(200))).toBe(-1);
});

test.each([
  [{ swing: 1 }, "the swing"],
  [{ tempo: [{ row: 1, bpm: 100 }] }, "the tempo curve"],
  [{ tempo: [{ row: 0, bpm: 0 }] }, "the tempo curve"],
  [{ meters: [{ row: 0, rowsPerBar: 0 }] }, "the meters"],
  [{ sections: [0, 99].map((row) => ({ name: "a", row })) }, "the sections"],
  [{ cues: [{ name: "a", goTo: 0, actions: [] }] }, "a section that does not exist"],
])("the verifier refuses %j", (parts, cause) => expect(() => verify(clicks(parts))).toThrow(cause));
