// All of an instrument's voices, as a routine with constants and caches of its own. It plays a block, or one frame.

import { MODE } from "../units/kit/machine.ts";
import { instrumentName } from "../vm/program/program.ts";
import type { VerifiedProgram } from "../vm/program/verify.ts";
import type { PortStreams } from "./blocks/port-streams.ts";
import type { Schedule } from "./blocks/schedule.ts";
import { type BlockContext, overBlock } from "./blocks/voice-block.ts";
import { inStreams } from "./blocks/voice-streams.ts";
import type { Builder, Variable } from "./ir/builder.ts";
import {
  aligned,
  type Block,
  type DataSegment,
  type Local,
  localsRead,
  localsSet,
  type Routine,
  type Type,
} from "./ir/ir.ts";
import { atFrame, ScratchStreams, StreamMemory } from "./ir/streams.ts";
import { CacheSlots } from "./passes/context.ts";
import { groupSizesOf, jamVoices } from "./passes/jam-voices.ts";
import { withNoteTables } from "./passes/note-tables/note-tables.ts";
import { planTables, type TableBudget, type TablePlan } from "./passes/note-tables/plan.ts";
import { type Passes, runVoicePasses } from "./passes/selection.ts";
import { letSleep, neverSleep, type VoiceVersion } from "./passes/sleep/sleep.ts";
import { scoredNotes } from "./scored-notes.ts";
import { placeOf } from "./specialise/memory.ts";
import type { VoiceDraft } from "./specialise/voice.ts";
import { sideEffectsOf, type VoiceRange } from "./threads/voice-range.ts";

export interface InstrumentCode {
  readonly routine: Routine;
  /** It makes the sends to earlier instruments, before any of them plays. */
  readonly earlyRoutine?: Routine;
  readonly constants: DataSegment;
  /** The first free address after its constants, caches and streams. */
  readonly end: number;
}

export interface InstrumentJob {
  /** The voices to play, counted from the instrument's first. */
  readonly played: VoiceRange;
  /** Whether its other voices still draw their noise and make their sends. */
  readonly keepsSideEffects: boolean;
  /** Where free memory starts. */
  readonly address: number;
  readonly passes: Passes;
  /** How long the module will play. */
  readonly seconds: number;
  /** Without it, the whole program goes frame by frame. */
  readonly blocks?: { readonly schedule: Schedule; readonly ports: PortStreams };
  /** Without it, there are no note tables. */
  readonly offline?: { readonly frames: number; readonly budget: TableBudget };
}

