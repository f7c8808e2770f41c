import { test } from "vitest";
import { expectRobust, robustUnits } from "../support/abuse.ts";

test.each(robustUnits.map((unit) => [unit.name, unit]))(
  "%s withstands ten more sets of operands and modulation",
  (_, unit) => {
    for (let seed = 2; seed < 12; seed++) expectRobust(unit, seed);
  },
);
