import { added, defineUnit } from "../kit/define.ts";
import { array, double } from "../kit/fields.ts";
import { noteToHertz } from "../kit/harmony.ts";
import { SAMPLE_RATE } from "../kit/machine.ts";
import { clamp, softClip } from "../kit/math.ts";
import { linear, portion, wide } from "../kit/operands.ts";
import { flag } from "../kit/settings.ts";
import { effect } from "../kit/shapes.ts";
import { onePoleStep } from "../kit/signal.ts";

const STAGES = 4;
const OVERSAMPLING = 2;
/** The corrections below are up to 1% short of ringing. This is past that at every cutoff. */
const OSCILLATING = 1.04;

/** Antti Huovilainen, "Non-linear digital implementation of the Moog ladder filter", DAFx 2004. */
export const ladder = defineUnit({
  name: "ladder",
  doc: "A saturating four-pole low-pass. Its cutoff is a sum in Hz, limited to the range from 20 Hz to 20 kHz.",
  shape: effect,
  operands: {
    cutoff: wide(linear("hertz", -20480, 20480, 1500, "The base of the cutoff.")),
    resonance: portion(0.25, "At 100% it is at the edge of ringing by itself; see `oscillate`."),
    tracking: linear("ratio", 0, 8, 0, "This much of the note's frequency is added."),
    sweep: wide(linear("hertz", -20480, 20480, 0, "This much, times `envelope`, is added.")),
  },
  ports: { envelope: "The signal that `sweep` multiplies." },
  settings: { oscillate: added(flag("Adds 4% to the resonance, so that at 100% any sound starts a tone that lasts.")) },
  state: { levels: array(double, STAGES), clipped: array(double, STAGES), output: double },
  example:
    "adsr sustain=0 \n send tone.envelope pop \n analog \n tone: ladder cutoff=300Hz sweep=4kHz resonance=70% \n pan \n out.s",
  tick({ input, cutoff, resonance, tracking, sweep, envelope, oscillate, state, voice }) {
    const hertz = clamp(cutoff + tracking * noteToHertz(voice.note) + sweep * clamp(envelope, -8, 8), 20, 20000);
    // The paper's corrections of tuning and resonance, as polynomials of the cutoff.
    const x = hertz * (1 / SAMPLE_RATE);
    const step = onePoleStep((hertz / OVERSAMPLING) * (0.9988 + x * (-0.649 + x * (0.4955 + x * 1.873))));
    const feedback = 4 * (oscillate ? OSCILLATING : 1) * resonance * (0.9968 + x * (1.8409 - x * 3.9364));
    for (let pass = 0; pass < OVERSAMPLING; pass++) {
      const lastBefore = state.levels[STAGES - 1];
      let signal = softClip(input - feedback * state.output);
      for (let stage = 0; stage < STAGES; stage++) {
        state.levels[stage] += step * (signal - state.clipped[stage]);
        signal = softClip(state.levels[stage]);
        state.clipped[stage] = signal;
      }
      // Half a frame of delay puts the feedback's phase right.
      state.output = (lastBefore + state.levels[STAGES - 1]) / 2;
    }
    return state.output;
  },
});
