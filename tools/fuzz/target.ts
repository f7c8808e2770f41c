import type { Random } from "../../test/support/random-program.ts";

/** One reader under test. */
export interface Target {
  /** An input that is nearly right. `texts` is the project's own assembly. */
  make(random: Random, texts: readonly string[]): Uint8Array | Promise<Uint8Array>;
  /** Gives the message if the input is refused, and throws if it shows a fault. */
  check(input: Uint8Array): Promise<string | undefined>;
}
