// Unroll and jam: waking voices play their block in the same loops, two or four at a time. A recurrence makes the
// processor wait, and the other voices fill that time. `vectorise` then puts what they do alike in the lanes of a vector.
//
//   for each voice                    for each voice a that has not played
//     for each frame            =>      b = the next voice that is awake
//       low += k * (x - low)            for each frame
//                                         a.low += a.k * (a.x - a.low);  b.low += b.k * (b.x - b.low)
//
// Voices add to a bus in their order. So the search for a partner passes only voices that touch nothing shared, and a
// voice that finds none plays alone.
import type { InstrumentLayout } from "../../vm/program/layout.ts";
import type { Builder, Variable } from "../ir/builder.ts";
import { cyclesOf, dependencesOf } from "../ir/dependences.ts";
import {
  type Block,
  type Local,
  type Region,
  regionsOf,
  type Statement,
  sizeOf,
  type Type,
  type Value,
} from "../ir/ir.ts";
import { renamed } from "../ir/rename.ts";
import { placeOf } from "../specialise/memory.ts";
import type { Sleep, VoiceVersion } from "./sleep/sleep.ts";

/** A voice's address, and its place among the instrument's voices. */
interface VoiceLocals {
  readonly cursor: Local;
  readonly index: Local;
}

export interface Jam extends VoiceLocals {
  readonly builder: Builder;
  readonly places: InstrumentLayout;
  /** The address after the last voice to play. */
  readonly end: number;
  /** From `groupSizesOf`. */
  readonly groupSizes: readonly number[];
}

/** In statements. A large voice keeps the processor busy by itself, and each copy of it takes time to compile. */
const MOST_FOR_FOUR = 350;
const MOST_FOR_TWO = 1000;
/** Unless it has a recurrence as long as a ladder filter's, for which all the rest waits. */
const LONG_RECURRENCE = 80;
const MOST_WITH_LONG_RECURRENCE = 2000;
/** With fewer voices than this, four are seldom awake at once. */
const FEWEST_VOICES_FOR_FOUR = 12;

/** What a voice gains hardly depends on its size, but compiling does. This much playing repays one statement. */
const VOICE_SECONDS_TO_REPAY = 4;

/** The numbers of voices above 1 that should play together, in ascending order. They will play for `seconds`. */
export function groupSizesOf(frame: Block, voices: number, seconds: number): number[] {
  if (voices < 2 || regionsOf(frame, "zero").size) return [];
  const size = sizeOf(frame);
  if (voices * seconds < VOICE_SECONDS_TO_REPAY * size) return [];
  if (size <= MOST_FOR_FOUR && voices >= FEWEST_VOICES_FOR_FOUR) return [2, 4];
  if (size <= MOST_FOR_TWO) return [2];
  const isLong = (cycle: readonly number[]): boolean =>
    cycle.length >= LONG_RECURRENCE && cycle.every((index) => frame[index].kind !== "loop");
  return size <= MOST_WITH_LONG_RECURRENCE && cyclesOf(dependencesOf(frame)).some(isLong) ? [2] : [];
}

function ownRegions({ voice, instructions }: InstrumentLayout): Set<Region> {
  const structs = [voice, ...instructions.flatMap(({ states }) => states)];
  return new Set([...structs.flatMap((struct) => Object.values(struct)), ...instructions.map(({ ports }) => ports)]);
}

/** The least depth of sleep from which it does not matter when a voice plays. */
function depthWithoutTurn(versions: readonly VoiceVersion[], own: ReadonlySet<Region>): number {
  const sharedIn = ({ frame }: VoiceVersion, kind: "load" | "store"): Region[] =>
    [...regionsOf(frame, kind)].filter((region) => !own.has(region));
  const written = new Set(sharedIn(versions[0], "store"));
  const needsTurn = (version: VoiceVersion): boolean =>
    sharedIn(version, "store").length > 0 || sharedIn(version, "load").some((region) => written.has(region));
  return Math.max(versions.findLastIndex(needsTurn) + 1, 1);
}

