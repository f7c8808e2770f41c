// A bank is megabytes and seldom changes, so a thread that already has it is not sent it again.
import type { Prepared, Sounds } from "../vm/player/prepare.ts";
import type { Compiled } from "./messages.ts";

/** Without the sounds that are the same as last time. */
export interface SlimCompiled extends Omit<Compiled, "prepared"> {
  readonly prepared: Omit<Prepared, keyof Sounds> & Sounds;
}

/** Each end of a port has one, and every program that is sent must pass through both. */
export class KnownSounds {
  constructor(private last: Sounds = {}) {}

  leaveOut(compiled: Compiled): SlimCompiled {
    const { prepared } = compiled;
    const ifNew = (kind: keyof Sounds) => (prepared[kind] === this.last[kind] ? undefined : prepared[kind]);
    const slim = { ...prepared, bank: ifNew("bank"), samples: ifNew("samples") };
    this.last = prepared;
    return { ...compiled, prepared: slim };
  }

  putBack(slim: SlimCompiled): Compiled {
    const { bank = this.last.bank, samples = this.last.samples } = slim.prepared;
    const prepared = { ...slim.prepared, bank, samples } as Prepared;
    this.last = prepared;
    return { ...slim, prepared };
  }
}
