// Playing small programs, and measuring what comes out.
import { SpectrumAnalyser } from "../../src/analysis/spectrum.ts";
import { assemble, render, SAMPLE_RATE } from "../../src/index.ts";

export const RATE = SAMPLE_RATE;

export function split(audio) {
  const [left, right] = [new Float32Array(audio.length / 2), new Float32Array(audio.length / 2)];
  for (let frame = 0; frame < left.length; frame++) {
    left[frame] = audio[2 * frame];
    right[frame] = audio[2 * frame + 1];
  }
  return { left, right };
}

/** A player's next frames. */
export function take(player, frames) {
  const [left, right] = [new Float32Array(frames), new Float32Array(frames)];
  player.fill(left, right);
  return { left, right };
}

export function renderText(text, options = {}) {
  return split(render(assemble(text).program, options));
}

/** An instrument's body, played by one track whose rows last a tenth of a second. */
export function wrap(body, cells = "A4") {
  return `.bpm 150 \n .control tension default=0.5 \n .instrument test \n ${body} \n .end \n .pattern notes ${cells} \n .track test notes \n .rows 100000`;
}

export function play(body, { cells = "A4", seconds = 0.1, ...options } = {}) {
  return renderText(wrap(body, cells), { seconds, ...options });
}

export function between(signal, fromSeconds, toSeconds = signal.length / RATE) {
  return signal.subarray(Math.round(fromSeconds * RATE), Math.round(toSeconds * RATE));
}

export function peak(signal) {
  let largest = 0;
  for (let index = 0; index < signal.length; index++) largest = Math.max(largest, Math.abs(signal[index]));
  return largest;
}

export function rms(signal) {
  let sum = 0;
  for (let index = 0; index < signal.length; index++) sum += signal[index] * signal[index];
  return Math.sqrt(sum / signal.length);
}

export function decibels(factor) {
  return 20 * Math.log10(factor);
}

/** Tests measure many stretches of one length in a row, so the last window is kept. */
let lastWindow = new Float64Array();

function blackmanHarris(length) {
  if (lastWindow.length !== length) {
    lastWindow = new Float64Array(length).map((_, index) => {
      const x = (2 * Math.PI * index) / length;
      return (0.35875 - 0.48829 * Math.cos(x) + 0.14128 * Math.cos(2 * x) - 0.01168 * Math.cos(3 * x)) / 0.35875;
    });
  }
  return lastWindow;
}

/** The amplitude of the sinusoid at one frequency, under a Blackman-Harris window. */
export function amplitudeAt(signal, hertz, rate = RATE) {
  const windowed = blackmanHarris(signal.length).slice();
  for (let index = 0; index < signal.length; index++) windowed[index] *= signal[index];
  return (2 * responseAt(windowed, (hertz * RATE) / rate)) / signal.length;
}

/** The times, in frames, at which a signal rises through zero. */
export function risings(signal) {
  const times = [];
  for (let index = 1; index < signal.length; index++) {
    if (signal[index - 1] < 0 && signal[index] >= 0) {
      times.push(index - signal[index] / (signal[index] - signal[index - 1]));
    }
  }
  return times;
}

/** Of a simple wave. */
export function frequencyOf(signal, rate = RATE) {
  const times = risings(signal);
  return ((times.length - 1) * rate) / (times.at(-1) - times[0]);
}

export function cents(hertz, reference) {
  return 1200 * Math.log2(hertz / reference);
}

/** Pushes 1 in the first frame of a note, and 0 afterwards. */
export const IMPULSE = "envelope attack=0 decay=0 sustain=0";

/** The gain of an impulse response at one frequency. */
export function responseAt(response, hertz) {
  let [real, imaginary] = [0, 0];
  const [cos, sin] = [Math.cos((2 * Math.PI * hertz) / RATE), Math.sin((2 * Math.PI * hertz) / RATE)];
  // Horner's rule, with a turn of one frame as the variable.
  for (let index = response.length - 1; index >= 0; index--) {
    const turned = real * cos - imaginary * sin;
    imaginary = real * sin + imaginary * cos;
    real = turned + response[index];
  }
  return Math.hypot(real, imaginary);
}

const analysers = new Map();

/** Power in each bin of `size`-point spectra, averaged over the signal. */
export function averageSpectrum(signal, size = 8192) {
  if (!analysers.has(size)) analysers.set(size, new SpectrumAnalyser(size));
  const sum = new Float64Array(size / 2);
  for (let start = 0; start + size <= signal.length; start += size / 2) {
    const powers = analysers.get(size).analyse(signal, start);
    for (let bin = 0; bin < sum.length; bin++) sum[bin] += powers[bin];
  }
  return sum;
}

export function powerBetween(spectrum, lowHertz, highHertz) {
  const binOf = (hertz) => Math.round((hertz * 2 * spectrum.length) / RATE);
  return spectrum.subarray(binOf(lowHertz), binOf(highHertz) + 1).reduce((a, b) => a + b, 0);
}

/** The share of the power that lies away from the harmonics of `hertz`, in dB. It needs 0.75 s. */
export function aliasing(signal, hertz) {
  const spectrum = averageSpectrum(signal, 32768);
  const margin = Math.min(30, hertz / 4);
  let power = 0;
  for (let harmonic = 0; harmonic < RATE / 2; harmonic += hertz) {
    power += powerBetween(spectrum, harmonic + margin, harmonic + hertz - margin);
  }
  return 10 * Math.log10(power / powerBetween(spectrum, 0, RATE / 2));
}

export function largestStep(signal) {
  return peak(signal.subarray(1).map((sample, index) => sample - signal[index]));
}

/** For signals of up to a second and a half. */
export function strongestHertz(signal) {
  const padded = new Float32Array(65536);
  padded.set(signal, (padded.length - signal.length) >> 1);
  const spectrum = averageSpectrum(padded, padded.length);
  return (spectrum.indexOf(spectrum.reduce((a, b) => Math.max(a, b))) * RATE) / padded.length;
}

/** A click is a sudden change of slope. A sine of amplitude 1 has at most `(2π·hertz / RATE)²`. */
export function sharpestBend(signal) {
  let sharpest = 0;
  for (let index = 2; index < signal.length; index++) {
    sharpest = Math.max(sharpest, Math.abs(signal[index] - 2 * signal[index - 1] + signal[index - 2]));
  }
  return sharpest;
}

export function correlation(a, b) {
  let sum = 0;
  for (let index = 0; index < a.length; index++) sum += a[index] * b[index];
  return sum / (a.length * rms(a) * rms(b));
}

/** An instrument's body with no score, and with COCOON's macros at hand. */
export function playEndless(body, options) {
  return renderText(`.include "cocoon" \n .instrument test \n ${body} \n .end`, options);
}

/** Semitones above C4. */
export function pitchOf(hertz) {
  return 9 + 12 * Math.log2(hertz / 440);
}

/** Each scale's tones, from Prime to Minor 13. */
export const SCALES = [1, 2, 3, 4, 5, 6, 7].map((count) => [0, 7, 3, 10, 2, 5, 9].slice(0, count));

export function centsFromScale(pitch, tones) {
  return 100 * Math.min(...tones.map((tone) => Math.abs(pitch - tone - 12 * Math.round((pitch - tone) / 12))));
}

/** The index at which two signals first differ, or -1. */
export function firstDifference(a, b) {
  if (a.length !== b.length) return Math.min(a.length, b.length);
  for (let index = 0; index < a.length; index++) if (a[index] !== b[index]) return index;
  return -1;
}
