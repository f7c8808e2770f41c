// State from which a unit makes an index must be declared `bounded`, or a snapshot could put anything there.
import { expect, test } from "vitest";
import { assemble } from "../../src/index.ts";
import { units } from "../../src/units/registry.ts";
import { checkingIndices } from "../../tools/fuzz/indices.ts";
import { playerOf } from "../../tools/fuzz/oracles.ts";
import { editSnapshot } from "../../tools/fuzz/snapshot.ts";

/** Whether rounding shows depends on the digits, so there are many. */
const HUGE = Array.from({ length: 16 }, (_, index) => (-1.37) ** index * 1e19);

test.each(units.map((unit) => [unit.name, unit]))("no state that `%s` accepts takes it outside an array", (_, unit) => {
  const { program } = assemble(`.control tension \n .instrument a \n ${unit.example} \n .end`);
  const player = playerOf(program, "interpreter");
  player.noteOn("a", 60);
  player.fill(new Float32Array(8));
  const snapshot = player.snapshot();
  for (const value of [-1, 2 ** 31 - 1, ...HUGE]) {
    const edit = (fields, events) => {
      for (const [name, { rows, bounds = { min: value, max: value } }] of fields) {
        // The state of units, but for their delay lines.
        if (!/^\d+\.\d+\./.test(name) || rows[0].length > 64) continue;
        for (const row of rows) row.fill(Math.min(Math.max(value, bounds.min), bounds.max));
      }
      return events;
    };
    player.restore(editSnapshot(program, snapshot, edit));
    expect(() => checkingIndices(units, () => player.fill(new Float32Array(4)))).not.toThrow();
  }
});