/** The same code for another voice, whose state no pass will take for the first voice's. */
function copyFor(partner: VoiceLocals, version: VoiceVersion, own: ReadonlySet<Region>, jam: Jam): VoiceVersion {
  const locals = new Map<Local, Local>().set(jam.cursor, partner.cursor).set(jam.index, partner.index);
  const regions = new Map([...own].map((region) => [region, { ...region }]));
  const renaming = {
    local: (local: Local): Local =>
      locals.get(local) ?? (locals.set(local, jam.builder.local(local.type)).get(local) as Local),
    region: (region: Region): Region => regions.get(region) ?? region,
  };
  return { frame: renamed(version.frame, renaming), afterwards: renamed(version.afterwards, renaming) };
}

/** How many voices after this one the next awake one stands, looking beyond `from`; 0 if it cannot be reached. */
function findPartner(from: Value, passableDepth: number | undefined, { builder, places, cursor, end }: Jam): Value {
  const [distance, depth] = [builder.variable(from), builder.variable(0)];
  const carried = new Map<Variable, Type>().set(distance, "int").set(depth, "int");
  builder.loop(carried, () => {
    distance.write(builder.compute("+", distance.value, 1));
    const address = builder.compute("+", cursor, builder.compute("*", distance.value, places.voices.stride));
    builder.branch(
      builder.compute("<", address, end),
      () => depth.write(passableDepth ? builder.load(placeOf(places.voice.sleepDepth, address)) : 0),
      () => depth.write(-1),
    );
    return passableDepth ? builder.compute(">=", depth.value, passableDepth) : 0;
  });
  return builder.compute("*", distance.value, builder.compute("===", depth.value, 0));
}

/** `finish` runs the later passes. `opening` must run before the loop over the voices. */
export function jamVoices(
  { versions, choose }: Sleep,
  jam: Jam,
  finish: (version: VoiceVersion) => Block,
): { opening: Block; voice: Block } {
  const { builder, places, cursor, index, groupSizes } = jam;
  const own = ownRegions(places);
  const partners = Array.from({ length: Math.max(...groupSizes) - 1 }, () => ({
    cursor: builder.local("int"),
    index: builder.local("int"),
  }));
  const copies = [versions[0], ...partners.map((partner) => copyFor(partner, versions[0], own, jam))];
  const groups = [1, ...groupSizes].map((size) => {
    const members = copies.slice(0, size);
    const code = finish({
      frame: members.flatMap(({ frame }) => frame),
      afterwards: members.flatMap(({ afterwards }) => afterwards),
    });
    return { partners: partners.slice(0, size - 1), code };
  });
  const asleep = versions.slice(1).map(finish);

  const passableDepth = asleep.length ? depthWithoutTurn(versions, own) : undefined;
  const distances = partners.map(() => builder.variable(0));
  distances.forEach((distance, number) => {
    const from = number ? distances[number - 1].value : 0;
    builder.branch(number ? from : 1, () => distance.write(findPartner(from, passableDepth, jam)));
  });
  function playLargest(group: number): void {
    const { partners: taken, code } = groups[group];
    const play = (): void => {
      taken.forEach((partner, number) => {
        const distance = distances[number].value;
        const address = builder.compute("+", cursor, builder.compute("*", distance, places.voices.stride));
        builder.append([
          { kind: "copy", to: partner.cursor, from: address },
          { kind: "copy", to: partner.index, from: builder.compute("+", index, distance) },
        ]);
      });
      builder.append(code);
    };
    builder.branch(group ? distances[taken.length - 1].value : 1, play, () => playLargest(group - 1));
  }
  playLargest(groups.length - 1);

  const voice = choose([builder.finish(), ...asleep]);
  const hasPlayed = partners.reduce<Value>(
    (any, partner) => builder.compute("|", any, builder.compute("===", cursor, partner.cursor)),
    0,
  );
  builder.branch(builder.compute("===", hasPlayed, 0), () => builder.append(voice));
  const opening = partners.map((partner): Statement => ({ kind: "copy", to: partner.cursor, from: 0 }));
  return { opening, voice: builder.finish() };
}
