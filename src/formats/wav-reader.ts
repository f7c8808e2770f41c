// Reads a WAV file as the machine wants it: mono, at its own rate.
import wavefile from "wavefile";
import { SAMPLE_RATE } from "../units/kit/machine.ts";
import { InputError } from "../vm/errors.ts";
import { startsWith } from "../vm/ibc/bytes.ts";
import { resample } from "../vm/player/resampler.ts";
import { pastLimit } from "../vm/program/limits.ts";

const TAG = { pcm: 1, float: 3, aLaw: 6, muLaw: 7, extensible: 0xfffe };
const RATES = { min: 1000, max: 768_000 };

interface Format {
  readonly audioFormat: number;
  readonly subformat: readonly number[];
  readonly numChannels: number;
  readonly sampleRate: number;
  readonly bitsPerSample: number;
}

export function isWav(bytes: Uint8Array): boolean {
  return ["RIFF", "RIFX", "RF64"].some((tag) => startsWith(bytes, tag)) && startsWith(bytes, "WAVE", 8);
}

/** Checks the length from the header, since the samples take several times the file's size once they are decoded. */
function checkLength(wav: wavefile.WaveFile): void {
  const { numChannels, sampleRate, bitsPerSample } = wav.fmt as Format;
  if (sampleRate < RATES.min || sampleRate > RATES.max) {
    throw new InputError(`this WAV file's rate, ${sampleRate} Hz, is not one for audio`);
  }
  const frameBytes = numChannels * Math.ceil(bitsPerSample / 8);
  const { length } = (wav.data as { samples: Uint8Array }).samples;
  const excess = frameBytes && pastLimit("bankSeconds", length / frameBytes / sampleRate);
  if (excess) throw new InputError(excess);
}

/** Interleaved, from -1 to 1. */
function samplesOf(wav: wavefile.WaveFile): Float32Array {
  const { audioFormat, subformat, bitsPerSample } = wav.fmt as Format;
  const tag = audioFormat === TAG.extensible ? subformat[0] : audioFormat;
  if (![TAG.pcm, TAG.float, TAG.aLaw, TAG.muLaw].includes(tag)) {
    throw new InputError("this WAV file is compressed; save it as PCM or float");
  }
  checkLength(wav);
  if (tag === TAG.aLaw) wav.fromALaw();
  else if (tag === TAG.muLaw) wav.fromMuLaw();
  const raw = wav.getSamples(true) as Float64Array;
  if (tag === TAG.float) {
    // wavefile takes the floats of an extensible file for integers.
    return wav.bitDepth === "32" ? new Float32Array(Int32Array.from(raw).buffer) : new Float32Array(raw);
  }
  const half = 2 ** ((tag === TAG.pcm ? 8 * Math.ceil(bitsPerSample / 8) : 16) - 1);
  const zero = half === 0x80 ? half : 0;
  return new Float32Array(raw.length).map((_, index) => (raw[index] - zero) / half);
}

export function decodeWav(bytes: Uint8Array): Float32Array {
  if (!bytes.length) throw new InputError("the file is empty");
  if (!isWav(bytes)) throw new InputError("this is not a WAV file");
  let samples: Float32Array;
  let format: Format;
  try {
    const wav = new wavefile.WaveFile(bytes);
    format = { ...(wav.fmt as Format) };
    samples = samplesOf(wav);
  } catch (error) {
    throw error instanceof InputError ? error : new InputError(`this WAV file is damaged: ${(error as Error).message}`);
  }
  const { numChannels, sampleRate } = format;
  const frames = Math.floor(samples.length / numChannels);
  if (!(frames > 0 && numChannels > 0)) throw new InputError("this WAV file holds no audio");
  const mono = new Float32Array(frames);
  for (let index = 0; index < frames * numChannels; index++) {
    if (Number.isFinite(samples[index])) mono[Math.floor(index / numChannels)] += samples[index] / numChannels;
  }
  return resample(mono, sampleRate, SAMPLE_RATE);
}
