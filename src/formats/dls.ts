// Reads Windows' gm.dls, the sound bank that Sointu's sample oscillators play.
import { InputError } from "../vm/errors.ts";

/** Sample oscillators address gm.dls as 16-bit words from its first byte, headers and all. */
export function decodeSamples(bytes: Uint8Array): Float32Array {
  if (bytes.length < 2) throw new InputError("the file is empty");
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const samples = new Float32Array(bytes.length >> 1);
  for (let index = 0; index < samples.length; index++) samples[index] = words.getInt16(2 * index, true) / 0x7fff;
  return samples;
}
