// Makes the conformance suite's bytecode and expected output from its sources.
import { writeFileSync } from "node:fs";
import { InputError } from "../src/vm/errors.ts";
import { generatedFiles } from "./conformance/files.ts";

try {
  for (const [path, bytes] of generatedFiles()) writeFileSync(path, bytes);
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
