// The two kinds of 4-bit ADPCM that WAV files hold. Each block starts afresh, and the last may be short.
import { clamp } from "../units/kit/math.ts";

/** Gives one channel's 16-bit samples in a block. */
export type BlockDecoder = (block: DataView, channel: number, channels: number) => number[];

const IMA_STEPS = [
  7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88, 97, 107, 118,
  130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658, 724, 796, 876, 963, 1060,
  1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894, 6484,
  7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794, 32767,
];
/** By a code's size, how far it moves along the steps. */
const IMA_MOVES = [-1, -1, -1, -1, 2, 4, 6, 8];
/** By a code's size, the next step over this one, in 256ths. */
const MICROSOFT_GROWTH = [230, 230, 230, 230, 307, 409, 512, 614, 768];
const MICROSOFT_STEPS = { min: 16, max: 2 ** 21 };

function toWord(sample: number): number {
  return clamp(sample, -0x8000, 0x7fff);
}

/** The channels take turns with four bytes each: first a sample and a step, then eight codes, low half first. */
export const decodeImaBlock: BlockDecoder = (block, channel, channels) => {
  const turns = Math.floor(block.byteLength / (4 * channels));
  if (!turns) return [];
  let sample = block.getInt16(4 * channel, true);
  let place = block.getUint8(4 * channel + 2);
  const samples = [sample];
  for (let turn = 1; turn < turns; turn++) {
    const codes = block.getUint32(4 * (turn * channels + channel), true);
    for (let shift = 0; shift < 32; shift += 4) {
      const code = codes >> shift;
      place = clamp(place, 0, IMA_STEPS.length - 1);
      const step = IMA_STEPS[place];
      const change = (step >> 3) + (code & 1 ? step >> 2 : 0) + (code & 2 ? step >> 1 : 0) + (code & 4 ? step : 0);
      sample = toWord(code & 8 ? sample - change : sample + change);
      samples.push(sample);
      place += IMA_MOVES[code & 7];
    }
  }
  return samples;
};

/**
 * A block starts with each channel's predictor, step, second sample and first sample. Then the channels take turns with
 * one code each, high half first. `weights` has two for each predictor, in 256ths.
 */
export function microsoftBlockDecoder(weights: readonly number[]): BlockDecoder {
  return (block, channel, channels) => {
    const headerBytes = 7 * channels;
    if (block.byteLength < headerBytes) return [];
    const predictor = 2 * block.getUint8(channel);
    const [lastWeight, earlierWeight] = predictor + 1 < weights.length ? weights.slice(predictor) : [256, 0];
    let [step, last, earlier] = [1, 3, 5].map((field) => block.getInt16(field * channels + 2 * channel, true));
    const samples = [earlier, last];
    const frames = Math.floor((2 * (block.byteLength - headerBytes)) / channels);
    for (let at = channel; at < frames * channels; at += channels) {
      const code = (block.getUint8(headerBytes + (at >> 1)) << (at & 1 ? 28 : 24)) >> 28;
      const predicted = Math.floor((last * lastWeight + earlier * earlierWeight) / 256);
      [earlier, last] = [last, toWord(predicted + code * step)];
      samples.push(last);
      step = clamp((step * MICROSOFT_GROWTH[Math.abs(code)]) >> 8, MICROSOFT_STEPS.min, MICROSOFT_STEPS.max);
    }
    return samples;
  };
}
