// robustness.slow.test.ts goes on with more seeds.
import { test } from "vitest";
import { expectRobust, robustUnits } from "../support/abuse.ts";

test.each(robustUnits.map((unit) => [unit.name, unit]))(
  "no operand or modulation of %s gives NaN, a runaway or a stray read",
  (_, unit) => {
    for (let seed = 0; seed < 2; seed++) expectRobust(unit, seed);
  },
);
