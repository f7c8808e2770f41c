// The options of `.control` and of a cue's actions, for reading and for writing.
import { C4_NOTE, SAMPLE_RATE } from "../../units/kit/machine.ts";
import { FULL } from "../../units/kit/routines.ts";
import { CONTROL_DIVISOR } from "../../vm/program/program.ts";
import { CONTROL_VALUE, type Domain, DURATION, NOTE, VELOCITY } from "../values/domains.ts";

export type Options<Name extends string> = Record<Name, { readonly domain: Domain; readonly fallback: number }>;

export const CONTROL_OPTIONS = {
  default: { domain: CONTROL_VALUE, fallback: 0 },
  smoothing: { domain: DURATION, fallback: SAMPLE_RATE / 10 },
  wander: { domain: DURATION, fallback: 0 },
};

export const PLAY_OPTIONS = {
  note: { domain: NOTE, fallback: C4_NOTE },
  length: { domain: DURATION, fallback: SAMPLE_RATE },
  velocity: { domain: VELOCITY, fallback: FULL },
  after: { domain: DURATION, fallback: 0 },
};

export const SET_OPTIONS = {
  to: { domain: CONTROL_VALUE, fallback: CONTROL_DIVISOR },
  over: { domain: DURATION, fallback: SAMPLE_RATE / 10 },
  after: { domain: DURATION, fallback: 0 },
};
