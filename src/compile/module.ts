// From a loaded program to the intermediate form: a routine for each instrument, and `run`, which calls them.
import { MODE } from "../units/kit/machine.ts";
import type { LoadedProgram } from "../vm/engine.ts";
import { firstVoices, instrumentName } from "../vm/program.ts";
import type { Builder, Variable } from "./builder.ts";
import type { Block, Local, Module, Routine, Type } from "./ir.ts";
import { anchor } from "./passes/anchor.ts";
import { CacheSlots, cacheSteadyValues } from "./passes/cache-steady.ts";
import { removeDeadCode } from "./passes/dead-code.ts";
import { pairLanes } from "./passes/pair-lanes.ts";
import { letSleep } from "./passes/sleep.ts";
import { buildHandover, HANDOVER_BYTES, onlyNoiseDraws, type VoiceRange } from "./share.ts";
import { placeOf, structInMemory } from "./things.ts";
import { buildVoice, type VoiceContext, voiceContext } from "./voice.ts";

/** Each can be turned off, and none changes the sound. */
export interface Passes {
  readonly reuse: boolean;
  readonly cacheSteady: boolean;
  readonly deadCode: boolean;
  readonly sleep: boolean;
  readonly pairLanes: boolean;
  readonly anchor: boolean;
}

export const ALL_PASSES: Passes = {
  reuse: true,
  cacheSteady: true,
  deadCode: true,
  sleep: true,
  pairLanes: true,
  anchor: true,
};

/** One frame of an instrument's voice, given its address and that of its cache. */
interface VoiceCode {
  readonly base: Local;
  readonly cache: Local;
  readonly cacheBytes: number;
  readonly block: Block;
}

/** With a `share`, the module plays only those voices, between two hand-overs of the buses. */
export function buildModule(loaded: LoadedProgram, passes: Passes = ALL_PASSES, share?: VoiceRange): Module {
  const { program, layout } = loaded;
  const context = voiceContext(loaded, passes.reuse, layout.bytes + (share ? HANDOVER_BYTES : 0));
  const { builder, pool } = context;
  const tidy = (block: Block): Block => (passes.deadCode ? removeDeadCode(block) : block);
  const starts = firstVoices(program.instruments);

  const voices = layout.instruments.map((places, instrument) => {
    const [base, cache] = [builder.local("int"), builder.local("int")];
    const fadings = buildVoice(context, instrument, base);
    const frame = tidy(builder.finish());
    const slots = new CacheSlots(cache);
    const finish = (piece: Block): Block => {
      const cached = passes.cacheSteady ? cacheSteadyValues(piece, builder, slots) : piece;
      return passes.pairLanes ? pairLanes(cached, builder, pool) : cached;
    };
    const canSleep = passes.sleep && program.instruments[instrument].mode === MODE.poly;
    const block = canSleep ? letSleep(frame, { builder, places, base, fadings }, finish) : finish(frame);
    return { base, cache, frame, block: passes.anchor ? anchor(tidy(block), pool.scratch) : block, cacheBytes: slots.bytes };
  });

  const constants = pool.bytes;
  let memoryBytes = pool.address + constants.length;
  const routines = voices.map((voice, instrument): Routine => {
    const {
      base,
      voices: { length, stride },
    } = layout.instruments[instrument];
    const within = (number: number): number => Math.min(Math.max(number - starts[instrument], 0), length);
    const [from, to] = share ? [within(share.from), within(share.to)] : [0, length];
    const drawNoise = (count: number): void => {
      for (let left = count; left > 0; left--) builder.append(onlyNoiseDraws(voice.frame, context));
    };
    drawNoise(from);
    if (from < to) {
      buildVoiceLoop(builder, voice, { first: base + from * stride, count: to - from, stride }, memoryBytes);
    }
    drawNoise(length - to);
    memoryBytes += voice.cacheBytes * (to - from);
    return { name: instrumentName(program, instrument), parameters: [], body: tidy(builder.finish()) };
  });
  const frames = buildFrameLoop(context, routines, share);
  routines.push({ name: "run", parameters: [frames], body: tidy(builder.finish()) });
  return { routines, data: [{ address: pool.address, bytes: constants }], memoryBytes };
}

interface Addresses {
  readonly first: number;
  readonly count: number;
  readonly stride: number;
}

function buildVoiceLoop(builder: Builder, voice: VoiceCode, { first, count, stride }: Addresses, caches: number): void {
  const [base, cache] = [builder.variable(first), builder.variable(caches)];
  const buildBody = (): void => {
    builder.append([
      { kind: "copy", to: voice.base, from: base.value },
      { kind: "copy", to: voice.cache, from: cache.value },
      ...voice.block,
    ]);
  };
  if (count === 1) {
    buildBody();
    return;
  }
  builder.loop(new Map<Variable, Type>([base, cache].map((address) => [address, "int"])), () => {
    buildBody();
    builder.assign(base, builder.compute("+", base.value, stride));
    builder.assign(cache, builder.compute("+", cache.value, voice.cacheBytes));
    return builder.compute("<", base.value, first + count * stride);
  });
}

/** Returns the parameter that holds the count of frames. */
function buildFrameLoop(context: VoiceContext, routines: readonly Routine[], share?: VoiceRange): Local {
  const { builder, specialiser, layout } = context;
  const frames = builder.local("int");
  builder.loop(new Map(), () => {
    if (share) buildHandover(context, "in");
    builder.append(routines.flatMap(({ body }, routine) => (body.length ? [{ kind: "call", routine }] : [])));
    if (share) buildHandover(context, "out");
    specialiser.call("endFrame", [structInMemory(builder, layout.machine)]);
    const hasRoom = builder.compute("<", builder.load(placeOf(layout.machine.outputCount)), frames);
    return builder.compute("&", hasRoom, builder.compute(">", builder.load(placeOf(layout.machine.ticksLeft)), 0));
  });
  return frames;
}
