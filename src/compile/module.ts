// From a verified program to IR: a routine for each instrument, and `run`, which calls them.
import { firstVoices } from "../vm/program/program.ts";
import type { VerifiedProgram } from "../vm/program/verify.ts";
import { buildInstrument, type InstrumentCode } from "./instrument.ts";
import type { Module, Routine } from "./ir/ir.ts";
import type { InstrumentMemo } from "./memo.ts";
import { removeDeadCode } from "./passes/dead-code.ts";
import { ALL_PASSES, type Passes } from "./passes/selection.ts";
import { bindStruct, placeOf } from "./specialise/memory.ts";
import { Specialiser } from "./specialise/specialiser.ts";
import { buildHandover, HANDOVER_BYTES, sideEffectsNeeded, type VoiceRange } from "./threads/voice-range.ts";

export interface ModuleOptions {
  readonly passes?: Passes;
  /** The module plays only these voices, between two hand-overs of the buses. */
  readonly range?: VoiceRange;
  /** For a series of edits, with the same passes and range: instruments that have not changed are not built again. */
  readonly memo?: InstrumentMemo;
}

export function buildModule(loaded: VerifiedProgram, { passes = ALL_PASSES, range, memo }: ModuleOptions = {}): Module {
  const starts = firstVoices(loaded.program.instruments);
  const known = memo?.recall(loaded) ?? [];
  let address = Math.max(loaded.layout.bytes + (range ? HANDOVER_BYTES : 0), ...known.map((code) => code?.end ?? 0));
  const ranges = loaded.program.instruments.map(({ voices }, instrument): VoiceRange => {
    const within = (voice: number): number => Math.min(Math.max(voice - starts[instrument], 0), voices);
    return range ? { from: within(range.from), to: within(range.to) } : { from: 0, to: voices };
  });
  const sideEffects = range ? sideEffectsNeeded(loaded, ranges) : [];
  const instruments = ranges.map((played, instrument): InstrumentCode => {
    const job = { instrument, played, keepsSideEffects: sideEffects[instrument] ?? false, address, passes };
    const code = known[instrument] ?? buildInstrument(loaded, job);
    address = Math.max(address, code.end);
    return code;
  });
  memo?.remember(instruments);
  const routines = instruments.map(({ routine }) => routine);
  return {
    routines: [...routines, buildRun(loaded, routines, passes, Boolean(range))],
    data: instruments.map(({ constants }) => constants).filter(({ bytes }) => bytes.length),
    memoryBytes: address,
  };
}

function buildRun(
  loaded: VerifiedProgram,
  routines: readonly Routine[],
  passes: Passes,
  hasHandover: boolean,
): Routine {
  const specialiser = new Specialiser(passes.commonSubexpressions, 0);
  const { builder } = specialiser;
  const { layout } = loaded;
  const frames = builder.local("int");
  builder.loop(new Map(), () => {
    if (hasHandover) buildHandover(builder, layout, "in");
    builder.append(routines.flatMap(({ body }, routine) => (body.length ? [{ kind: "call", routine }] : [])));
    if (hasHandover) buildHandover(builder, layout, "out");
    specialiser.call("endFrame", [bindStruct(builder, layout.machine)]);
    const hasRoom = builder.compute("<", builder.load(placeOf(layout.machine.outputCount)), frames);
    return builder.compute("&", hasRoom, builder.compute(">", builder.load(placeOf(layout.machine.ticksLeft)), 0));
  });
  return { name: "run", parameters: [frames], body: removeDeadCode(builder.finish()) };
}
