// Reads a WAV file as the machine wants it: mono, at its own rate. Of its chunks, only the format and the sound are
// looked into, so tags and markers cannot get in the way.
import { SAMPLE_RATE } from "../units/kit/machine.ts";
import { InputError } from "../vm/errors.ts";
import { startsWith } from "../vm/ibc/bytes.ts";
import { resample } from "../vm/player/resampler.ts";
import { pastLimit } from "../vm/program/limits.ts";
import { type BlockDecoder, decodeImaBlock, microsoftBlockDecoder } from "./adpcm.ts";

const TAG = { pcm: 1, microsoftAdpcm: 2, float: 3, aLaw: 6, muLaw: 7, imaAdpcm: 17, extensible: 0xfffe };
const RATES = { min: 1000, max: 768_000 };
const HEADER_BYTES = 8;
const FIRST_CHUNK_AT = 12;
/** Offsets in the format chunk. */
const FIELD = { tag: 0, channels: 2, rate: 4, blockBytes: 12, bits: 14, weights: 22, subformat: 24 };

interface Wav {
  readonly format: DataView;
  readonly data: DataView;
  readonly isLittleEndian: boolean;
  readonly tag: number;
  readonly channels: number;
  readonly rate: number;
  readonly blockBytes: number;
  readonly bits: number;
}

export function isWav(bytes: Uint8Array): boolean {
  return ["RIFF", "RIFX", "RF64"].some((tag) => startsWith(bytes, tag)) && startsWith(bytes, "WAVE", 8);
}

function damaged(cause: string): never {
  throw new InputError(`this WAV file is damaged: ${cause}`);
}

/** Cut short at the end of `whole`. */
function partOf(whole: ArrayBufferView, start: number, length: number): DataView {
  return new DataView(whole.buffer, whole.byteOffset + start, Math.min(length, whole.byteLength - start));
}

/** The first chunk of each kind that is needed. */
function findChunks(bytes: Uint8Array, isLittleEndian: boolean): Map<string, DataView> {
  const file = partOf(bytes, 0, bytes.length);
  const nameAt = (at: number): string => String.fromCharCode(...bytes.subarray(at, at + 4));
  const sizeAt = (at: number): number => file.getUint32(at + 4, isLittleEndian);
  const isChunkAt = (at: number): boolean =>
    at + HEADER_BYTES <= bytes.length && /^\w[\w ]{3}$/.test(nameAt(at)) && sizeAt(at) <= bytes.length - at;
  const chunks = new Map<string, DataView>();
  for (let at = FIRST_CHUNK_AT; at + HEADER_BYTES <= bytes.length && !(chunks.has("fmt ") && chunks.has("data")); ) {
    const [name, start] = [nameAt(at), at + HEADER_BYTES];
    let size = sizeAt(at);
    const largeSizes = chunks.get("ds64");
    if (name === "data" && size === 0xffffffff && largeSizes && largeSizes.byteLength >= 16) {
      size = Number(largeSizes.getBigUint64(8, true));
    }
    // A recorder that was stopped short, or that wrote to a pipe, has not gone back to fill in the size.
    if (name === "data" && !size && !isChunkAt(start)) size = bytes.length - start;
    if (["fmt ", "data", "ds64"].includes(name) && !chunks.has(name)) chunks.set(name, partOf(file, start, size));
    // A chunk of odd size is followed by a spare byte, which some programs forget.
    at = start + size + (size % 2 && !(bytes[start + size] && isChunkAt(start + size)) ? 1 : 0);
  }
  return chunks;
}

function readWav(bytes: Uint8Array): Wav {
  const isLittleEndian = !startsWith(bytes, "RIFX");
  const chunks = findChunks(bytes, isLittleEndian);
  const format = chunks.get("fmt ") ?? damaged("it has no `fmt ` chunk");
  const word = (field: number): number =>
    field + 2 <= format.byteLength ? format.getUint16(field, isLittleEndian) : damaged("its `fmt ` chunk is cut short");
  const [channels, blockBytes, bits] = [FIELD.channels, FIELD.blockBytes, FIELD.bits].map(word);
  const tag = word(word(FIELD.tag) === TAG.extensible ? FIELD.subformat : FIELD.tag);
  const rate = format.getUint32(FIELD.rate, isLittleEndian);
  const data = chunks.get("data") ?? damaged("it has no `data` chunk");
  if (rate < RATES.min || rate > RATES.max)
    throw new InputError(`this WAV file's rate, ${rate} Hz, is not one for audio`);
  if (!channels) damaged("it has no channels");
  return { format, data, isLittleEndian, tag, channels, rate, blockBytes, bits };
}

