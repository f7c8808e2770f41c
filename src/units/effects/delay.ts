import { defineUnit } from "../kit/define.ts";
import { array, float, kept, line } from "../kit/fields.ts";
import { semitonesToRatio } from "../kit/math.ts";
import { amplitude, frameSeconds, scale, share, toDecibels } from "../kit/scales.ts";
import { flag, list } from "../kit/settings.ts";
import { effect } from "../kit/shapes.ts";

const LONGEST_LINE = 65536;
const squaredAmplitude = scale("decibels", (value) => toDecibels(value * value));

export const delay = defineUnit({
  name: "delay",
  doc: "Parallel damped comb filters and a DC blocker: an echo with one time, a reverb with many.",
  shape: effect,
  operands: {
    pregain: { default: 90, scale: squaredAmplitude, doc: "The level that enters the lines." },
    dry: { default: 128, scale: amplitude, doc: "The level of the input in the output." },
    feedback: { default: 64, scale: [share, ...amplitude], doc: "How much of each repeat goes round again." },
    damp: { default: 0, scale: share, doc: "How much treble each repeat loses." },
  },
  ports: { delaytime: "Added to every time; 1 is 32,767 frames." },
  settings: {
    times: list({
      item: { min: 0, max: LONGEST_LINE - 1, scales: [frameSeconds] },
      minLength: 1,
      maxLength: 255,
      default: [11025],
      doc: "One time for each line, in frames; 0 is 65,536. In stereo, left takes the first half and right the last.",
    }),
    notetracking: flag("Halves the times for each octave above note 0, so that 10,787 rings at the note's pitch."),
  },
  state({ times, notetracking, sides }, isModulated) {
    const lineCount = Math.ceil(times.length / sides);
    const canBeAnyLength = notetracking || isModulated("delaytime") || times.includes(0);
    const lineLength = canBeAnyLength ? LONGEST_LINE : Math.max(...times);
    return {
      lines: array(line(lineLength), lineCount),
      damped: kept(array(float, lineCount)),
      previousSum: kept(float),
      previousOutput: kept(float),
    };
  },
  example: "envelope decay=50ms sustain=0 \n oscillator \n mulp \n pan \n delay.s times=3/16,1/4 damp=30% \n out.s",
  tick({ input, pregain, dry, feedback, damp, delaytime, times, notetracking, side, state, voice, machine }) {
    const firstTime = side * (times.length - state.lines.length);
    const notePitch = notetracking ? semitonesToRatio(voice.note) : 1;
    let sum = dry * input;
    for (let index = 0; index < state.lines.length; index++) {
      const ring = state.lines[index];
      const frames = ((times[firstTime + index] + 32767 * delaytime) / notePitch + 0.5) | 0;
      const delayed = ring[(machine.frame - frames) & (ring.length - 1)];
      const damped = damp * state.damped[index] + (1 - damp) * delayed;
      state.damped[index] = damped;
      ring[machine.frame & (ring.length - 1)] = feedback * damped + pregain * pregain * input;
      sum += delayed;
    }
    const output = sum - state.previousSum + (255 / 256) * state.previousOutput;
    state.previousSum = sum;
    state.previousOutput = output;
    return output;
  },
});
