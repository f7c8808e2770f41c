import { added, defineUnit } from "../kit/define.ts";
import { double, float, kept } from "../kit/fields.ts";
import { ANY_PITCH, quantisePitch, scaleOperand, tones } from "../kit/harmony.ts";
import { SAMPLE_RATE } from "../kit/machine.ts";
import { clamp, mix } from "../kit/math.ts";
import { count, cubic, linear } from "../kit/operands.ts";
import { tuneVoice } from "../kit/routines.ts";
import { flag } from "../kit/settings.ts";
import { action, effect, sink } from "../kit/shapes.ts";

export const glide = defineUnit({
  name: "glide",
  doc: "Slides the voice's pitch from each note to the next, for the units after it.",
  shape: action,
  monoOnly: true,
  operands: { time: cubic("seconds", 0, 10, 0.08, "How long a slide takes, however far it goes.") },
  state: { from: kept(float), to: kept(float), progress: kept(double) },
  isIdle: ({ time }) => time === 0,
  example: "glide time=100ms \n analog \n pan \n out.s",
  tick({ time, state, voice }) {
    if (state.to !== voice.key) {
      state.from = state.to ? mix(state.from, state.to, state.progress) : voice.key;
      state.to = voice.key;
      state.progress = 0;
    }
    state.progress = Math.min(state.progress + 1 / (time * SAMPLE_RATE), 1);
    tuneVoice(voice, mix(state.from, state.to, state.progress), voice.bend);
  },
});

export const bend = defineUnit({
  name: "bend",
  doc: "Pops a signal and bends the voice's pitch by it, in place of any bend from the host.",
  shape: sink,
  monoOnly: true,
  operands: { range: linear("semitones", 0, 32, 2, "The bend for a signal of 1, which is the most.") },
  settings: { relative: added(flag("Adds to any other bend, for the units after it, as a vibrato should.")) },
  example: "lfo rate=6Hz depth=20% \n bend \n analog \n pan \n out.s",
  tick({ input, range, relative, voice }) {
    const semitones = range * clamp(input, -1, 1);
    if (relative) voice.note = voice.pitch + voice.bend + semitones;
    else tuneVoice(voice, voice.pitch, semitones);
  },
});

export const quantise = defineUnit({
  name: "quantise",
  doc: "Rounds a pitch to a scale. A signal of 1 is 128 semitones, as at a `transpose` port.",
  shape: effect,
  operands: { scale: scaleOperand("minor7"), semitone: count(-24, 24, 0, "The root of the scale.") },
  settings: { tones },
  example:
    "wander rate=8Hz depth=12st smoothness=0 \n quantise \n send tone.transpose pop \n tone: analog \n pan \n out.s",
  tick(frame) {
    const pitch = 128 * clamp(frame.input, -2, 2) - frame.semitone;
    return (quantisePitch(frame, pitch, -ANY_PITCH, ANY_PITCH) + frame.semitone) / 128;
  },
});