/** G.711's bytes are a sign, three bits of exponent and four of mantissa, with some bits inverted. */
function expand(byte: number, tag: number): number {
  const code = byte ^ (tag === TAG.aLaw ? 0x55 : 0xff);
  const [exponent, mantissa] = [(code >> 4) & 7, code & 15];
  if (tag === TAG.muLaw) return (code & 0x80 ? -1 : 1) * (((8 * mantissa + 0x84) << exponent) - 0x84);
  return (code & 0x80 ? 1 : -1) * (exponent ? (16 * mantissa + 0x108) << (exponent - 1) : 16 * mantissa + 8);
}

/** Gives the sample at an offset, from -1 to 1. */
function sampleReader({ data, tag, bits, isLittleEndian }: Wav): (at: number) => number {
  const width = Math.ceil(bits / 8);
  if (tag === TAG.float && bits === 32) return (at) => data.getFloat32(at, isLittleEndian);
  if (tag === TAG.float && bits === 64) return (at) => data.getFloat64(at, isLittleEndian);
  if (tag === TAG.pcm && width === 1) return (at) => data.getUint8(at) / 0x80 - 1;
  if (tag === TAG.pcm && width > 1 && width <= 8) {
    return (at) => {
      let sample = 0;
      for (let byte = 0; byte < width; byte++) {
        const offset = at + (isLittleEndian ? byte : width - 1 - byte);
        sample = sample / 0x100 + (byte === width - 1 ? data.getInt8(offset) : data.getUint8(offset));
      }
      return sample / 0x80;
    };
  }
  if ((tag === TAG.aLaw || tag === TAG.muLaw) && bits === 8) return (at) => expand(data.getUint8(at), tag) / 0x8000;
  if (Object.values(TAG).includes(tag)) damaged(`it says that a sample has ${bits} bits`);
  const kind = `format 0x${tag.toString(16)}`;
  throw new InputError(
    `this WAV file is compressed in a way that Instar does not read (${kind}); save it as PCM or float`,
  );
}

function roomFor(frames: number, { rate }: Wav): Float32Array {
  const excess = pastLimit("bankSeconds", frames / rate);
  if (excess) throw new InputError(excess);
  return new Float32Array(frames);
}

function mixSamples(wav: Wav): Float32Array {
  const { data, channels, bits } = wav;
  const read = sampleReader(wav);
  const width = Math.ceil(bits / 8);
  const mono = roomFor(Math.floor(data.byteLength / (width * channels)), wav);
  for (let index = 0; index < mono.length * channels; index++) {
    const sample = Math.fround(read(index * width));
    if (Number.isFinite(sample)) mono[Math.floor(index / channels)] += sample / channels;
  }
  return mono;
}

function mixBlocks(wav: Wav, decode: BlockDecoder): Float32Array {
  const { data, channels, blockBytes } = wav;
  if (blockBytes <= 7 * channels) damaged(`it says that a block has ${blockBytes} bytes`);
  const blockAt = (number: number): DataView => partOf(data, number * blockBytes, blockBytes);
  const framesOf = (number: number): number => decode(blockAt(number), 0, channels).length;
  const [wholeBlocks, blockFrames] = [Math.floor(data.byteLength / blockBytes), framesOf(0)];
  const mono = roomFor(wholeBlocks * blockFrames + framesOf(wholeBlocks), wav);
  for (let number = 0; number <= wholeBlocks; number++) {
    for (let channel = 0; channel < channels; channel++) {
      decode(blockAt(number), channel, channels).forEach((sample, frame) => {
        mono[number * blockFrames + frame] += sample / 0x8000 / channels;
      });
    }
  }
  return mono;
}

function mixDown(wav: Wav): Float32Array {
  const { tag, bits, format } = wav;
  if (tag === TAG.imaAdpcm && bits === 4) return mixBlocks(wav, decodeImaBlock);
  if (tag !== TAG.microsoftAdpcm || bits !== 4) return mixSamples(wav);
  // A byte names the predictor, so there are at most 256 pairs.
  const length = Math.min((format.byteLength - FIELD.weights) >> 1, 512);
  if (length < 2) damaged("its `fmt ` chunk has no predictors");
  const weights = Array.from({ length }, (_, index) => format.getInt16(FIELD.weights + 2 * index, true));
  return mixBlocks(wav, microsoftBlockDecoder(weights));
}

export function decodeWav(bytes: Uint8Array): Float32Array {
  if (!bytes.length) throw new InputError("the file is empty");
  if (!isWav(bytes)) throw new InputError("this is not a WAV file");
  const wav = readWav(bytes);
  const mono = mixDown(wav);
  if (!mono.length) throw new InputError("this WAV file holds no audio");
  return resample(mono, wav.rate, SAMPLE_RATE);
}
