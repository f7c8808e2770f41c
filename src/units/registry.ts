import { adsr } from "./adsr.ts";
import { allpass, smear } from "./allpass.ts";
import { analog } from "./analog.ts";
import { add, addp, mul, mulp } from "./arithmetic.ts";
import { arpeggio } from "./arpeggio.ts";
import { belleq } from "./belleq.ts";
import { aux, busIn, out, outaux } from "./buses.ts";
import { compressor } from "./compressor.ts";
import { control, follow } from "./control.ts";
import { curve } from "./curve.ts";
import { delay } from "./delay.ts";
import { clip, crush, distort, hold } from "./distortion.ts";
import { echo, moddelay } from "./echo.ts";
import { envelope } from "./envelope.ts";
import { filter } from "./filter.ts";
import { dbgain, gain, invgain, pan, panpot } from "./gain.ts";
import { grains } from "./grains.ts";
import type { Unit } from "./kit/define.ts";
import { ladder } from "./ladder.ts";
import { lfo, wander } from "./lfo.ts";
import { limiter } from "./limiter.ts";
import { loadnote, loadval, loadvelocity } from "./load.ts";
import { noise } from "./noise.ts";
import { dcfilter, onepole } from "./one-pole.ts";
import { operators } from "./operators.ts";
import { orchestra } from "./orchestra.ts";
import { oscillator } from "./oscillator.ts";
import { bend, glide, quantise } from "./pitch.ts";
import { reverb } from "./reverb.ts";
import { sampler } from "./sampler.ts";
import { receive, send } from "./send.ts";
import { pop, push, xch } from "./stack.ts";
import { eq, svf } from "./svf.ts";
import { swarm } from "./swarm.ts";
import { speed, sync } from "./time.ts";
import { wavetable } from "./wavetable.ts";
import { wobble } from "./wobble.ts";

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
];

export const unitsByName: ReadonlyMap<string, Unit> = new Map(units.map((unit) => [unit.name, unit]));
