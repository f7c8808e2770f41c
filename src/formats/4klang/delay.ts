// 4klang's delay. Its chorus becomes a sine that is sent to the delay's time.
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import { clamp } from "../../units/kit/math.ts";
import { type Range, slowHertz } from "../../units/kit/operands.ts";
import { FULL } from "../../units/kit/routines.ts";
import { framesInBeats } from "../../vm/program/program.ts";
import type { PatchNode } from "../patch.ts";
import { type Context, type Conversion, inletsFrom } from "./block.ts";
import type { Values } from "./file.ts";
import { sendTo } from "./stores.ts";

/** The files hold no tempo. 4klang's LFOs follow its host's, and at this one they run as ours do. */
export const BPM = 100;

const SYNC = { beats: 1, note: 2 };
const PORT = { depth: 5 };
const LONGEST = 0xffff;
/** The period of note 0, in frames. */
const NOTE_PERIOD = 10788;
const LEFT_REVERB = [1116, 1188, 1276, 1356, 1422, 1492, 1556, 1618];
const RIGHT_REVERB = LEFT_REVERB.map((frames) => frames + 24);
/** In whole notes: each plain length as a triplet, as it is and dotted, and then the odd ones. */
const NOTE_LENGTHS = [
  ...[1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1, 2].flatMap((length) => [(2 * length) / 3, length, 1.5 * length]),
  ...[3, 5, 7, 9, 11, 13, 15, 6, 10, 14, 12].map((eighths) => eighths / 8),
];
/** At full depth the chorus swings this many frames each way, and at full rate a cycle takes as many. */
const CHORUS_FRAMES = 1024;
/** -1/32, which the port `delaytime` turns into 1,024 frames less. */
const CHORUS_AMOUNT = 62;
const LFO_HERTZ = slowHertz(1, "").range as Range;

function timesOf({ time, sync, left, reverb }: Values<"delay">): number[] {
  if (reverb) return left ? LEFT_REVERB : RIGHT_REVERB;
  if (sync === SYNC.note) return [NOTE_PERIOD];
  if (sync !== SYNC.beats) return [Math.max(16 * time, 1)];
  const length = NOTE_LENGTHS[Math.min(time >> 2, NOTE_LENGTHS.length - 1)];
  return [Math.min(framesInBeats(4 * length, BPM), LONGEST)];
}

export function convertDelay(values: Values<"delay">, { slot, node, warn, isStoredTo }: Context): Conversion {
  const { pregain, dry, feedback, damp, rate, depth, sync, reverb } = values;
  const times = timesOf(values);
  const notetracking = Number(!reverb && sync === SYNC.note);
  const delay = node("delay", { pregain, dry, feedback, damp, times, notetracking });
  const inlets = inletsFrom(0, delay, "pregain", "feedback", "dry", "damp");
  if (!depth && !isStoredTo(PORT.depth)) return { nodes: [delay], inlets };

  const swing = 2 * CHORUS_FRAMES * (depth / FULL) ** 4;
  if (notetracking || swing >= Math.min(...times)) {
    const reason = notetracking ? "the delay follows the note" : "it swings further than the delay is long";
    warn(slot, `its chorus is left out, because ${reason}`);
    return { nodes: [delay], inlets };
  }
  const hertz = ((rate / FULL) ** 4 * SAMPLE_RATE) / CHORUS_FRAMES;
  const lfoRate = slowHertz(clamp(hertz, LFO_HERTZ.min, LFO_HERTZ.max), "").default;
  const sine: PatchNode[] = rate ? [node("lfo", { rate: lfoRate }), node("addp")] : [];
  const gains = Array.from({ length: 4 }, () => node("gain", { gain: depth }));
  const chorus = [
    node("loadval", {}, "chorus: (1 + sine) × depth⁴"),
    ...sine,
    ...gains,
    ...sendTo(slot, [{ node: delay, port: "delaytime" }], CHORUS_AMOUNT, true),
  ];
  return {
    nodes: [...chorus, delay],
    inlets: { ...inlets, [PORT.depth]: gains.map((gain) => ({ node: gain, port: "gain" })) },
  };
}
