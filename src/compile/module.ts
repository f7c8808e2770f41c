// From a loaded program to the intermediate form: a routine for each instrument, and `run`, which calls them.
import { MODE } from "../units/kit/machine.ts";
import type { LoadedProgram } from "../vm/engine.ts";
import { feedsOf } from "../vm/layout.ts";
import { instrumentName } from "../vm/program.ts";
import { Builder, type Variable } from "./builder.ts";
import type { Block, Local, Module, Routine, Type } from "./ir.ts";
import { CacheSlots, cacheSteadyValues } from "./passes/cache-steady.ts";
import { removeDeadCode } from "./passes/dead-code.ts";
import { letSleep } from "./passes/sleep.ts";
import { Specialiser } from "./specialiser.ts";
import { ConstantPool, placeOf, structInMemory } from "./things.ts";
import { buildVoice, type VoiceContext } from "./voice.ts";

/** Each can be turned off, and none changes the sound. */
export interface Passes {
  readonly reuse: boolean;
  readonly cacheSteady: boolean;
  readonly deadCode: boolean;
  readonly sleep: boolean;
}

export const ALL_PASSES: Passes = { reuse: true, cacheSteady: true, deadCode: true, sleep: true };

/** One frame of an instrument's voice, given its address and that of its cache. */
interface VoiceCode {
  readonly base: Local;
  readonly cache: Local;
  readonly cacheBytes: number;
  readonly block: Block;
}

export function buildModule(loaded: LoadedProgram, passes: Passes = ALL_PASSES): Module {
  const { program, layout } = loaded;
  const builder = new Builder(passes.reuse);
  const pool = new ConstantPool(builder, layout.bytes);
  const context = { ...loaded, builder, specialiser: new Specialiser(builder, pool), feeds: feedsOf(loaded.code) };
  const tidy = (block: Block): Block => (passes.deadCode ? removeDeadCode(block) : block);

  const voices = layout.instruments.map((places, instrument): VoiceCode => {
    const [base, cache] = [builder.local("int"), builder.local("int")];
    const fadings = buildVoice(context, instrument, base);
    const frame = tidy(builder.finish());
    const slots = new CacheSlots(cache);
    const finish = (piece: Block): Block => (passes.cacheSteady ? cacheSteadyValues(piece, builder, slots) : piece);
    const canSleep = passes.sleep && program.instruments[instrument].mode === MODE.poly;
    const block = canSleep ? letSleep(frame, { builder, places, base, fadings }, finish) : finish(frame);
    return { base, cache, block, cacheBytes: slots.bytes };
  });

  const constants = pool.bytes;
  let memoryBytes = pool.address + constants.length;
  const routines = voices.map((voice, instrument): Routine => {
    buildVoiceLoop(context, instrument, voice, memoryBytes);
    memoryBytes += voice.cacheBytes * program.instruments[instrument].voices;
    return { name: instrumentName(program, instrument), parameters: [], body: tidy(builder.finish()) };
  });
  const frames = buildFrameLoop(context);
  routines.push({ name: "run", parameters: [frames], body: tidy(builder.finish()) });
  return { routines, data: [{ address: pool.address, bytes: constants }], memoryBytes };
}

function buildVoiceLoop({ builder, layout }: VoiceContext, instrument: number, voice: VoiceCode, caches: number): void {
  const { base: first, voices } = layout.instruments[instrument];
  const [base, cache] = [builder.variable(first), builder.variable(caches)];
  const buildBody = (): void => {
    builder.append([
      { kind: "copy", to: voice.base, from: base.value },
      { kind: "copy", to: voice.cache, from: cache.value },
      ...voice.block,
    ]);
  };
  if (voices.length === 1) {
    buildBody();
    return;
  }
  builder.loop(new Map<Variable, Type>([base, cache].map((address) => [address, "int"])), () => {
    buildBody();
    builder.assign(base, builder.compute("+", base.value, voices.stride));
    builder.assign(cache, builder.compute("+", cache.value, voice.cacheBytes));
    return builder.compute("<", base.value, first + voices.length * voices.stride);
  });
}

/** Returns the parameter that holds the count of frames. */
function buildFrameLoop({ builder, specialiser, layout }: VoiceContext): Local {
  const frames = builder.local("int");
  builder.loop(new Map(), () => {
    builder.append(layout.instruments.map((_, routine) => ({ kind: "call", routine })));
    specialiser.call("endFrame", [structInMemory(builder, layout.machine)]);
    const hasRoom = builder.compute("<", builder.load(placeOf(layout.machine.outputCount)), frames);
    return builder.compute("&", hasRoom, builder.compute(">", builder.load(placeOf(layout.machine.ticksLeft)), 0));
  });
  return frames;
}
