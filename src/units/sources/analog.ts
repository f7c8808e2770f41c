import { defineUnit } from "../kit/define.ts";
import { double } from "../kit/fields.ts";
import { noteToStep } from "../kit/harmony.ts";
import { clamp, fraction, sinTurns } from "../kit/math.ts";
import { level, linear, portion, transposition } from "../kit/operands.ts";
import { choice, flag } from "../kit/settings.ts";
import { LEFT, source } from "../kit/shapes.ts";
import { stepResidual } from "../kit/signal.ts";

const WAVE = { saw: 0, square: 1, sine: 2 };

export const analog = defineUnit({
  name: "analog",
  doc: "A band-limited saw, square or sine.",
  shape: source,
  operands: {
    transpose: transposition(0, "From the note."),
    detune: linear("semitones", 0, 0.64, 0, "In stereo, left is this much flat and right this much sharp."),
    width: portion(0.5, "The share of the cycle for which the square is high."),
    gain: level(0.5, "The level."),
  },
  settings: {
    type: choice(WAVE, "The wave."),
    pedal: flag("Follows the root of the arpeggiator, or else C4, and not the note."),
  },
  state: { phase: double },
  traits: ({ pedal }) => (pedal ? [] : ["follows-notes"]),
  example: "analog.s type=square width=30% detune=6ct \n out.s gain=-6dB",
  tick({ transpose, detune, width, gain, type, pedal, side, sides, state, voice }) {
    const spread = sides === 1 ? 0 : side === LEFT ? -detune : detune;
    const step = clamp(noteToStep((pedal ? voice.root : voice.note) + transpose + spread), 0, 0.5);
    const phase = fraction(state.phase + step);
    state.phase = phase;
    if (type === WAVE.sine) return gain * sinTurns(phase);
    if (type === WAVE.saw) return gain * (2 * (phase - stepResidual(phase, step)) - 1);
    const edges = stepResidual(phase, step) - stepResidual(fraction(phase - width), step);
    return gain * ((phase < width ? 1 : -1) + 2 * edges);
  },
});
