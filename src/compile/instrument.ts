// One frame of all of an instrument's voices, as a routine with constants and caches of its own.
import { MODE } from "../units/kit/machine.ts";
import { instrumentName } from "../vm/program/program.ts";
import type { VerifiedProgram } from "../vm/program/verify.ts";
import type { Builder, Variable } from "./ir/builder.ts";
import { aligned, type Block, type DataSegment, type Local, type Routine, type Type } from "./ir/ir.ts";
import { CacheSlots } from "./passes/context.ts";
import { removeDeadCode } from "./passes/dead-code.ts";
import type { Passes } from "./passes/selection.ts";
import { runVoicePasses } from "./passes/selection.ts";
import { letSleep } from "./passes/sleep.ts";
import { Specialiser } from "./specialise/specialiser.ts";
import { buildVoice } from "./specialise/voice.ts";
import { sideEffectsOf, type VoiceRange } from "./threads/voice-range.ts";

export interface InstrumentCode {
  readonly routine: Routine;
  readonly constants: DataSegment;
  /** The first free address after its constants and caches. */
  readonly end: number;
}

export interface InstrumentJob {
  readonly instrument: number;
  /** The voices to play, counted from the instrument's first. */
  readonly played: VoiceRange;
  /** Whether its other voices still draw their noise and make their sends. */
  readonly keepsSideEffects: boolean;
  /** Where free memory starts. */
  readonly address: number;
  readonly passes: Passes;
}

export function buildInstrument(loaded: VerifiedProgram, job: InstrumentJob): InstrumentCode {
  const { instrument, played, keepsSideEffects, address, passes } = job;
  const specialiser = new Specialiser(passes.commonSubexpressions, address);
  const { builder, pool } = specialiser;
  const places = loaded.layout.instruments[instrument];
  const { length, stride } = places.voices;
  const [cursor, cache] = [builder.local("int"), builder.local("int")];
  // A known address saves an addition wherever a delay line is read or written.
  const base = length > 1 ? cursor : places.base;
  const envelopes =
    keepsSideEffects || played.from < played.to ? buildVoice(specialiser, loaded, instrument, base) : [];
  const frame = passes.deadCode ? removeDeadCode(builder.finish()) : builder.finish();

  function optimise(isPlayed: boolean, slots: CacheSlots): Block {
    const finish = (piece: Block): Block => runVoicePasses(piece, passes, { builder, pool, cache: slots });
    if (!isPlayed) return finish(sideEffectsOf(frame, instrument, loaded, builder));
    const canSleep = passes.sleep && loaded.program.instruments[instrument].mode === MODE.poly;
    return canSleep ? letSleep(frame, { builder, places, base, envelopes }, finish) : finish(frame);
  }

  const runs = [{ from: 0, to: played.from }, played, { from: played.to, to: length }]
    .filter((run) => run.from < run.to && (run === played || keepsSideEffects))
    .map((run) => {
      const slots = new CacheSlots(cache);
      return { ...run, voice: optimise(run === played, slots), cacheBytes: aligned(slots.bytes) };
    });
  const constants = { address, bytes: pool.bytes };
  let end = aligned(address + constants.bytes.length);
  for (const { from, to, voice, cacheBytes } of runs) {
    repeat(builder, voice, to - from, [
      { local: cursor, first: places.base + from * stride, stride },
      { local: cache, first: end, stride: cacheBytes },
    ]);
    end += (to - from) * cacheBytes;
  }
  const routine = { name: instrumentName(loaded.program, instrument), parameters: [], body: builder.finish() };
  return { routine, constants, end };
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
