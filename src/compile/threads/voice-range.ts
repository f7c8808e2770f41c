// A module can play just a run of a program's voices. It starts each frame with the buses as the voices before its own
// left them, so that every sum is made in the same order, and to the same bits, as in one module.

import type { List } from "../../kernel/bindings.ts";
import { BYTES_OF } from "../../units/kit/fields.ts";
import { BLOCK_FRAMES, BUS_COUNT } from "../../units/kit/machine.ts";
import { anyHasTrait } from "../../vm/program/instruction.ts";
import type { Layout, Slot } from "../../vm/program/layout.ts";
import type { VerifiedProgram } from "../../vm/program/verify.ts";
import type { MachineStream } from "../blocks/schedule.ts";
import type { Builder } from "../ir/builder.ts";
import type { Value } from "../ir/ir.ts";
import { type Block, type Region, regionsOf } from "../ir/ir.ts";
import { assumeZeros } from "../passes/assume-zeros.ts";
import { removeDeadCode } from "../passes/dead-code.ts";
import { bindSlot, cellAt, placeOf } from "../specialise/memory.ts";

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

export function buildHandover(builder: Builder, layout: Layout, way: "in" | "out"): void {
  const frame = builder.load(placeOf(layout.machine.outputCount));
  const handed = (bindSlot(builder, handoverOf(layout)) as List<Value>).at(frame);
  const buses = bindSlot(builder, layout.machine.buses);
  const [from, to] = way === "in" ? [handed, buses] : [buses, handed];
  for (let bus = 0; bus < BUS_COUNT; bus++) cellAt(to, bus).write(cellAt(from, bus).read());
}

/**
 * What is left of a voice that another module plays. The noise and the controls are shared, so they must still move, and
 * what the voice sends to others is worked out again wherever they are.
 */
export function sideEffectsOf(
  frame: Block,
  instrument: number,
  verified: VerifiedProgram,
  builder: Builder,
  streams: readonly MachineStream[],
): Block {
  const { noise, controls } = verified.layout.machine;
  const kept =
    noiseAndSends(frame, instrument, verified, streams) ?? only(frame, [noise, ...withStreams(controls, streams)]);
  // Assuming nothing makes a plain copy, with locals of its own.
  return assumeZeros(kept, { locals: new Set(), cells: new Set() }, builder).block;
}

/** Undefined if the sends depend on a bus, whose value only the module that plays the voice knows. */
export function noiseAndSends(
  frame: Block,
  instrument: number,
  { layout, sends }: VerifiedProgram,
  streams: readonly MachineStream[] = [],
): Block | undefined {
  const ports = sends
    .leaving(instrument)
    .map(({ receiver, target }) => layout.instruments[receiver].instructions[target.unit].ports);
  // A new note reads the voice's own fields, and clears its state through one of them.
  const { peak, ...fields } = layout.instruments[instrument].voice;
  const kept = only(frame, [
    layout.machine.noise,
    ...withStreams(layout.machine.controls, streams),
    ...ports,
    ...[...regionsOf(frame, "store")].filter((region) => region.stream && !streams.some(({ slot }) => slot === region)),
    ...(ports.length ? Object.values(fields) : []),
  ]);
  const loaded = regionsOf(kept, "load");
  return withStreams(layout.machine.buses, streams).some((bus) => loaded.has(bus)) ? undefined : kept;
}

function withStreams(region: Region, streams: readonly MachineStream[]): Region[] {
  return [region, ...streams.flatMap(({ cell, slot }) => (cell.region === region ? slot : []))];
}

/** The statements that are needed to write these regions, and no others. */
function only(frame: Block, wanted: readonly Region[]): Block {
  const written = [...regionsOf(frame, "store"), ...regionsOf(frame, "zero")];
  return removeDeadCode(frame, new Set(written.filter((region) => !wanted.includes(region))));
}

/** For each instrument, whether the side effects of its voices that are not `played` could change those that are. */
export function sideEffectsNeeded({ code, sends }: VerifiedProgram, played: readonly VoiceRange[]): boolean[] {
  const receivers = code.map((_, instrument) => sends.leaving(instrument).map(({ receiver }) => receiver));
  const affected = new Set([...code.keys()].filter((instrument) => played[instrument].from < played[instrument].to));
  // The loop also visits what it adds, so it finds senders of senders.
  for (const target of affected) {
    for (const sender of code.keys()) if (receivers[sender].includes(target)) affected.add(sender);
  }
  const draws = code.map((instructions) => anyHasTrait([instructions], "draws-noise"));
  const hearsNoise = [...affected].some((instrument) => draws[instrument]);
  return draws.map(
    (isDrawing, instrument) =>
      (hearsNoise && isDrawing) ||
      anyHasTrait([code[instrument]], "moves-controls") ||
      receivers[instrument].some((target) => affected.has(target)),
  );
}
