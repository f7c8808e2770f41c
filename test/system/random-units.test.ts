import { describe, test } from "vitest";
import { exportC, render } from "../../src/index.ts";
import { expectAgreement, PACKED_TOLERANCE } from "../support/agreement.ts";
import { playC, WARNINGS } from "../support/native.ts";
import { playPacked } from "../support/packed.ts";
import { randomUnits, trickyUnits } from "../support/random-unit.ts";

const BATCH = 20;
const units = randomUnits(200);
const batches = Array.from({ length: units.length / BATCH }, (_, batch) => [
  `random units from ${batch * BATCH}`,
  units.slice(batch * BATCH, (batch + 1) * BATCH),
  batch,
]);

describe.each([["the tricky units", trickyUnits, 0], ...batches])("%s", (_, batch, seed) => {
  test("WebAssembly gives the interpreter's bytes", () => expectAgreement(batch, seed, render));

  test("C gives the interpreter's bytes", () => {
    expectAgreement(batch, seed, (program) => playC(exportC(program), ["-std=c99", ...WARNINGS]));
  });

  test.each([false, true])("a packed player is close (unrolled: %s)", (unroll) => {
    expectAgreement(batch, seed, (program) => playPacked(program, seed, { unroll }), PACKED_TOLERANCE);
  });
});
