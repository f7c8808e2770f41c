import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { TARGET_NAMES } from "../../tools/fuzz/targets.ts";

test("a short run of the fuzzer finds no fault, and every reader both accepts and refuses", () => {
  const inputs = 20 * TARGET_NAMES.length;
  const command = ["--import", "tsx", "tools/fuzz.ts", "--seed", "1", "--inputs", String(inputs)];
  const { status, stdout, stderr } = spawnSync(process.execPath, command, { encoding: "utf8" });
  expect(status, stdout + stderr).toBe(0);
  expect(stdout).toContain(`${inputs} inputs, 0 failed`);
  for (const name of TARGET_NAMES) expect(stdout).toMatch(new RegExp(`${name} +│ [1-9]\\d* +│ [1-9]`));
});
