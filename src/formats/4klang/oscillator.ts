// 4klang's oscillator, which is also its noise and its gate.
import { FULL } from "../../units/kit/routines.ts";
import { type Context, type Conversion, inletsFrom } from "./block.ts";
import { type Values, WAVE_FLAG } from "./file.ts";

const LFO = 16;
const STEREO = 64;
const PORT = { transpose: 1, detune: 2, frequency: 3, shape: 6 };
const TYPE = { sine: 0, trisaw: 1, pulse: 2, gate: 3 };
const NEUTRAL = FULL / 2;

export function convertOscillator(values: Values<"oscillator">, context: Context): Conversion {
  const { transpose, detune, phase, gate, color, shape, gain, flags } = values;
  const { slot, list, synth, node, warn, isStoredTo } = context;
  const waves = (Object.keys(WAVE_FLAG) as (keyof typeof WAVE_FLAG)[]).filter((name) => flags & WAVE_FLAG[name]);
  const [wave = "sine"] = waves;
  if (waves.length !== 1) warn(slot, `its flags choose ${waves.length} waves, so it becomes a ${wave}`);
  const form = flags & STEREO ? ".s" : "";
  if (wave === "noise") {
    // All noise comes from one generator, so the song has 4klang's very noise only if a silent voice draws none.
    const stops = !list.isGlobal && synth.checkedKinds.includes("oscillator");
    const noise = node(`noise${form}`, { shape, gain, ...(stops && { switched: 1, active: 0 }) });
    const switches = stops ? [{ node: noise, port: "active" }] : [];
    // Noise has no pitch or color, so what is stored to those has no effect in 4klang either.
    const unused = { 1: [], 2: [], 3: [], 4: [], 5: [] };
    return { nodes: [noise], switches, inlets: { ...unused, ...inletsFrom(PORT.shape, noise, "shape", "gain") } };
  }

  // Our gate is not shaped, so units after it do that.
  const isShapedGate = wave === "gate" && (shape !== NEUTRAL || isStoredTo(PORT.shape));
  const oscillator = node(`oscillator${form}`, {
    type: TYPE[wave],
    ...(flags & LFO && { lfo: 1, perbeat: synth.lfoCyclesPerBeat }),
    transpose,
    // In stereo, 4klang detunes left up where we detune right up.
    detune: form ? Math.max(FULL - detune, 0) : detune,
    phase,
    gain: isShapedGate ? FULL : gain,
    ...(wave === "gate" ? { gates: gate | (color << 8) } : { color, shape }),
  });
  const inlets = {
    ...inletsFrom(PORT.transpose, oscillator, "transpose"),
    // A stored 1 is one semitone, on both sides alike. Our `detune` makes it two, in opposite ways.
    [PORT.detune]: [
      { node: oscillator, ...(form ? { port: "transpose", gain: 1 } : { port: "detune", gain: NEUTRAL }) },
    ],
    ...inletsFrom(PORT.frequency, oscillator, "frequency", "phase", "color", "shape", "gain"),
  };
  if (!isShapedGate) return { nodes: [oscillator], inlets };
  const [shaper, level] = [node(`distort${form}`, { drive: shape }), node(`gain${form}`, { gain })];
  return {
    nodes: [oscillator, shaper, level],
    inlets: { ...inlets, ...inletsFrom(PORT.shape, shaper, "drive"), ...inletsFrom(PORT.shape + 1, level, "gain") },
  };
}
