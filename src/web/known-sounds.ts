// A bank is megabytes and seldom changes, so a thread that already has it is not sent it again.

import type { ProgramImage, Sounds } from "../vm/player/image.ts";
import type { Compiled, SlimCompiled } from "./messages.ts";

/** Each end of a port has one, and every program that is sent must pass through both. */
export class KnownSounds {
  constructor(private last: Sounds = {}) {}

  leaveOut(compiled: Compiled): SlimCompiled {
    const { image } = compiled;
    const ifNew = (kind: keyof Sounds) => (image[kind] === this.last[kind] ? undefined : image[kind]);
    const slim = { ...image, bank: ifNew("bank"), samples: ifNew("samples") };
    this.last = image;
    return { ...compiled, image: slim };
  }

  putBack(slim: SlimCompiled): Compiled {
    const { bank = this.last.bank, samples = this.last.samples } = slim.image;
    const image = { ...slim.image, bank, samples } as ProgramImage;
    this.last = image;
    return { ...slim, image };
  }
}
