// The package has types, but its `exports` hides them. This is the part that we use.
declare module "roadroller" {
  export class Packer {
    constructor(inputs: { data: string; type: "text"; action: "eval" }[], options: { allowFreeVars: boolean });
    makeDecoder(): { firstLine: string; secondLine: string };
  }
}
