// test/system/random-units.test.ts plays many more, and in C too.
import { describe, test } from "vitest";
import { render } from "../../src/index.ts";
import { expectAgreement, PACKED_TOLERANCE } from "../support/agreement.ts";
import { playPacked } from "../support/packed.ts";
import { randomUnits, trickyUnits } from "../support/random-unit.ts";

const cases = [...trickyUnits.map((unit) => [unit.name, [unit]]), ["eight random units", randomUnits(8, 1000)]];

describe.each(cases)("%s", (_, units) => {
  test("WebAssembly gives the interpreter's bytes", () => expectAgreement(units, 1, render));

  test.each([false, true])("a packed player is close (unrolled: %s)", (unroll) => {
    expectAgreement(units, 1, (program) => playPacked(program, 1, { unroll }), PACKED_TOLERANCE);
  });
});
