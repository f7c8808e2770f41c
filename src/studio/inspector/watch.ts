// Where in the machine's memory the inspector looks, and what it makes of the bytes.
import { type TypedCells, viewSlot, viewStruct } from "../../vm/machine/views.ts";
import { bytesOfSlot, type Extent, type Layout, type Slot, type Struct } from "../../vm/program/layout.ts";
import type { ByteRange } from "../../web/messages.ts";
import type { Probed } from "./probe.ts";

/** The slots of the instrument's first voice, from the start of memory. */
export interface Watch {
  readonly voices: Extent;
  readonly frame: Slot;
  readonly signal: readonly Slot[];
  readonly feeds: readonly { readonly port: number; readonly slot: Slot }[];
  /** The unit's own, without its delay lines, and with only the start of a long array. */
  readonly state: Struct;
}

export interface Observation {
  /** Each side, oldest first. */
  readonly signal: readonly Float32Array[];
  /** What arrives at each port that something is sent to. */
  readonly ports: ReadonlyMap<number, number>;
  readonly state: unknown;
}

/** The audio thread makes the copies, and a `.state` array can hold megabytes. */
const MOST_ITEMS = 4096;

function shortened(slot: Slot): Slot {
  const dimensions = slot.dimensions.map(({ length, stride }) => ({ length: Math.min(length, MOST_ITEMS), stride }));
  return { ...slot, dimensions };
}

export function watchOf(layout: Layout, instrument: number, probed: Probed): Watch {
  const { base, voices, instructions } = layout.instruments[instrument];
  const placed = (slot: Slot): Slot => ({ ...slot, offset: base + slot.offset });
  // A stereo unit runs its right side first.
  const sidesOf = (position: number, field: string): Slot[] =>
    instructions[position].states.map((state) => placed(state[field])).reverse();
  const state = Object.entries(instructions[probed.unit].states.at(-1) ?? {}).filter(([, slot]) => !slot.isLine);
  return {
    voices,
    frame: layout.machine.frame,
    signal: probed.signal === undefined ? [] : sidesOf(probed.signal, "line"),
    feeds: probed.feeds.flatMap(({ port, recorder }) =>
      sidesOf(recorder, "held").map((slot, side) => ({ port: port + side, slot })),
    ),
    state: Object.fromEntries(state.map(([name, slot]) => [name, placed(shortened(slot))])),
  };
}

function rangeOf(slot: Slot, shift = 0): ByteRange {
  return { offset: slot.offset + shift, length: bytesOfSlot(slot) };
}

function voiceSlots({ signal, feeds, state }: Watch): Slot[] {
  return [...signal, ...feeds.map(({ slot }) => slot), ...Object.values(state)];
}

export function rangesOf(watch: Watch, voice: number): ByteRange[] {
  const shift = Math.min(voice, watch.voices.length - 1) * watch.voices.stride;
  return [rangeOf(watch.frame), ...voiceSlots(watch).map((slot) => rangeOf(slot, shift))];
}

/** `copies` are those of `rangesOf`. */
export function observe(watch: Watch, [frameCopy, ...copies]: readonly ArrayBuffer[]): Observation {
  const bySlot = new Map(voiceSlots(watch).map((slot, index) => [slot, copies[index]]));
  const cellsOf = (slot: Slot): TypedCells => viewSlot(bySlot.get(slot) as ArrayBuffer, slot, -slot.offset);
  const [frame] = new Int32Array(frameCopy);
  const ports = new Map<number, number>();
  for (const { port, slot } of watch.feeds) ports.set(port, (ports.get(port) ?? 0) + cellsOf(slot)[0]);
  const state = Object.entries(watch.state).map(([name, slot]) => [
    name,
    viewStruct<{ slot: unknown }>(bySlot.get(slot) as ArrayBuffer, { slot }, -slot.offset).slot,
  ]);
  return {
    signal: watch.signal
      .map(cellsOf)
      .map((ring) => (ring as Float32Array).map((_, index) => ring[(frame + index) & (ring.length - 1)])),
    ports,
    state: Object.fromEntries(state),
  };
}
