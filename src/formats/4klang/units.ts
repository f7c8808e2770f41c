// From each of 4klang's units to ours. Stores are filled in later, when all of their targets exist.
import { FULL } from "../../units/kit/routines.ts";
import { type Context, type Conversion, inletsFrom } from "./block.ts";
import { convertDelay, convertGlitch } from "./delay.ts";
import { ARITHMETIC, type Kind, type Values } from "./file.ts";
import { convertOscillator } from "./oscillator.ts";

const HALF = FULL / 2;
const FILTER_FLAG = { low: 1, high: 2, band: 4, peak: 8, stereo: 16 };
const DISTORTION_PORT = { drive: 2, holdfreq: 3 };
const CHANNEL = { master: 0, aux: 2 };

function laterSlots({ slot, list }: Context): Context["list"]["slots"] {
  return list.slots.filter(({ number, kind }) => number > slot.number && kind === slot.kind);
}

const CONVERTERS: { [Of in Kind]: (values: Values<Of>, context: Context) => Conversion } = {
  envelope(values, { node }) {
    const envelope = node("envelope", values);
    // The sustain level has a port, which 4klang never reads.
    const inlets = { ...inletsFrom(2, envelope, "gain", "attack", "decay", "sustain", "release"), 5: [] };
    return { nodes: [envelope], inlets };
  },

  oscillator: convertOscillator,

  filter({ frequency, resonance, flags }, { slot, node, warn }) {
    const [low, high, band, peak, stereo] = Object.values(FILTER_FLAG).map((flag) => (flags & flag ? 1 : 0));
    if (low && peak) warn(slot, "its flags add the low-pass output twice, and it is added once");
    const settings = { lowpass: low | peak, bandpass: band, highpass: high - peak };
    const filter = node(stereo ? "filter.s" : "filter", { frequency, resonance, ...settings });
    return { nodes: [filter], inlets: inletsFrom(4, filter, "frequency", "resonance") };
  },

  distortion({ drive, holdfreq, stereo }, { node, isStoredTo }) {
    const form = stereo ? ".s" : "";
    const [distort, hold] = [node(`distort${form}`, { drive }), node(`hold${form}`, { holdfreq })];
    const holds = holdfreq !== FULL || isStoredTo(DISTORTION_PORT.holdfreq);
    return {
      // 4klang's waveshaper clips its input.
      nodes: [node(`clip${form}`), distort, ...(holds ? [hold] : [])],
      inlets: {
        ...inletsFrom(DISTORTION_PORT.drive, distort, "drive"),
        ...inletsFrom(DISTORTION_PORT.holdfreq, hold, "holdfreq"),
      },
    };
  },

  delay: convertDelay,

  arithmetic({ operation }, { slot, node, warn }) {
    const [, mnemonic] = ARITHMETIC[operation - 1] ?? [];
    if (!mnemonic) warn(slot, `4klang has no operation ${operation}, so it is left out`);
    if (mnemonic !== "loadnote") return { nodes: mnemonic ? [node(mnemonic)] : [] };
    const rescaling = [node("loadval"), node("addp"), node("gain", { gain: HALF }, "the note, from 0 to 1")];
    return { nodes: [node(mnemonic), ...rescaling] };
  },

  store: () => ({ nodes: [] }),

  pan(values, { node }) {
    const pan = node("pan", values);
    return { nodes: [pan], inlets: inletsFrom(0, pan, "panning") };
  },

  out({ gain, auxgain }, context) {
    const { node, list, synth } = context;
    if (laterSlots(context).length) {
      return { nodes: [node("pop.s", {}, "an out that the last one overwrites")], inlets: { 0: [], 1: [] } };
    }
    if (list.isGlobal) {
      const level = node(synth.clips ? "gain.s" : "out.s", { gain });
      const clipping = synth.clips ? [node("clip.s"), node("out.s")] : [];
      return { nodes: [level, ...clipping], inlets: { 0: [], ...inletsFrom(1, level, "gain") } };
    }
    const out = node("outaux.s", { outgain: gain, auxgain });
    return { nodes: [out], inlets: inletsFrom(0, out, "auxgain", "outgain") };
  },

  accumulate({ aux }, context) {
    const { node } = context;
    const channel = aux ? CHANNEL.aux : CHANNEL.master;
    const isReadAgain = laterSlots(context).some(({ values }) => Boolean(values.aux) === Boolean(aux));
    const putBack = isReadAgain ? [node("push.s"), node("aux.s", { channel }, "the bus is read again below")] : [];
    return { nodes: [node("in.s", { channel }), ...putBack] };
  },

  load(values, { node }) {
    const load = node("loadval", values);
    return { nodes: [load], inlets: { 0: [{ node: load, port: "value", gain: HALF }] } };
  },

  glitch: convertGlitch,
};

export function convertSlot(context: Context): Conversion {
  const { kind, values } = context.slot;
  return CONVERTERS[kind](values as never, context);
}
