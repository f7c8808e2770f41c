import { added, defineUnit } from "../kit/define.ts";
import { array, float, kept, line } from "../kit/fields.ts";
import { SAMPLE_RATE } from "../kit/machine.ts";
import { semitonesToRatio } from "../kit/math.ts";
import { portion, wide } from "../kit/operands.ts";
import { amplitude, frameSeconds, scale, share, toDecibels } from "../kit/scales.ts";
import { flag, list, whole } from "../kit/settings.ts";
import { effect } from "../kit/shapes.ts";

const LONGEST_LINE = 65536;
const FRAMES_A_MINUTE = 60 * SAMPLE_RATE;
/** A line that is measured in beats has room for this tempo. */
const SLOWEST_BPM = 40;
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
    timescale: added(wide(portion(1, "Shortens all the times. Through it, note values follow a tempo curve."))),
  },
  ports: { delaytime: "Added to every time; 1 is 32,767 frames." },
  settings: {
    times: list({
      item: { min: 0, max: LONGEST_LINE - 1, scales: [frameSeconds] },
      minLength: 1,
      maxLength: 255,
      default: [11025],
      scaledBy: "timescale",
      doc: "One time for each line, in frames; 0 is 65,536. In stereo, left takes the first half and right the last.",
    }),
    notetracking: flag("Halves the times for each octave above note 0, so that 10,787 rings at the note's pitch."),
    beats: added(
      whole({
        min: 0,
        max: 16,
        default: 0,
        isExact: true,
        doc: "In place of each time, this many beats of the tempo, down to 40 BPM. It can be longer than `times`.",
      }),
    ),
  },
  traits: ({ beats }) => (beats ? ["takes-host-tempo"] : []),
  state({ times, notetracking, beats, sides }, isModulated) {
    const lineCount = Math.ceil(times.length / sides);
    const canBeAnyLength = notetracking || isModulated("delaytime") || times.includes(0);
    const longest = beats ? Math.ceil((beats * FRAMES_A_MINUTE) / SLOWEST_BPM) : Math.max(...times);
    const lineLength = Math.max(longest, canBeAnyLength ? LONGEST_LINE : 1);
    return {
      lines: array(line(lineLength), lineCount),
      damped: kept(array(float, lineCount)),
      previousSum: kept(float),
      previousOutput: kept(float),
    };
  },
  lookBack({ times, delaytime, notetracking, side, sides }) {
    const lineCount = Math.ceil(times.length / sides);
    const own = side ? times.slice(-lineCount) : times.slice(0, lineCount);
    return { lines: own.map((frames) => (notetracking || !frames ? LONGEST_LINE : frames + 32767 * delaytime)) };
  },
  example: "envelope decay=50ms sustain=0 \n oscillator \n mulp \n pan \n delay.s times=3/16,1/4 damp=30% \n out.s",
  tick(frame) {
    const { input, pregain, dry, feedback, damp, timescale, delaytime, times, notetracking, beats } = frame;
    const { side, state, voice, machine } = frame;
    const firstTime = side * (times.length - state.lines.length);
    const notePitch = notetracking ? semitonesToRatio(voice.note) : 1;
    let sum = dry * input;
    for (let index = 0; index < state.lines.length; index++) {
      const ring = state.lines[index];
      const time = beats ? (beats * FRAMES_A_MINUTE) / Math.max(machine.bpm, SLOWEST_BPM) : times[firstTime + index];
      const frames = ((time * timescale + 32767 * delaytime) / notePitch + 0.5) | 0;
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
