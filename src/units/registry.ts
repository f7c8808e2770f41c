import { add, addp, mul, mulp } from "./arithmetic.ts";
import { belleq } from "./belleq.ts";
import { aux, busIn, out, outaux } from "./buses.ts";
import { compressor } from "./compressor.ts";
import { delay } from "./delay.ts";
import { clip, crush, distort, hold } from "./distortion.ts";
import { envelope } from "./envelope.ts";
import { filter } from "./filter.ts";
import { dbgain, gain, invgain, pan } from "./gain.ts";
import type { Unit } from "./kit/define.ts";
import { loadnote, loadval } from "./load.ts";
import { noise } from "./noise.ts";
import { oscillator } from "./oscillator.ts";
import { receive, send } from "./send.ts";
import { pop, push, xch } from "./stack.ts";
import { speed, sync } from "./time.ts";

/** Every unit. A unit's place here is its number in stored bytecode, so new ones go at the end. */
export const units: readonly Unit[] = [
  add,
  addp,
  mul,
  mulp,
  pop,
  push,
  xch,
  loadval,
  loadnote,
  receive,
  busIn,
  out,
  outaux,
  aux,
  send,
  gain,
  invgain,
  dbgain,
  clip,
  distort,
  crush,
  pan,
  hold,
  noise,
  envelope,
  oscillator,
  filter,
  delay,
  compressor,
  speed,
  sync,
  belleq,
];

export const unitsByName: ReadonlyMap<string, Unit> = new Map(units.map((unit) => [unit.name, unit]));
