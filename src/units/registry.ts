import { grains } from "./cocoon/grains.ts";
import { operators } from "./cocoon/operators.ts";
import { orchestra } from "./cocoon/orchestra.ts";
import { swarm } from "./cocoon/swarm.ts";
import { allpass, smear } from "./effects/allpass.ts";
import { compressor } from "./effects/compressor.ts";
import { declick } from "./effects/declick.ts";
import { delay } from "./effects/delay.ts";
import { clip, crush, distort, hold } from "./effects/distortion.ts";
import { echo, moddelay } from "./effects/echo.ts";
import { dbgain, gain, invgain, pan, panpot } from "./effects/gain.ts";
import { limiter } from "./effects/limiter.ts";
import { reverb } from "./effects/reverb.ts";
import { wobble } from "./effects/wobble.ts";
import { belleq } from "./filters/belleq.ts";
import { filter } from "./filters/filter.ts";
import { ladder } from "./filters/ladder.ts";
import { dcfilter, onepole } from "./filters/one-pole.ts";
import { eq, svf } from "./filters/svf.ts";
import type { Unit } from "./kit/define.ts";
import { adsr } from "./modulation/adsr.ts";
import { arpeggio } from "./modulation/arpeggio.ts";
import { automate, steer } from "./modulation/automation.ts";
import { control, follow } from "./modulation/control.ts";
import { curve } from "./modulation/curve.ts";
import { envelope } from "./modulation/envelope.ts";
import { lfo, wander } from "./modulation/lfo.ts";
import { bend, glide, quantise } from "./modulation/pitch.ts";
import { speed, sync } from "./modulation/time.ts";
import { analog } from "./sources/analog.ts";
import { noise } from "./sources/noise.ts";
import { oscillator } from "./sources/oscillator.ts";
import { sampler } from "./sources/sampler.ts";
import { wavetable } from "./sources/wavetable.ts";
import { add, addp, mul, mulp } from "./stack/arithmetic.ts";
import { aux, busIn, out, outaux } from "./stack/buses.ts";
import { loadnote, loadval, loadvelocity } from "./stack/load.ts";
import { receive, send } from "./stack/send.ts";
import { pop, push, xch } from "./stack/stack.ts";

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
  loadvelocity,
  panpot,
  glide,
  bend,
  quantise,
  arpeggio,
  analog,
  ladder,
  adsr,
  lfo,
  wander,
  curve,
  onepole,
  dcfilter,
  svf,
  eq,
  allpass,
  smear,
  moddelay,
  echo,
  wobble,
  reverb,
  limiter,
  wavetable,
  sampler,
  swarm,
  orchestra,
  operators,
  grains,
  control,
  follow,
  automate,
  steer,
  declick,
];

export const unitsByName: ReadonlyMap<string, Unit> = new Map(units.map((unit) => [unit.name, unit]));
