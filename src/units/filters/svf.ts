// Two filters on Andrew Simper's trapezoidal state-variable filter, which stays stable however it is modulated.

import { type Pair, pair } from "../../kernel/intrinsics.ts";
import { added, defineUnit } from "../kit/define.ts";
import { double, type ValuesOf } from "../kit/fields.ts";
import { C4_NOTE } from "../kit/machine.ts";
import { clamp, decibelsToGain, exp2, semitonesToRatio } from "../kit/math.ts";
import { audioHertz, linear, portion, wide } from "../kit/operands.ts";
import { choice } from "../kit/settings.ts";
import { effect, LEFT } from "../kit/shapes.ts";
import { prewarp } from "../kit/signal.ts";

const state = { band: double, low: double };

/** Gives the band-pass and the low-pass. */
function runSvf(integrators: ValuesOf<typeof state>, input: number, gain: number, damping: number): Pair {
  const band = (integrators.band + gain * (input - integrators.low)) * (1 / (1 + gain * (gain + damping)));
  const low = integrators.low + gain * band;
  integrators.band = 2 * band - integrators.band;
  integrators.low = 2 * low - integrators.low;
  return pair(band, low);
}

const OUTPUT = { lowpass: 0, bandpass: 1, highpass: 2 };
/** A signal of 1 at a side's own port moves its cutoff by this much. */
const SIDE_OCTAVES = 4;
const keyTracking = wide(linear("ratio", -2, 2, 0, "How far the cutoff follows the note, from C4: at 100%, in tune."));

export const svf = defineUnit({
  name: "svf",
  doc: "A resonant two-pole filter over the whole audio range. Its band-pass keeps noise at one level as it narrows.",
  shape: effect,
  operands: {
    cutoff: audioHertz(1000, "The corner, or the centre."),
    resonance: portion(0.25, "From a Q of ½ to 32, doubling at each sixth."),
    tracking: added(keyTracking),
  },
  ports: {
    leftcutoff: "Moves the left side's cutoff, by four octaves for a signal of 1.",
    rightcutoff: "The same for the right side.",
    leftresonance: "Added to the left side's resonance.",
    rightresonance: "The same for the right side.",
  },
  settings: { type: choice(OUTPUT, "The output.") },
  state,
  traits: (_, { tracking }) => (tracking === keyTracking.default ? [] : ["follows-notes"]),
  example: "noise \n svf type=bandpass cutoff=700Hz resonance=80% \n pan \n out.s",
  tick(frame) {
    const { input, cutoff, resonance, tracking, leftcutoff, rightcutoff, leftresonance, rightresonance } = frame;
    const { type, side, state, voice } = frame;
    const tracked = tracking === 0 ? cutoff : cutoff * semitonesToRatio(tracking * (voice.note - C4_NOTE));
    const hertz = clamp(tracked * exp2(SIDE_OCTAVES * (side === LEFT ? leftcutoff : rightcutoff)), 10, 20480);
    const rootOfDamping = exp2(0.5 - 3 * clamp(resonance + (side === LEFT ? leftresonance : rightresonance), 0, 1));
    const damping = rootOfDamping * rootOfDamping;
    const { first: band, second: low } = runSvf(state, input, prewarp(hertz), damping);
    if (type === OUTPUT.lowpass) return low;
    return type === OUTPUT.bandpass ? rootOfDamping * band : input - damping * band - low;
  },
});

const BAND = { lowcut: 0, highcut: 1, lowshelf: 2, highshelf: 3 };

export const eq = defineUnit({
  name: "eq",
  doc: "A Butterworth cut of 12 dB an octave, or a shelf. For a bell, see `belleq`.",
  shape: effect,
  operands: {
    frequency: audioHertz(100, "Where a cut is 3 dB down, or a shelf has half its gain."),
    gain: linear("decibels", -32, 32, 0, "The gain of a shelf."),
  },
  settings: { type: choice(BAND, "What it does.") },
  state,
  example: "noise gain=-12dB \n eq type=highshelf frequency=3kHz gain=-12dB \n pan \n out.s",
  tick({ input, frequency, gain, type, state }) {
    const middle = decibelsToGain(gain / 2);
    const shift = type === BAND.lowshelf ? 1 / Math.sqrt(middle) : type === BAND.highshelf ? Math.sqrt(middle) : 1;
    const { first: band, second: low } = runSvf(state, input, shift * prewarp(frequency), Math.SQRT2);
    const high = input - Math.SQRT2 * band - low;
    if (type === BAND.lowcut) return high;
    if (type === BAND.highcut) return low;
    const shelved = type === BAND.lowshelf ? middle * middle * low + high : low + middle * middle * high;
    return shelved + Math.SQRT2 * middle * band;
  },
});
