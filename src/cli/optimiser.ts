// Reading and compiling a program warm hundreds of functions that are then never called again, and optimising those
// takes longer than running them. The few that run between blocks should be optimised at once.
import { setFlagsFromString } from "node:v8";

/** How much bytecode a function runs before V8 considers it. `usual` is V8's own figure. */
const BUDGETS = { usual: 66 * 1024, late: 2_000_000 };

/** While it is `late`, Node cannot use its own saved bytecode, so its modules load more slowly. */
export function optimiseWhen(when: keyof typeof BUDGETS): void {
  // Later versions have no such flag, and would print a complaint.
  if (process.versions.v8.startsWith("11.3.")) setFlagsFromString(`--interrupt-budget=${BUDGETS[when]}`);
}
