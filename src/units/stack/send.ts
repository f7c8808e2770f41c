import { bipolar } from "../kit/curves.ts";
import { added, defineUnit } from "../kit/define.ts";
import { signedShare } from "../kit/scales.ts";
import { flag, portTarget, type Receivers, whole } from "../kit/settings.ts";
import { LEFT, optionalSink, source } from "../kit/shapes.ts";

export function addToPorts(target: Receivers, side: number, signal: number): void {
  for (let receiver = 0; receiver < target.length; receiver++) {
    const ports = target[receiver];
    if (side < ports.length) ports[side] += signal;
  }
}

export const send = defineUnit({
  name: "send",
  doc: "Adds the top signal to a port of another unit. The stereo form adds right to the next port.",
  shape: optionalSink,
  operands: {
    amount: {
      default: 128,
      scale: signedShare,
      refinedBy: "times",
      doc: "How much: 0 is all of it inverted, 64 is none. In its target's units, it is how far a signal of 1 moves that.",
    },
  },
  settings: {
    target: portTarget("The port. A later unit gets the signal in this frame, any other in the next."),
    pop: flag("Drops the signal afterwards."),
    times: added(
      whole({ min: -1e6, max: 1e6, default: 1, isExact: true, doc: "Multiplies the amount, to make it exact." }),
    ),
  },
  example: "oscillator lfo transpose=5Hz \n send tone.detune amount=25% pop \n tone: oscillator \n pan \n out.s",
  tick({ input, amount, times, target, side }) {
    addToPorts(target, side, bipolar(amount) * times * input);
  },
});

export const receive = defineUnit({
  name: "receive",
  doc: "Pushes what was sent to it.",
  shape: source,
  ports: { left: "The signal to push.", right: "The right signal, for the stereo form." },
  example: "oscillator \n send inlet.left pop \n inlet: receive \n pan \n out.s",
  tick: ({ left, right, side }) => (side === LEFT ? left : right),
});
