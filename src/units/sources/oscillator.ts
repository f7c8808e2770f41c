import { bipolar, waveshape } from "../kit/curves.ts";
import { added, defineUnit } from "../kit/define.ts";
import { array, type Cells, float } from "../kit/fields.ts";
import { SAMPLE_RATE } from "../kit/machine.ts";
import { intervalsToRatio, semitonesToRatio, sinTurns } from "../kit/math.ts";
import { amplitude, scale, share } from "../kit/scales.ts";
import { choice, flag, list, whole } from "../kit/settings.ts";
import { LEFT, source } from "../kit/shapes.ts";

const WAVE = { sine: 0, trisaw: 1, pulse: 2, gate: 3, sample: 4 };
/** Cycles a frame at note 0. */
const NOTE_STEP = 0.000092696138;
const LFO_STEP = 0.000038;
const SAMPLES_PER_CYCLE = 84.28074964676522;

function semitonesOf(transpose: number): number {
  return 128 * transpose - 64;
}

const transposition = scale("semitones", semitonesOf);
const lfoHertz = scale("hertz", (value) => semitonesToRatio(semitonesOf(value)) * LFO_STEP * SAMPLE_RATE);

/** Sointu's wrap, which lets a sum below -1 stay negative. The 1 goes with `added`, which is often constant. */
function wrap(phase: number, added: number): number {
  const raised = phase + (added + 1);
  return raised - Math.trunc(raised);
}

function periodicWave(type: number, t: number, color: number): number {
  if (type === WAVE.sine) return t < color ? sinTurns(t * (1 / color)) : 0;
  if (type === WAVE.trisaw) return (t >= color ? (1 - t) * (2 / (1 - color)) : t * (2 / color)) - 1;
  return t < color ? 1 : -1;
}

function sampledWave(samples: Cells, sample: readonly number[], cycles: number): number {
  const loopStart = sample[1];
  const loopLength = Math.max(sample[2], 1);
  let index = Math.trunc(cycles * SAMPLES_PER_CYCLE + 0.5);
  if (index >= loopStart) index -= Math.floor((index - loopStart) / loopLength) * loopLength;
  index += sample[0];
  return index >= 0 && index < samples.length ? samples[index] : 0;
}

export const oscillator = defineUnit({
  name: "oscillator",
  doc: "A sine, trisaw, pulse, gate or sample oscillator, with up to four partials in unison. It is not band-limited.",
  shape: source,
  operands: {
    transpose: {
      default: 64,
      scale: ({ lfo, perbeat }) => (lfo && !perbeat ? [lfoHertz, transposition] : [transposition]),
      doc: "Semitones from the note; for an LFO, its rate.",
    },
    detune: {
      default: 64,
      scale: scale("semitones", bipolar),
      doc: "Fine tuning. In stereo, left goes the other way.",
    },
    phase: { default: 0, scale: share, doc: "Where in its cycle the wave starts." },
    color: { default: 128, doc: "The share of the cycle that the sine fills, the trisaw rises or the pulse is high." },
    shape: { default: 64, doc: "Waveshaping, as in `distort`." },
    gain: { default: 128, scale: amplitude, doc: "The level of each partial." },
  },
  ports: { frequency: "Added to the step, in cycles a frame: linear FM." },
  settings: {
    type: choice(WAVE, "The wave."),
    lfo: flag("Runs slowly and ignores the note."),
    unison: whole({ min: 0, max: 3, default: 0, doc: "Extra partials, each detuned by -½ of the one before." }),
    gates: whole({ min: 0, max: 0xffff, default: 0x5555, doc: "For `gate`: sixteen steps, lowest bit first." }),
    sample: list({
      item: { min: 0, max: 2 ** 31 - 1 },
      minLength: 3,
      maxLength: 3,
      default: [0, 0, 0],
      doc: "For `sample`: its start in gm.dls, its loop's start and its loop's length, in 16-bit words.",
    }),
    perbeat: added(
      whole({
        min: 0,
        max: 1000,
        default: 0,
        isExact: true,
        doc: "Makes an LFO follow the tempo, with this many cycles a beat before `transpose`.",
      }),
    ),
  },
  state: ({ unison }) => ({ phases: array(float, unison + 1), gateLevel: float }),
  traits: ({ type, lfo, perbeat }) => [
    ...(lfo && perbeat ? (["takes-host-tempo"] as const) : []),
    ...(type === WAVE.sample ? (["reads-samples"] as const) : []),
    ...(lfo ? [] : (["follows-notes"] as const)),
  ],
  reach: ({ sample: [start, loopStart, loopLength] }) => [start, start + loopStart + Math.max(loopLength, 1)],
  example: "oscillator.s type=trisaw color=0 detune=+12ct unison=2 gain=-18dB \n out.s",
  tick(frame) {
    const { transpose, detune, phase, color, shape, gain, frequency, type, lfo, unison, gates, sample } = frame;
    const { perbeat, side, sides, state, voice, machine } = frame;
    const lfoStep = perbeat ? machine.bpm * (perbeat / (60 * SAMPLE_RATE)) : LFO_STEP;
    const isSecondSide = sides === 2 && side === LEFT;
    const semitones = semitonesOf(transpose) + (lfo ? 0 : voice.note);
    let partialDetune = (isSecondSide ? -1 : 1) * bipolar(detune);
    let offset = phase + (isSecondSide ? unison / 12 : 0);
    let sum = 0;
    for (let partial = 0; partial < unison + 1; partial++) {
      const step = intervalsToRatio(semitones, partialDetune) * (lfo ? lfoStep : NOTE_STEP) + frequency;
      const cycles = type === WAVE.sample ? state.phases[partial] + step : wrap(state.phases[partial], step);
      state.phases[partial] = cycles;
      if (type === WAVE.sample) {
        sum += waveshape(sampledWave(machine.samples, sample, cycles + offset), shape);
      } else {
        const t = wrap(cycles, offset);
        if (type === WAVE.gate) {
          state.gateLevel += (((gates >> ((16 * t + 0.5) & 15)) & 1) - state.gateLevel) / 256;
          sum += state.gateLevel;
        } else {
          sum += waveshape(periodicWave(type, t, color), shape);
        }
      }
      partialDetune *= -0.5;
      offset += 1 / 12;
    }
    return sum * gain;
  },
});
