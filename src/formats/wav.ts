// Writes stereo WAV a block at a time.
import { SAMPLE_RATE } from "../units/kit/machine.ts";
import { InputError } from "../vm/errors.ts";
import { ByteWriter } from "../vm/ibc/bytes.ts";

export interface WavFormat {
  /** 16-bit integers instead of 32-bit floats. What is past full scale is then clipped. */
  readonly pcm16?: boolean;
  readonly rate?: number;
  /** Marks the whole sound as a loop, in a `smpl` chunk, which samplers and game engines read. */
  readonly loop?: boolean;
}

const CHANNELS = 2;
const FORMAT_TAG = { pcm: 1, float: 3 };
const LARGEST_SIZE = 0xffffffff;
const ROOM_FOR_HEADER = 128;
const MIDDLE_C = 60;

function bytesPerFrame({ pcm16 }: WavFormat): number {
  return CHANNELS * (pcm16 ? 2 : 4);
}

export function checkWavLength(frames: number, format: WavFormat): void {
  const mostFrames = (LARGEST_SIZE - ROOM_FOR_HEADER) / bytesPerFrame(format);
  if (frames <= mostFrames) return;
  const seconds = Math.floor(mostFrames / (format.rate ?? SAMPLE_RATE));
  throw new InputError(`this is too long for a WAV file, which holds 4 GB: at most ${seconds} seconds in this format`);
}

/** For a stream of unknown length, leave `frames` out: the sizes are then the largest, which readers take as "to the end". */
export function wavHeader(format: WavFormat, frames?: number): Uint8Array {
  const { pcm16, rate = SAMPLE_RATE } = format;
  const frameBytes = bytesPerFrame(format);
  const out = new ByteWriter();
  const chunk = (tag: string, size: number): void => {
    out.ascii(tag);
    out.fixed(Math.min(size, LARGEST_SIZE), 4);
  };
  const dataBytes = (frames ?? Number.POSITIVE_INFINITY) * frameBytes;
  chunk("RIFF", (pcm16 ? 36 : 50) + dataBytes + wavTrailer(format, frames ?? 0).length);
  chunk("WAVEfmt ", pcm16 ? 16 : 18);
  out.fixed(pcm16 ? FORMAT_TAG.pcm : FORMAT_TAG.float, 2);
  out.fixed(CHANNELS, 2);
  out.fixed(rate, 4);
  out.fixed(rate * frameBytes, 4);
  out.fixed(frameBytes, 2);
  out.fixed((8 * frameBytes) / CHANNELS, 2);
  if (!pcm16) {
    // Any format but PCM has an extension, here empty, and a count of frames.
    out.fixed(0, 2);
    chunk("fact", 4);
    out.fixed(frames ?? LARGEST_SIZE, 4);
  }
  chunk("data", dataBytes);
  return out.finish();
}

/** What follows the samples. */
export function wavTrailer({ loop, rate = SAMPLE_RATE }: WavFormat, frames: number): Uint8Array {
  const out = new ByteWriter();
  if (!loop || !frames) return out.finish();
  const sampler = { maker: 0, product: 0, nanoseconds: Math.round(1e9 / rate), key: MIDDLE_C, tuning: 0 };
  const extras = { smpteFormat: 0, smpteOffset: 0, loops: 1, ownBytes: 0 };
  // Type 0 plays forwards, the last frame is played too, and 0 repeats are endless.
  const region = { id: 0, type: 0, first: 0, last: frames - 1, fraction: 0, repeats: 0 };
  const fields = [sampler, extras, region].flatMap(Object.values);
  out.ascii("smpl");
  for (const field of [4 * fields.length, ...fields]) out.fixed(field, 4);
  return out.finish();
}

/** For floats this is a view of `audio`, not a copy. */
export function wavData(audio: Float32Array, { pcm16 }: WavFormat): Uint8Array {
  if (!pcm16) return new Uint8Array(audio.buffer, audio.byteOffset, audio.byteLength);
  const words = new Int16Array(audio.length);
  for (let index = 0; index < audio.length; index++) {
    words[index] = Math.max(-0x8000, Math.min(0x7fff, Math.round(audio[index] * 0x8000)));
  }
  return new Uint8Array(words.buffer);
}

/** A whole file from interleaved stereo. */
export function encodeWav(audio: Float32Array, format: WavFormat = {}): Uint8Array {
  const frames = audio.length / CHANNELS;
  checkWavLength(frames, format);
  const [header, data, trailer] = [wavHeader(format, frames), wavData(audio, format), wavTrailer(format, frames)];
  const file = new Uint8Array(header.length + data.length + trailer.length);
  file.set(header);
  file.set(data, header.length);
  file.set(trailer, header.length + data.length);
  return file;
}
