import { around, BANK_NOTE, bankOffset, bankPosition, offsetOperands } from "../kit/bank.ts";
import { defineUnit } from "../kit/define.ts";
import { SAMPLE_RATE } from "../kit/machine.ts";
import { clamp, modulo, semitonesToRatio } from "../kit/math.ts";
import { cubic, level, transposition, wide } from "../kit/operands.ts";
import { flag } from "../kit/settings.ts";
import { sharedSource } from "../kit/shapes.ts";
import { readBank } from "../kit/signal.ts";

export const sampler = defineUnit({
  name: "sampler",
  doc: "Plays a stretch of the bank, at its own speed on C3.",
  shape: sharedSource,
  operands: {
    transpose: transposition(0, "From the note."),
    ...offsetOperands,
    length: wide(cubic("seconds", 0.001, 600, 600, "How much of the bank it plays.")),
    gain: level(1, "The level."),
  },
  settings: { loop: flag("Starts again after `length`, instead of falling silent.") },
  state: { played: bankPosition },
  traits: ["follows-notes"],
  reach: (values, bankFrames) => around(values, bankFrames, 0, values.length * SAMPLE_RATE),
  example: "adsr \n sampler offset=40% length=500ms loop \n mulp \n pan \n out.s",
  tick(frame) {
    const { transpose, length, gain, loop, state, voice, machine } = frame;
    const played = loop ? modulo(state.played, length * SAMPLE_RATE) : state.played;
    state.played = played + clamp(semitonesToRatio(voice.note + transpose - BANK_NOTE), 0, 256);
    return played < length * SAMPLE_RATE ? gain * readBank(machine.bank, bankOffset(frame) + played) : 0;
  },
});
