import type { DeclaredTrait } from "../kit/define.ts";
import { defineUnit, type Surroundings } from "../kit/define.ts";
import { BUS_COUNT, RUNAWAY } from "../kit/machine.ts";
import { amplitude } from "../kit/scales.ts";
import { whole } from "../kit/settings.ts";
import { sink, source } from "../kit/shapes.ts";

export const BUS = { master: 0, aux1: 2, aux2: 4, aux3: 6 };

const channel = whole({
  min: 0,
  max: BUS_COUNT - 1,
  default: BUS.aux1,
  choices: BUS,
  doc: "The bus. A name means the left of its pair; the stereo form also uses the next bus.",
});

function lastBusInStereo({ channel, sides }: { channel: number; sides: number }): string | undefined {
  return channel + sides > BUS_COUNT ? `channel ${channel} is the last bus, so it has no right side` : undefined;
}

function writingTraits(reachesMaster: boolean): DeclaredTrait[] {
  return reachesMaster ? ["writes-bus", "writes-master"] : ["writes-bus"];
}

/** NaN and infinity never reach a bus, so one voice cannot spoil the rest. The host sees the peak and resets it. */
function admits({ voice }: Surroundings<unknown>, signal: number): boolean {
  const size = Math.abs(signal);
  const isSane = size < RUNAWAY;
  const counted = isSane ? size : RUNAWAY;
  if (counted > voice.peak) voice.peak = counted;
  return isSane;
}

function addTo({ machine, voice }: Surroundings<unknown>, bus: number, signal: number, isSane: boolean): void {
  machine.buses[bus] += voice.fader * (bus & 1 ? voice.rightGain : voice.leftGain) * (isSane ? signal : 0);
}

function mixInto(frame: Surroundings<unknown>, bus: number, signal: number): void {
  addTo(frame, bus, signal, admits(frame, signal));
}

export const out = defineUnit({
  name: "out",
  doc: "Pops a signal into the master. The mono form feeds the left side alone.",
  shape: sink,
  operands: { gain: { default: 128, scale: amplitude, doc: "The level." } },
  traits: writingTraits(true),
  example: "oscillator \n pan \n out.s gain=-6dB",
  tick(frame) {
    const { input, gain, side } = frame;
    mixInto(frame, BUS.master + side, gain * input);
  },
});

export const outaux = defineUnit({
  name: "outaux",
  doc: "Pops a signal into the master and into `aux1`.",
  shape: sink,
  operands: {
    outgain: { default: 128, scale: amplitude, doc: "The level in the master." },
    auxgain: { default: 64, scale: amplitude, doc: "The level in `aux1`." },
  },
  traits: (_, { outgain }) => writingTraits(outgain > 0),
  example: "oscillator \n pan \n outaux.s outgain=-6dB auxgain=-12dB \n in.s \n delay.s dry=0 \n out.s",
  tick(frame) {
    const { input, outgain, auxgain, side } = frame;
    // Looking only at the louder of the two saves most songs 3%.
    const isSane = admits(frame, Math.max(Math.abs(outgain), Math.abs(auxgain)) * input);
    addTo(frame, BUS.master + side, outgain * input, isSane);
    addTo(frame, BUS.aux1 + side, auxgain * input, isSane);
  },
});

export const aux = defineUnit({
  name: "aux",
  doc: "Pops a signal into any bus.",
  shape: sink,
  operands: { gain: { default: 128, scale: amplitude, doc: "The level." } },
  settings: { channel },
  traits: ({ channel }) => writingTraits(channel < BUS.aux1),
  conflict: lastBusInStereo,
  example: "oscillator \n pan \n aux.s channel=aux2 \n in.s channel=aux2 \n out.s",
  tick(frame) {
    const { input, gain, channel, side } = frame;
    mixInto(frame, channel + side, gain * input);
  },
});

export const busIn = defineUnit({
  name: "in",
  doc: "Pushes what a bus holds, and empties it.",
  shape: source,
  settings: { channel },
  traits: ["reads-bus"],
  conflict: lastBusInStereo,
  example: "oscillator \n pan \n out.s \n in.s channel=master \n distort.s drive=100 \n out.s gain=-6dB",
  tick({ channel, side, machine }) {
    const signal = machine.buses[channel + side];
    machine.buses[channel + side] = 0;
    return signal;
  },
});
