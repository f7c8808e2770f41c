// 4klang's delay, with its chorus, and its glitch effect, which takes its time from the same table.
import { FULL } from "../../units/kit/routines.ts";
import type { SettingValue } from "../../vm/program/instruction.ts";
import { framesInBeats } from "../../vm/program/program.ts";
import { nodeOfUnit, type PatchNode } from "../patch.ts";
import { type Context, type Conversion, inletsFrom, type UnitBlock } from "./block.ts";
import type { Values } from "./file.ts";
import { type OwnUnitName, ownUnit, PARAMETER_GAIN, parameterOf } from "./own-units.ts";
import { sendTo } from "./stores.ts";

const SYNC = { beats: 1, note: 2 };
const PORT = { speed: 4, depth: 5 };
const LEFT_REVERB = [1116, 1188, 1276, 1356, 1422, 1492, 1556, 1618];
const RIGHT_REVERB = LEFT_REVERB.map((frames) => frames + 24);
/** In whole notes: each plain length as a triplet, as it is and dotted, and then the odd ones. */
const NOTE_LENGTHS = [
  ...[1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1, 2].flatMap((length) => [(2 * length) / 3, length, 1.5 * length]),
  ...[3, 5, 7, 9, 11, 13, 15, 6, 10, 14, 12].map((eighths) => eighths / 8),
];
/** At full depth the chorus shortens the delay by up to this many frames. */
const CHORUS_FRAMES = 2048;
/** A send's amount of -100%. */
const INVERTED = 0;

function noteLengthOf(time: number): number {
  return NOTE_LENGTHS[Math.min(time >> 2, NOTE_LENGTHS.length - 1)];
}

function timesOf({ time, sync, left, reverb }: Values<"delay">, { slot, synth }: Context): readonly number[] | "note" {
  if (slot.times) return slot.times;
  if (reverb) return left ? LEFT_REVERB : RIGHT_REVERB;
  if (sync === SYNC.note) return "note";
  return [sync === SYNC.beats ? framesInBeats(4 * noteLengthOf(time), synth.bpm) : 16 * time];
}

/** A song has worked its note values out in frames, but a patch leaves them to the tempo of whoever plays it. */
function lengthsOf(
  { time, sync, reverb }: Values<"delay">,
  times: readonly number[],
  { slot }: Context,
): Record<string, SettingValue> {
  if (!slot.times && !reverb && sync === SYNC.beats) return { beats: 4 * noteLengthOf(time) };
  return { times: times.map((frames) => Math.max(frames, 1)) };
}

/** One of our own units, whose operands are 4klang's bytes for consecutive ports. */
function ownBlock(
  { slot }: Context,
  name: OwnUnitName,
  firstPort: number,
  bytes: Readonly<Record<string, number>>,
  others: Readonly<Record<string, number>> = {},
): { node: PatchNode; inlets: UnitBlock["inlets"] } {
  const operands = Object.fromEntries(Object.entries(bytes).map(([port, byte]) => [port, parameterOf(byte)]));
  const node = nodeOfUnit(slot, ownUnit(name), 1, { ...operands, ...others });
  const inlets = Object.keys(bytes).map((port, index) => [firstPort + index, [{ node, port, gain: PARAMETER_GAIN }]]);
  return { node, inlets: Object.fromEntries(inlets) };
}

export function convertDelay(values: Values<"delay">, context: Context): Conversion {
  const { pregain, dry, feedback, damp, rate, depth } = values;
  const { slot, list, node, warn, isStoredTo } = context;
  const times = timesOf(values, context);
  const hasChorus = depth > 0 || isStoredTo(PORT.depth);
  const chorus = hasChorus ? ownBlock(context, "chorus", PORT.speed, { speed: rate, depth }) : undefined;
  const chorusInlets = chorus?.inlets ?? { [PORT.speed]: [] };

  if (times === "note") {
    if (slot.times && values.count > 1) warn(slot, "its first line follows the note, and its other lines are left out");
    const string = ownBlock(context, "string", 0, { pregain, feedback, dry, damp }, list.isGlobal ? {} : { on: 0 });
    return {
      nodes: [chorus?.node ?? node("loadval", { value: FULL / 2 }, "no chorus"), string.node],
      inlets: { ...string.inlets, ...chorusInlets },
      switches: list.isGlobal ? [] : [{ node: string.node, port: "on" }],
    };
  }
  if (!times.length) {
    warn(slot, "its time is not in the file's table of times, so only its dry signal is heard");
    const level = node("gain", { gain: dry }, "a delay that has no time");
    return { nodes: [level], inlets: { 0: [], 1: [], 3: [], 4: [], 5: [], ...inletsFrom(2, level, "gain") } };
  }

  const delay = node("delay", { pregain, dry, feedback, damp, ...lengthsOf(values, times, context) });
  const inlets = inletsFrom(0, delay, "pregain", "feedback", "dry", "damp");
  if (!chorus) return { nodes: [delay], inlets: { ...inlets, ...chorusInlets } };
  if (CHORUS_FRAMES * (depth / FULL) ** 4 >= Math.min(...times)) {
    warn(slot, "its chorus is left out, because it swings further than the delay is long");
    return { nodes: [delay], inlets };
  }
  const shorten = sendTo(slot, [{ node: delay, port: "delaytime" }], INVERTED, true);
  return { nodes: [chorus.node, ...shorten, delay], inlets: { ...inlets, ...chorusInlets } };
}

export function convertGlitch({ active, dry, resize, repitch, time }: Values<"glitch">, context: Context): Conversion {
  const { slot, synth } = context;
  // A slice is its note length's share of a beat, and not of a bar.
  const [frames = 0] = Array.isArray(slot.times) ? slot.times : [framesInBeats(noteLengthOf(time), synth.bpm)];
  const { node, inlets } = ownBlock(context, "glitch", 0, { active, dry, resize, repitch }, { frames });
  return { nodes: [node], inlets };
}
