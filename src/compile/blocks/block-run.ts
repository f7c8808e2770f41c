// `run` for a program that plays in blocks: it fills the streams, lets each instrument play, and mixes down.
import { BYTES_OF } from "../../units/kit/fields.ts";
import type { Layout } from "../../vm/program/layout.ts";
import type { Builder, Variable } from "../ir/builder.ts";
import type { Local, Place, Type, Value } from "../ir/ir.ts";
import type { BlockStream } from "../ir/streams.ts";
import { bindStruct, placeOf } from "../specialise/memory.ts";
import type { Specialiser } from "../specialise/specialiser.ts";
import { buildHandover } from "../threads/voice-range.ts";
import type { SharedPort } from "./port-streams.ts";
import type { Schedule } from "./schedule.ts";

export interface BlockRun {
  readonly layout: Layout;
  readonly schedule: Schedule;
  readonly ports: readonly SharedPort[];
  /** The numbers of the routines to call: those of early sends, and each instrument's if it has any code. */
  readonly earlyRoutines: readonly number[];
  readonly instrumentRoutines: readonly (number | undefined)[];
  /** What all the draws of one frame multiply the generator by. */
  readonly noiseFactor: number;
  readonly hasHandover: boolean;
}

/** Ends a frame, and returns whether the call of `run` has room for another. */
export function buildFrameEnd(specialiser: Specialiser, { machine }: Layout, mostFrames: Local): Value {
  const { builder } = specialiser;
  specialiser.call("endFrame", [bindStruct(builder, machine)]);
  const hasRoom = builder.compute("<", builder.load(placeOf(machine.outputCount)), mostFrames);
  return builder.compute("&", hasRoom, builder.compute(">", builder.load(placeOf(machine.ticksLeft)), 0));
}

/** Calls `build` with each index from 0, for as long as it returns true. Returns their count. */
function countUp(builder: Builder, build: (index: Value, next: Value) => Value): Local {
  const index = builder.variable(0);
  builder.loop(new Map<Variable, Type>([[index, "int"]]), () => {
    const next = builder.compute("+", index.value, 1);
    const again = build(index.value, next);
    index.write(next);
    return again;
  });
  return index.value as Local;
}

/** The region is not the stream's, so that no loop adds its frame again. */
function cellOf(
  builder: Builder,
  { storage, offset, dimensions: [voices] }: BlockStream,
  frame: Value,
  voice: Value = 0,
): Place {
  const address = builder.compute(
    "+",
    builder.compute("*", frame, BYTES_OF[storage]),
    builder.compute("*", voice, voices?.stride ?? 0),
  );
  return placeOf({ storage, offset }, address, {});
}

function forEachPort(
  builder: Builder,
  { layout, ports }: BlockRun,
  build: (slot: BlockStream, voice: Value, cell: Place) => void,
): void {
  for (const { instrument, position, port, slot } of ports) {
    if (!slot) continue;
    const { base, voices, instructions } = layout.instruments[instrument];
    const { storage, offset } = instructions[position].ports;
    countUp(builder, (voice, next) => {
      const cell = placeOf(
        { storage, offset: base + offset + port * BYTES_OF[storage] },
        builder.compute("*", voice, voices.stride),
        {},
      );
      build(slot, voice, cell);
      return builder.compute("<", next, voices.length);
    });
  }
}

/** Goes through the block's frames with no voices, to find their count and what each starts with. */
function fillStreams(specialiser: Specialiser, run: BlockRun, mostFrames: Local): Local {
  const { builder } = specialiser;
  const { layout, schedule, noiseFactor, hasHandover } = run;
  const { machine } = layout;
  const clocks = [machine.frame, machine.ticksLeft, machine.outputCount].map((slot) => placeOf(slot));
  const starts = clocks.map((place) => builder.load(place));
  const frames = countUp(builder, (frame) => {
    if (hasHandover) buildHandover(builder, layout, "in");
    for (const { cell, slot } of schedule.streams.values()) {
      const value = builder.load(cell);
      builder.store(cellOf(builder, slot, frame), value);
      if (cell.region === machine.buses) builder.store(cell, 0);
      if (cell.region === machine.noise) builder.store(cell, builder.compute("imul", value, noiseFactor));
    }
    return buildFrameEnd(specialiser, layout, mostFrames);
  });
  for (const [index, place] of clocks.entries()) builder.store(place, starts[index]);
  forEachPort(builder, run, (slot, voice, cell) => {
    builder.zero({ ...cellOf(builder, slot, 0, voice), storage: "f64" }, slot.dimensions[0].stride);
    builder.store(cellOf(builder, slot, 0, voice), builder.load(cell));
  });
  return frames;
}

function playInstruments(
  builder: Builder,
  { schedule, earlyRoutines, instrumentRoutines }: BlockRun,
  frames: Local,
): void {
  const call = (routines: readonly (number | undefined)[], operand: Value): void =>
    builder.append(
      routines.flatMap((routine) =>
        routine === undefined ? [] : { kind: "call", routine, operands: [operand as Local] },
      ),
    );
  call(earlyRoutines, frames);
  let next = 0;
  for (const { first, last } of schedule.cycles) {
    call(instrumentRoutines.slice(next, first), frames);
    countUp(builder, (frame, following) => {
      call(instrumentRoutines.slice(first, last + 1), frame);
      return builder.compute("<", following, frames);
    });
    next = last + 1;
  }
  call(instrumentRoutines.slice(next), frames);
}

function emptyStreams(specialiser: Specialiser, run: BlockRun, frames: Local, mostFrames: Local): void {
  const { builder } = specialiser;
  const { layout, schedule, hasHandover } = run;
  countUp(builder, (frame) => {
    for (const { cell, slot, isWritten } of schedule.streams.values()) {
      if (isWritten) builder.store(cell, builder.load(cellOf(builder, slot, frame)));
    }
    if (hasHandover) buildHandover(builder, layout, "out");
    return buildFrameEnd(specialiser, layout, mostFrames);
  });
  forEachPort(builder, run, (slot, voice, cell) =>
    builder.store(cell, slot.stream === "carried" ? builder.load(cellOf(builder, slot, frames, voice)) : 0),
  );
}

export function buildBlockRun(specialiser: Specialiser, run: BlockRun, mostFrames: Local): void {
  const frames = fillStreams(specialiser, run, mostFrames);
  playInstruments(specialiser.builder, run, frames);
  emptyStreams(specialiser, run, frames, mostFrames);
}
