// Keeps the code of each instrument from one edit to the next.

import { isDefined } from "../vm/definitions/own-unit.ts";
import { voiceConstants } from "../vm/machine/voices.ts";
import type { Layout } from "../vm/program/layout.ts";
import type { VerifiedProgram } from "../vm/program/verify.ts";
import type { InstrumentCode } from "./instrument.ts";

export class InstrumentMemo {
  /** It stays the same object for as long as edits move nothing in memory. */
  layout?: Layout;
  private layoutKey = "";
  private keys: readonly string[] = [];
  private codes: readonly InstrumentCode[] = [];

  /** The code of each instrument that has not changed. Code holds addresses, so a new layout makes all of it stale. */
  recall({ program, code, sends, layout }: VerifiedProgram): (InstrumentCode | undefined)[] {
    const keys = code.map((instructions, index) =>
      JSON.stringify([
        instructions.map(({ unit, ...use }) => [isDefined(unit) ? unit.definition : unit.name, use]),
        voiceConstants(program.instruments[index]),
        instructions.map((_, position) => sends.into(index, position)),
      ]),
    );
    const layoutKey = JSON.stringify(layout);
    const known = keys.map((key, index) =>
      layoutKey === this.layoutKey && key === this.keys[index] ? this.codes[index] : undefined,
    );
    if (layoutKey !== this.layoutKey) this.layout = layout;
    [this.layoutKey, this.keys, this.codes] = [layoutKey, keys, []];
    return known;
  }

  /** For the program that was last recalled. */
  remember(codes: readonly InstrumentCode[]): void {
    this.codes = codes;
  }
}
