import { pair } from "../../kernel/intrinsics.ts";
import { defineUnit } from "../kit/define.ts";
import { array, double, kept } from "../kit/fields.ts";
import { clamp, decibelsToGain } from "../kit/math.ts";
import { exponential, linear } from "../kit/operands.ts";
import { LEFT, linkedEffect, RIGHT } from "../kit/shapes.ts";
import { decayOver, delayLine, tapLine, writeLine } from "../kit/signal.ts";

const LOOKAHEAD = 64;
/** Keeps a sample under the ceiling when it is rounded to 32 bits. */
const MARGIN = 1 - 2 ** -20;
const CUTS = 2;

export const limiter = defineUnit({
  name: "limiter",
  doc: "Keeps every sample within a ceiling, by looking 64 frames ahead. Below the ceiling it only delays.",
  shape: linkedEffect,
  operands: {
    ceiling: linear("decibels", -32, 0, -1, "The most that comes out."),
    release: exponential("seconds", 0.05, 12.8, 1.5, "The time in which it would recover from 60 dB."),
  },
  state: { lines: array(delayLine(LOOKAHEAD), 3), peak: kept(double), cutSum: kept(double) },
  example: "analog \n dbgain decibels=+20dB \n pan \n limiter.s ceiling=-6dB \n out.s",
  tick({ left, right, ceiling, release, state, machine }) {
    const { lines } = state;
    const now = machine.frame;
    const most = MARGIN * decibelsToGain(ceiling);
    // A peak counts for a little more, so that it is still covered when it comes out.
    const peak = Math.max(Math.abs(left), Math.abs(right)) * (1 / decayOver(LOOKAHEAD, release));
    state.peak = clamp(Math.max(peak, state.peak * decayOver(1, release)), 0, 1e9);
    // The cut is averaged over the look-ahead, and so is complete just in time.
    const cut = state.peak > most ? Math.fround(1 - most / state.peak) : 0;
    state.cutSum += cut - tapLine(lines[CUTS], now, LOOKAHEAD);
    writeLine(lines[CUTS], now, cut);
    writeLine(lines[LEFT], now, left);
    writeLine(lines[RIGHT], now, right);
    const gain = 1 - state.cutSum / LOOKAHEAD;
    return pair(
      clamp(gain * tapLine(lines[LEFT], now, LOOKAHEAD), -most, most),
      clamp(gain * tapLine(lines[RIGHT], now, LOOKAHEAD), -most, most),
    );
  },
});
