import { PNG } from "pngjs";
import type { Bitmap } from "../analysis/bitmap.ts";

export function encodePng({ width, height, data }: Bitmap): Uint8Array {
  return PNG.sync.write(Object.assign(new PNG({ width, height }), { data: Buffer.from(data) }), { colorType: 2 });
}
