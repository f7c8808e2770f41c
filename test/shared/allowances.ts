// How closely the engines follow Sointu on each of its regression cases.
// Sointu rounds to 32 bits at every step, so most of what is listed here is the drift of an oscillator's phase.
import { expect } from "vitest";
import { compareSamples, readAudio } from "../../tools/compare/samples.ts";

const EXACT = { tolerance: 1e-6, misses: 0 };

/**
 * The other cases. Each tolerance is the least of 1, 2 or 5 times a power of ten that the case reaches.
 * Where that would let a small error of gain pass, the case must also keep to a second, tighter allowance.
 */
const REACHED = {
  test_belleq: { tolerance: 1e-5 },
  test_belleq_stereo: { tolerance: 1e-5 },
  test_chords: { tolerance: 5e-4 },
  test_clip: { tolerance: 1e-3 },
  test_clip_stereo: { tolerance: 1e-3 },
  test_compressor: { tolerance: 1e-4 },
  test_compressor_stereo: { tolerance: 1e-4 },
  test_crush: { tolerance: 1e-6, misses: 27 },
  test_crush_stereo: { tolerance: 1e-6, misses: 3 },
  test_delay: { tolerance: 1e-5 },
  test_delay_dampmod: { tolerance: 1e-5 },
  test_delay_drymod: { tolerance: 2e-5 },
  test_delay_feedbackmod: { tolerance: 1e-5 },
  test_delay_flanger: [
    { tolerance: 1e-2, misses: 116 },
    { tolerance: 1e-3, misses: 9542 },
  ],
  test_delay_notetracking: { tolerance: 5e-5 },
  test_delay_notetracking_modulation: [{ tolerance: 1e-3 }, { tolerance: 1e-5, misses: 226 }],
  test_delay_pregainmod: { tolerance: 1e-5 },
  test_delay_reverb: { tolerance: 1e-5 },
  test_delay_stereo: { tolerance: 1e-5 },
  test_filter_freqmod: { tolerance: 2e-6 },
  test_filter_low: { tolerance: 1e-5 },
  test_filter_peak: { tolerance: 1e-5 },
  test_oscillat_colormod: { tolerance: 1e-2, misses: 32 },
  test_oscillat_detunemod: { tolerance: 1e-3 },
  test_oscillat_frequencymod: { tolerance: 1e-3 },
  test_oscillat_frequencymod_stereo: { tolerance: 1e-3 },
  test_oscillat_gainmod: { tolerance: 2e-3 },
  test_oscillat_gainmod_stereo: { tolerance: 1e-3 },
  test_oscillat_phasemod: { tolerance: 2e-3 },
  test_oscillat_pulse: { tolerance: 1e-6, misses: 2 },
  test_oscillat_shapemod: { tolerance: 5e-3 },
  test_oscillat_sine: { tolerance: 5e-4 },
  test_oscillat_stereo: { tolerance: 1e-4 },
  test_oscillat_transposemod: { tolerance: 1e-3 },
  test_oscillat_trisaw: { tolerance: 1e-4 },
  test_oscillat_unison: { tolerance: 1e-5 },
  test_oscillat_unison_phase: { tolerance: 1e-5 },
  test_oscillat_unison_stereo: { tolerance: 1e-5 },
  test_polyphony: { tolerance: 1e-4 },
  test_speed: { tolerance: 1e-5 },
};

export function compareWithCase(audio, name, stem) {
  const expected = readAudio(`${stem}.raw.gz`);
  const verdicts = [REACHED[name]].flat().map((reached) => compareSamples(audio, expected, { ...EXACT, ...reached }));
  return verdicts.find(({ ok }) => !ok) ?? verdicts[0];
}

export function expectCase(audio, name, stem) {
  const { ok, text } = compareWithCase(audio, name, stem);
  expect(ok, text).toBe(true);
}
