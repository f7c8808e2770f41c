// A module can play just a run of a program's voices. It starts each frame with the buses as the voices before its own
// left them, so that every sum is made in the same order, and to the same bits, as in one module.
import { BYTES_OF } from "../units/kit/fields.ts";
import { BLOCK_FRAMES, BUS_COUNT } from "../units/kit/machine.ts";
import type { Layout, Slot } from "../vm/layout.ts";
import { type Block, type Region, walk } from "./ir.ts";
import { assumeZeros } from "./passes/assume-zeros.ts";
import { removeDeadCode } from "./passes/dead-code.ts";
import { type Cell, placeOf, type Sequence, thingInMemory } from "./things.ts";
import type { VoiceContext } from "./voice.ts";

/** In the numbers that voices have across all instruments; `to` is not in it. */
export interface VoiceRange {
  readonly from: number;
  readonly to: number;
}

const FRAME_BYTES = BUS_COUNT * BYTES_OF.f32;
export const HANDOVER_BYTES = BLOCK_FRAMES * FRAME_BYTES;

/** The buses of each frame of a block. The host fills it before `run`, and finds it updated afterwards. */
export function handoverOf(layout: Layout): Slot {
  const dimensions = [
    { length: BLOCK_FRAMES, stride: FRAME_BYTES },
    { length: BUS_COUNT, stride: BYTES_OF.f32 },
  ];
  return { storage: "f32", offset: layout.bytes, dimensions };
}

export function buildHandover({ builder, layout }: VoiceContext, way: "in" | "out"): void {
  const frame = builder.load(placeOf(layout.machine.outputCount));
  const handed = (thingInMemory(builder, handoverOf(layout)) as Sequence).at(frame) as Sequence;
  const buses = thingInMemory(builder, layout.machine.buses) as Sequence;
  const [from, to] = way === "in" ? [handed, buses] : [buses, handed];
  for (let bus = 0; bus < BUS_COUNT; bus++) (to.at(bus) as Cell).write((from.at(bus) as Cell).read());
}

/** What is left of a voice that another module plays: the generator is shared, so it must still move on. */
export function onlyNoiseDraws(frame: Block, { builder, layout }: VoiceContext): Block {
  const others = new Set<Region>();
  walk(frame, (statement) => {
    if ("place" in statement && statement.place.region !== layout.machine.noise) others.add(statement.place.region);
  });
  // The copy has locals of its own.
  return assumeZeros(removeDeadCode(frame, others), { locals: new Set(), cells: new Set() }, builder).block;
}
