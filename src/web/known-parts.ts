// A program's sounds and layout are slow to copy and seldom change, so a thread that has them is not sent them again.

import type { ProgramImage } from "../vm/player/image.ts";
import type { Compiled, LargeParts, SlimCompiled } from "./messages.ts";

/** Each end of a port has one, and every program that is sent must pass through both. */
export class KnownParts {
  constructor(private last: LargeParts = {}) {}

  leaveOut(compiled: Compiled): SlimCompiled {
    const { image } = compiled;
    const ifNew = <Name extends keyof LargeParts>(name: Name) =>
      image[name] === this.last[name] ? undefined : image[name];
    const slim = { ...image, bank: ifNew("bank"), samples: ifNew("samples"), layout: ifNew("layout") };
    this.last = image;
    return { ...compiled, image: slim };
  }

  putBack(slim: SlimCompiled): Compiled {
    const { bank = this.last.bank, samples = this.last.samples, layout = this.last.layout } = slim.image;
    const image = { ...slim.image, bank, samples, layout } as ProgramImage;
    this.last = image;
    return { ...slim, image };
  }
}
