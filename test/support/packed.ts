import { runInNewContext } from "node:vm";
import { pack } from "../../src/index.ts";

/** The completion value of a packed script, in a context that has nothing but the language. */
export function evaluate(bytes) {
  return runInNewContext(new TextDecoder("utf-8", { fatal: true }).decode(bytes));
}

export async function packed(program, options) {
  return evaluate((await pack(program, { effort: 0, ...options })).bytes);
}

/**
 * The share of samples that miss by more than `tolerance`, beyond what a hundredth of a frame early or late explains:
 * a packed player's constants have seven digits, so its waves drift by that much.
 */
export function shareOff(actual, expected, tolerance = 0.001) {
  const slope = (index) => Math.abs((expected[index + 2] ?? 0) - (expected[index - 2] ?? 0));
  const allowed = (sample, index) => tolerance * (1 + Math.abs(sample)) + 0.01 * slope(index);
  const off = expected.filter((sample, index) => !(Math.abs(sample - actual[index]) <= allowed(sample, index)));
  return off.length / expected.length;
}
