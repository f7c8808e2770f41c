// From a verified program to IR: a routine for each instrument, and `run`, which calls them.
import { firstVoices } from "../vm/program/program.ts";
import type { VerifiedProgram } from "../vm/program/verify.ts";
import { buildBlockRun, buildFrameEnd } from "./blocks/block-run.ts";
import { noiseFactorsBefore } from "./blocks/noise.ts";
import { PortStreams } from "./blocks/port-streams.ts";
import { scheduleBlocks } from "./blocks/schedule.ts";
import { buildInstrument, type InstrumentCode, type InstrumentJob } from "./instrument.ts";
import { aligned, type Module, type Routine } from "./ir/ir.ts";
import { StreamMemory } from "./ir/streams.ts";
import type { InstrumentMemo } from "./memo.ts";
import { removeDeadCode } from "./passes/dead-code.ts";
import { MOST_TABLE_BYTES } from "./passes/note-tables/plan.ts";
import { ALL_PASSES, type Passes } from "./passes/selection.ts";
import { Specialiser } from "./specialise/specialiser.ts";
import { draftVoice, type VoiceDraft } from "./specialise/voice.ts";
import { buildHandover, HANDOVER_BYTES, sideEffectsNeeded, type VoiceRange } from "./threads/voice-range.ts";

export interface ModuleOptions {
  readonly passes?: Passes;
  /** How long the module will play, if that is known. Passes leave out what would not repay its time by then. */
  readonly seconds?: number;
  /** How many frames of its score the module will render offline, where it may spend memory on note tables. */
  readonly offlineFrames?: number;
  /** The module plays only these voices, between two hand-overs of the buses. */
  readonly range?: VoiceRange;
  /** For a series of edits, with the same passes and range: instruments that have not changed are not built again. */
  readonly memo?: InstrumentMemo;
}

/** Streams that outgrow the processor's caches cost more than blocks gain. */
const MOST_PORT_STREAM_BYTES = 1 << 20;

/** Nothing if the program must go frame by frame. */
function planBlocks(loaded: VerifiedProgram, passes: Passes, address: number, hasHandover: boolean) {
  const memory = new StreamMemory(aligned(address));
  const ports = new PortStreams(loaded, memory);
  if (memory.next - address > MOST_PORT_STREAM_BYTES) return undefined;
  const drafts = loaded.code.map((_, instrument) => draftVoice(loaded, instrument, passes, ports));
  const schedule = scheduleBlocks(
    loaded,
    drafts.map(({ frame }) => frame),
    ports,
    memory,
    hasHandover,
  );
  return schedule && { schedule, ports, drafts, end: memory.next };
}

export function buildModule(loaded: VerifiedProgram, options: ModuleOptions = {}): Module {
  const { passes = ALL_PASSES, seconds = Number.POSITIVE_INFINITY, offlineFrames, range, memo } = options;
  const offline = offlineFrames ? { frames: offlineFrames, budget: { bytes: MOST_TABLE_BYTES } } : undefined;
  const starts = firstVoices(loaded.program.instruments);
  const free = loaded.layout.bytes + (range ? HANDOVER_BYTES : 0);
  // A schedule depends on all the instruments, so one that is remembered cannot be part of it.
  const blocks = passes.blocks && !memo ? planBlocks(loaded, passes, free, Boolean(range)) : undefined;
  const known = memo?.recall(loaded) ?? [];
  let address = Math.max(blocks?.end ?? free, ...known.map((code) => code?.end ?? 0));
  const ranges = loaded.program.instruments.map(({ voices }, instrument): VoiceRange => {
    const within = (voice: number): number => Math.min(Math.max(voice - starts[instrument], 0), voices);
    return range ? { from: within(range.from), to: within(range.to) } : { from: 0, to: voices };
  });
  const sideEffects = range ? sideEffectsNeeded(loaded, ranges) : [];
  const instruments = ranges.map((played, instrument): InstrumentCode => {
    const job = {
      played,
      keepsSideEffects: sideEffects[instrument] ?? false,
      address,
      passes,
      seconds,
      blocks,
      offline,
    };
    const draft = (): VoiceDraft => blocks?.drafts[instrument] ?? draftVoice(loaded, instrument, passes);
    const code = known[instrument] ?? buildInstrument(loaded, draft(), job);
    address = Math.max(address, code.end);
    return code;
  });
  memo?.remember(instruments);
  const routines = [
    ...instruments.map(({ routine }) => routine),
    ...instruments.flatMap(({ earlyRoutine }) => earlyRoutine ?? []),
  ];
  return {
    routines: [...routines, buildRun(loaded, routines, passes, Boolean(range), blocks)],
    data: instruments.map(({ constants }) => constants).filter(({ bytes }) => bytes.length),
    memoryBytes: address,
  };
}

/** `routines` are those of the instruments, and then those of their early sends. */
function buildRun(
  { program, layout }: VerifiedProgram,
  routines: readonly Routine[],
  passes: Passes,
  hasHandover: boolean,
  blocks: InstrumentJob["blocks"],
): Routine {
  const specialiser = new Specialiser(passes.commonSubexpressions);
  const { builder } = specialiser;
  const frames = builder.local("int");
  const called = routines.map(({ body }, routine) => (body.length ? routine : undefined));
  if (blocks) {
    const { schedule, ports } = blocks;
    const [noiseFactor = 1] =
      (schedule.noiseFactors && noiseFactorsBefore(program, schedule.noiseFactors).at(-1)) ?? [];
    const instrumentRoutines = called.slice(0, program.instruments.length);
    const earlyRoutines = [...routines.keys()].slice(program.instruments.length);
    buildBlockRun(
      specialiser,
      { layout, schedule, ports: ports.all, earlyRoutines, instrumentRoutines, noiseFactor, hasHandover },
      frames,
    );
  } else {
    builder.loop(new Map(), () => {
      if (hasHandover) buildHandover(builder, layout, "in");
      builder.append(
        called.flatMap((routine) => (routine === undefined ? [] : { kind: "call", routine, operands: [] })),
      );
      if (hasHandover) buildHandover(builder, layout, "out");
      return buildFrameEnd(specialiser, layout, frames);
    });
  }
  return { name: "run", parameters: [frames], body: removeDeadCode(builder.finish()) };
}
