// Reads what an implementation wrote, exactly as it is: nothing is mixed down, resampled or repaired.
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import { InputError } from "../../vm/errors.ts";
import { startsWith } from "../../vm/ibc/bytes.ts";

const TAG = { pcm: 1, float: 3, extensible: 0xfffe };
const FORMAT_BYTES = 16;
const SUBFORMAT_OFFSET = 24;

function readEach(data: Buffer, width: number, read: (offset: number) => number): Float64Array {
  if (data.length % width) throw new InputError("the output ends in the middle of a sample");
  return Float64Array.from({ length: data.length / width }, (_, index) => read(index * width));
}

export function decodeFloats(data: Buffer): Float64Array {
  return readEach(data, 4, (offset) => data.readFloatLE(offset));
}

/** A chunk that claims more than the file holds, as in a stream, runs to the end. */
function chunkOf(wav: Buffer, tag: string, leastBytes = 0): Buffer {
  for (let offset = 12; offset + 8 <= wav.length; ) {
    const size = wav.readUInt32LE(offset + 4);
    const chunk = wav.subarray(offset + 8, offset + 8 + size);
    if (startsWith(wav, tag, offset) && chunk.length >= leastBytes) return chunk;
    offset += 8 + size + (size % 2);
  }
  throw new InputError(`the output is a WAV file without a whole \`${tag.trim()}\` chunk`);
}

/** Interleaved stereo, from a WAV file or from raw 32-bit floats. */
export function decodeAudio(file: Buffer): Float64Array {
  if (!startsWith(file, "RIFF")) return decodeFloats(file);
  const [format, data] = [chunkOf(file, "fmt ", FORMAT_BYTES), chunkOf(file, "data")];
  const [channels, rate, bits] = [format.readUInt16LE(2), format.readUInt32LE(4), format.readUInt16LE(14)];
  if (channels !== 2 || rate !== SAMPLE_RATE) {
    throw new InputError(`the output must have 2 channels at ${SAMPLE_RATE} Hz, not ${channels} at ${rate} Hz`);
  }
  const isExtensible = format.readUInt16LE(0) === TAG.extensible && format.length >= SUBFORMAT_OFFSET + 2;
  const tag = format.readUInt16LE(isExtensible ? SUBFORMAT_OFFSET : 0);
  if (tag === TAG.float && bits === 32) return decodeFloats(data);
  if (tag === TAG.float && bits === 64) return readEach(data, 8, (offset) => data.readDoubleLE(offset));
  if (tag === TAG.pcm && [16, 24, 32].includes(bits)) {
    return readEach(data, bits / 8, (offset) => data.readIntLE(offset, bits / 8) / 2 ** (bits - 1));
  }
  throw new InputError("the output's samples must be floats, or integers of 16, 24 or 32 bits");
}
