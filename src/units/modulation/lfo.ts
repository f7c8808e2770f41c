import { meander, ownStream } from "../kit/chance.ts";
import { added, defineUnit } from "../kit/define.ts";
import { double, kept } from "../kit/fields.ts";
import { beatOf, SAMPLE_RATE } from "../kit/machine.ts";
import { fraction } from "../kit/math.ts";
import { cubic, linear, portion, slowHertz, wide } from "../kit/operands.ts";
import { scale, share } from "../kit/scales.ts";
import { choice, flag, whole } from "../kit/settings.ts";
import { RIGHT, source } from "../kit/shapes.ts";
import { PLAIN_WAVE, plainWave } from "../kit/signal.ts";

const depth = {
  ...wide(cubic("ratio", 0, 1, 1, "The peak. As an interval, it is what a `transpose` port makes of it.")),
  scale: [share, scale("semitones", (value) => 128 * value)],
};

/** Where a wave that runs once stops: just short of starting again. */
const LAST_PHASE = 1 - 2 ** -30;

const FEWEST_BEATS = 2 ** -10;

export const lfo = defineUnit({
  name: "lfo",
  doc: "A slow wave around 0. It starts again when a note clears its voice, unless it keeps to the beat.",
  shape: source,
  operands: {
    rate: {
      ...slowHertz(1, "Cycles a second. A note value, such as `1/4` or `2bars`, sets `beats`."),
      syncedBy: "beats",
    },
    depth,
    phase: portion(0, "Where in its cycle it starts."),
    skew: linear("ratio", 0, 2, 1, "In stereo, the right side's rate over the left's."),
  },
  settings: {
    type: choice(PLAIN_WAVE, "The wave."),
    once: flag("Runs one cycle, and holds its last value."),
    beats: added(
      whole({
        min: 0,
        max: 1e6,
        default: 0,
        isExact: true,
        doc: "In place of `rate`: the beats in a cycle, counted from the start of the song, or with `once` from the note.",
      }),
    ),
  },
  state: { elapsed: double },
  example: "lfo rate=5Hz depth=30ct \n send tone.transpose pop \n tone: analog \n pan \n out.s",
  tick({ rate, depth, phase, skew, type, once, beats, side, state, machine }) {
    const speed = side === RIGHT ? skew : 1;
    if (beats && !once)
      return depth * plainWave(type, fraction((speed * beatOf(machine)) / Math.max(beats, FEWEST_BEATS) + phase));
    const hertz = beats ? machine.bpm / (60 * Math.max(beats, FEWEST_BEATS)) : rate;
    const value = plainWave(type, fraction(state.elapsed + phase));
    const elapsed = state.elapsed + speed * hertz * (1 / SAMPLE_RATE);
    state.elapsed = once ? Math.min(elapsed, LAST_PHASE) : fraction(elapsed);
    return depth * value;
  },
});

export const wander = defineUnit({
  name: "wander",
  doc: "A smoothed sample-and-hold: random values around 0, different in each voice and on each side.",
  shape: source,
  operands: {
    rate: slowHertz(1, "New values a second."),
    depth,
    smoothness: portion(1, "The share of the time that it spends on its way to each."),
  },
  state: { time: kept(double) },
  example:
    "wander rate=3Hz depth=20% \n send tone.cutoff pop \n noise \n tone: svf resonance=80% \n pan \n out.s gain=-6dB",
  tick(frame) {
    const { rate, depth, smoothness, state } = frame;
    state.time += rate * (1 / SAMPLE_RATE);
    return depth * meander(ownStream(frame), state.time, smoothness);
  },
});
