import { antialias, around, BANK_NOTE, bankOffset, bankPosition, offsetOperands, playBank } from "../kit/bank.ts";
import { added, defineUnit, type Frame } from "../kit/define.ts";
import { SAMPLE_RATE } from "../kit/machine.ts";
import { clamp, hann, mix, modulo, semitonesToRatio } from "../kit/math.ts";
import { cubic, level, transposition, wide } from "../kit/operands.ts";
import { frameSeconds } from "../kit/scales.ts";
import { flag, whole } from "../kit/settings.ts";
import { sharedSource } from "../kit/shapes.ts";

const operands = {
  transpose: transposition(0, "From the note."),
  ...offsetOperands,
  length: wide(cubic("seconds", 0.001, 600, 600, "How much of the bank it plays.")),
  gain: level(1, "The level."),
};

const settings = {
  loop: flag("Starts again after `length`, instead of falling silent."),
  crossfade: added(
    whole({
      min: 0,
      max: 0xffff,
      default: 0,
      scales: [frameSeconds],
      doc: "Over this much of its end, a loop fades into what comes before its start. Without `loop`, it fades out.",
    }),
  ),
  antialias,
};

const state = { played: bankPosition };

type Sampler = Frame<typeof operands, typeof settings, typeof state>;

function speedOf({ transpose, voice }: Sampler): number {
  return clamp(semitonesToRatio(voice.note + transpose - BANK_NOTE), 0, 256);
}

function soundAt(frame: Sampler, played: number): number {
  const { antialias, machine } = frame;
  const position = bankOffset(frame) + played;
  return playBank(machine.bank, position, speedOf(frame), antialias);
}

function crossfaded(frame: Sampler, played: number): number {
  const frames = frame.length * SAMPLE_RATE;
  const remaining = (frames - played) / Math.min(frame.crossfade, frames);
  const sound = soundAt(frame, played);
  if (remaining >= 1) return sound;
  return mix(frame.loop ? soundAt(frame, played - frames) : 0, sound, hann(remaining / 2));
}

export const sampler = defineUnit({
  name: "sampler",
  doc: "Plays a stretch of the bank, at its own speed on C3.",
  shape: sharedSource,
  operands,
  settings,
  state,
  traits: ["follows-notes"],
  reach: (values, bankFrames) => around(values, bankFrames, values.crossfade, values.length * SAMPLE_RATE),
  example: "adsr \n sampler offset=40% length=500ms loop crossfade=30ms antialias \n mulp \n pan \n out.s",
  tick(frame) {
    const { length, gain, loop, crossfade, state } = frame;
    const played = loop ? modulo(state.played, length * SAMPLE_RATE) : state.played;
    state.played = played + speedOf(frame);
    return played < length * SAMPLE_RATE ? gain * (crossfade ? crossfaded(frame, played) : soundAt(frame, played)) : 0;
  },
});