export function buildInstrument(loaded: VerifiedProgram, draft: VoiceDraft, job: InstrumentJob): InstrumentCode {
  const { played, keepsSideEffects, passes, blocks, offline } = job;
  const { instrument, base, cursor, index } = draft;
  const { builder, pool } = draft.specialiser;
  const places = loaded.layout.instruments[instrument];
  const { mode } = loaded.program.instruments[instrument];
  const { length, stride } = places.voices;
  const memory = new StreamMemory(job.address);
  const { early, rest } = blocks ? inStreams(loaded, draft, blocks.schedule, memory) : { early: [], rest: draft.frame };
  const isOnCycle = blocks?.schedule.cycles.some(({ first, last }) => first <= instrument && instrument <= last);
  // In a block it is the count of frames, and on a cycle the frame's place in the block.
  const [frames, cache] = [builder.local("int"), builder.local("int")];
  const scratch = new ScratchStreams(memory);

  function tablesFor({ from, to }: VoiceRange): TablePlan | undefined {
    // Only a polyphonic voice starts each note afresh.
    if (!offline || mode !== MODE.poly) return undefined;
    const notes = scoredNotes(loaded, instrument, offline.frames).filter(({ voice }) => from <= voice && voice < to);
    return planTables(rest, placeOf(places.voice.note, base), notes, offline.budget);
  }

  function optimise(run: VoiceRange, context: BlockContext): VoiceCode {
    const playsBlocks = blocks && !isOnCycle;
    const finish = ({ frame, afterwards }: VoiceVersion): Block =>
      playsBlocks
        ? [...overBlock(frame, passes, context), ...afterwards]
        : atFrame(runVoicePasses([...frame, ...afterwards], passes, context), frames, builder);
    if (run !== played) {
      const frame = sideEffectsOf(rest, instrument, loaded, builder, [...(blocks?.schedule.streams.values() ?? [])]);
      return { voice: finish({ frame, afterwards: [] }) };
    }
    const own = localsSet(early);
    const envelopes = draft.envelopes.filter(({ signal }) => !own.has(signal));
    // On a cycle the machine's clock stands still until the block ends.
    const clock = isOnCycle ? undefined : placeOf(loaded.layout.machine.frame);
    const sleep = passes.sleep ? letSleep(rest, { builder, places, base, mode, envelopes, clock }) : neverSleep(rest);
    const tables = playsBlocks && tablesFor(run);
    if (tables) {
      const [awake, ...asleep] = sleep.versions;
      const tabled = withNoteTables(awake.frame, tables, memory, passes, context);
      return { voice: sleep.choose([[...tabled, ...awake.afterwards], ...asleep.map(finish)]) };
    }
    const groupSizes = playsBlocks && passes.jamVoices ? groupSizesOf(rest, run.to - run.from, job.seconds) : [];
    const end = places.base + run.to * stride;
    if (groupSizes.length) return jamVoices(sleep, { builder, places, cursor, index, end, groupSizes }, finish);
    return { voice: sleep.choose(sleep.versions.map(finish)) };
  }

  function runOf({ from, to }: VoiceRange, build: (context: BlockContext) => VoiceCode): VoiceRun {
    const slots = new CacheSlots(cache);
    const code = build({ builder, pool, cache: slots, frames, scratchStreams: () => scratch.source() });
    return { from, to, ...code, cacheBytes: aligned(slots.bytes) };
  }

  const runs = [{ from: 0, to: played.from }, played, { from: played.to, to: length }]
    .filter((run) => run.from < run.to && (run === played || keepsSideEffects))
    .map((run) => runOf(run, (context) => optimise(run, context)));
  const earlyRuns =
    early.length && runs.length
      ? [runOf({ from: 0, to: length }, (context) => ({ voice: overBlock(early, passes, context) }))]
      : [];

  const constants = { address: memory.next, bytes: pool.bytes };
  let end = aligned(constants.address + constants.bytes.length);
  function routineOf(name: string, own: readonly VoiceRun[]): Routine {
    for (const { from, to, opening = [], voice, cacheBytes } of own) {
      builder.append(opening);
      const read = localsRead(voice);
      repeat(builder, voice, to - from, [
        { local: cursor, first: places.base + from * stride, stride },
        ...(read.has(cache) ? [{ local: cache, first: end, stride: cacheBytes }] : []),
        ...(read.has(index) ? [{ local: index, first: from, stride: 1 }] : []),
      ]);
      end += (to - from) * cacheBytes;
    }
    return { name, parameters: blocks ? [frames] : [], body: pool.placedAt(constants.address, builder.finish()) };
  }

  const name = instrumentName(loaded.program, instrument);
  const routine = routineOf(name, runs);
  const earlyRoutine = earlyRuns.length ? routineOf(`${name}_sends`, earlyRuns) : undefined;
  return { routine, earlyRoutine, constants, end };
}

interface VoiceCode {
  /** It runs once, before the first voice. */
  readonly opening?: Block;
  readonly voice: Block;
}

/** Voices that have the same code. */
interface VoiceRun extends VoiceRange, VoiceCode {
  readonly cacheBytes: number;
}

/** An address that moves on from one voice to the next. */
interface Cursor {
  readonly local: Local;
  readonly first: number;
  readonly stride: number;
}

function repeat(builder: Builder, voice: Block, count: number, cursors: readonly Cursor[]): void {
  const addresses = cursors.map(({ first }) => builder.variable(first));
  const buildBody = (): void => {
    builder.append(cursors.map(({ local }, index) => ({ kind: "copy", to: local, from: addresses[index].value })));
    builder.append(voice);
  };
  if (count === 1) {
    buildBody();
    return;
  }
  builder.loop(new Map<Variable, Type>(addresses.map((address) => [address, "int"])), () => {
    buildBody();
    for (const [index, address] of addresses.entries()) {
      builder.assign(address, builder.compute("+", address.value, cursors[index].stride));
    }
    return builder.compute("<", addresses[0].value, cursors[0].first + count * cursors[0].stride);
  });
}
