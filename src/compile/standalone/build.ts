// A module that plays a program by itself: the engine's routines, and those of the host compiled beside them.

import type { Aggregate } from "../../kernel/bindings.ts";
import { aggregateOf } from "../../kernel/bindings.ts";
import type { Fields } from "../../units/kit/fields.ts";
import { BANK_GUARD } from "../../units/kit/machine.ts";
import { bytesOf } from "../../vm/ibc/bytes.ts";
import type { Sounds } from "../../vm/player/image.ts";
import type { Prepared } from "../../vm/player/prepare.ts";
import { prepare } from "../../vm/player/prepare.ts";
import { anyHasTrait } from "../../vm/program/instruction.ts";
import type { Layout, Slot, Struct } from "../../vm/program/layout.ts";
import { firstVoices } from "../../vm/program/program.ts";
import type { VerifiedProgram } from "../../vm/program/verify.ts";
import { ALIGNMENT, aligned, isLocal, type Local, type Module, type Routine, type Type, type Value } from "../ir/ir.ts";
import { buildModule } from "../module.ts";
import { removeDeadCode } from "../passes/dead-code.ts";
import type { Passes } from "../passes/selection.ts";
import { bindSlot, bindStruct, placeOf } from "../specialise/memory.ts";
import { Specialiser } from "../specialise/specialiser.ts";
import { createWasmEngine } from "../targets/wasm/engine.ts";
import { cueTablesOf } from "./cues.ts";
import { exportFields, RENDER_FRAMES, renderedFields } from "./export-stage.ts";
import { ENTRY_POINTS, type EntryPoint } from "./interface.ts";
import { MemoryPlan } from "./memory.ts";
import { relocate } from "./relocate.ts";
import { stageInMemory } from "./stage.ts";

export interface Standalone {
  readonly module: Module;
  /** The places among its routines of `init`, `render` and each of `ENTRIES`. */
  readonly entries: ReadonlyMap<string, number>;
  /** Where `render` leaves its `audio` and the count of its `frames`. */
  readonly rendered: Struct;
  readonly entryPoints: Readonly<Record<string, EntryPoint>>;
  /** The machine's, with its sounds. */
  readonly layout: Layout;
}

/** What a module has beyond the usual interface, as a plug-in's does. */
export interface Extension {
  readonly entryPoints: Readonly<Record<string, EntryPoint>>;
  /** Its routines find these as the stage's `extension`. */
  readonly fields: Fields;
  /** The lifted function that comes last before each run of the engine. */
  readonly beforeRun: string;
}

/** A bare module only plays, and has only these entry points: it takes no requests, and keeps no journal. */
const BARE_ENTRIES = ["ended", "set_control"];

export function buildStandalone(
  verified: VerifiedProgram,
  sounds: Sounds,
  passes: Passes,
  { isBare, extension }: { isBare?: boolean; extension?: Extension } = {},
): Standalone {
  const linker = new Linker(verified, sounds, passes, isBare ? "bare" : "whole", extension);
  const entryPoints = { ...ENTRY_POINTS, ...extension?.entryPoints };
  for (const name of isBare ? BARE_ENTRIES : Object.keys(entryPoints)) {
    const { parameters, result, routine, canMakeDue } = entryPoints[name];
    linker.addEntry(name, Object.values(parameters), result, (operands) => {
      const value = linker.inline(routine, ...operands);
      if (canMakeDue) linker.runDue();
      return value;
    });
  }
  return { ...linker.finish(), entryPoints };
}

/** The program of a bank, inside the module that plays from it. */
interface BankPlayer {
  readonly seed: number;
  readonly init: number;
  readonly render: number;
  readonly rendered: Struct;
}

/** Builds a module that has `init` and `render`, to which other entry points can be added. */
class Linker {
  // These routines reach the same voice through different addresses, so no load can stand in for another.
  private readonly specialiser = new Specialiser(false);
  private readonly builder = this.specialiser.builder;
  private readonly entries = new Map<string, number>();
  private readonly loaded: Prepared;
  private readonly plan: MemoryPlan;
  private readonly rendered: Struct;
  private readonly stage: Aggregate<Value>;
  private readonly routines: Routine[];
  private readonly dueRoutine?: number;

  /** The IR's `call` has no result, so a bank's `render` returns none. */
  constructor(
    verified: VerifiedProgram,
    sounds: Sounds,
    passes: Passes,
    role: "whole" | "bare" | "bank",
    private readonly extension?: Extension,
  ) {
    const { builder } = this;
    const { program, code } = verified;
    const samples = anyHasTrait(code, "reads-samples") ? sounds.samples : undefined;
    // This renders a bank that is a program, but only its length is kept.
    this.loaded = prepare(verified, createWasmEngine, { bank: sounds.bank, samples });
    const engine = buildModule(this.loaded, { passes });
    // The passes leave a few unread locals, which C compilers warn of.
    this.routines = engine.routines.map((routine) => ({ ...routine, body: removeDeadCode(routine.body) }));
    this.plan = new MemoryPlan(engine);
    this.rendered = this.plan.placeAll(renderedFields);
    const structs = Object.entries(exportFields(firstVoices(program.instruments)[code.length]));
    this.stage = aggregateOf({
      isBare: Number(role !== "whole"),
      rendered: bindStruct(builder, this.rendered),
      ...Object.fromEntries(structs.map(([name, fields]) => [name, bindStruct(builder, this.plan.placeAll(fields))])),
      extension: bindStruct(builder, this.plan.placeAll(extension?.fields ?? {})),
      cues: this.plan.placeTables(builder, cueTablesOf(program)),
      ...stageInMemory(builder, this.plan, this.loaded),
    });
    const run = engine.routines.length - 1;
    if (role === "whole")
      this.dueRoutine = this.addRoutine("run_due", [], undefined, () => this.inline("runDueRequests"));
    this.addEntry("render", ["int"], role === "bank" ? undefined : "int", ([frames]) => this.buildRender(frames, run));

    const { machine } = this.loaded.layout;
    const bank = anyHasTrait(code, "reads-bank") && !sounds.bank ? verified.bank : undefined;
    const bankPlayer = bank && this.linkBank(bank, passes);
    if (!bankPlayer) this.plan.data.push({ address: machine.bank.offset, bytes: bytesOf(this.loaded.image.bank) });
    this.plan.data.push({ address: machine.samples.offset, bytes: bytesOf(this.loaded.image.samples) });
    this.addEntry("init", ["int"], undefined, ([seed]) => this.buildInit(seed, bankPlayer));
  }

  finish(): Omit<Standalone, "entryPoints"> {
    const { routines, plan, entries, rendered } = this;
    if (this.specialiser.pool.bytes.length)
      throw new Error("a routine between blocks indexes a constant list; make that a table");
    return {
      module: { routines, data: plan.segments(), memoryBytes: aligned(plan.next) },
      entries,
      rendered,
      layout: this.loaded.layout,
    };
  }

  addEntry(name: string, types: readonly Type[], result: Type | undefined, build: (operands: Local[]) => Value): void {
    this.entries.set(name, this.addRoutine(name, types, result, build));
  }

  /** It is one routine, since many entry points need it. */
  runDue(): void {
    if (this.dueRoutine !== undefined) this.builder.append([{ kind: "call", routine: this.dueRoutine, operands: [] }]);
  }

  /** Returns its place. */
  private addRoutine(
    name: string,
    types: readonly Type[],
    result: Type | undefined,
    build: (operands: Local[]) => Value,
  ): number {
    const { builder } = this;
    const parameters = types.map((type) => builder.local(type));
    const value = build(parameters);
    if (result) builder.append([{ kind: "return", from: this.inLocal(value, result) }]);
    return this.routines.push({ name, parameters, body: removeDeadCode(builder.finish()) }) - 1;
  }

  /** Compiles a lifted function of the stage in place. */
  inline(name: string, ...operands: Value[]): Value {
    return (this.specialiser.call(name, [this.stage, ...operands]) ?? 0) as Value;
  }

  private inLocal(value: Value, type: Type): Local {
    const from = this.builder.convert(value, type);
    if (isLocal(from)) return from;
    const to = this.builder.local(type);
    this.builder.append([{ kind: "copy", to, from }]);
    return to;
  }

  private call(routine: number, operand: Value): void {
    this.builder.append([{ kind: "call", routine, operands: [this.inLocal(operand, "int")] }]);
  }

  /** The subset has no loop that ends on a test, so this one is built here. */
  private buildRender(frames: Local, run: number): Value {
    const { builder } = this;
    const count = placeOf(this.rendered.frames);
    const wanted = builder.compute("min", frames, RENDER_FRAMES);
    const hadEnded = this.inline("hasEnded");
    builder.store(count, 0);
    builder.branch(builder.compute(">", frames, 0), () =>
      builder.loop(new Map(), () => {
        const runFrames = this.inline("openExportBlock", wanted);
        if (this.extension) this.inline(this.extension.beforeRun);
        this.call(run, runFrames);
        this.inline("closeExportBlock");
        this.runDue();
        return this.inline("needsAnotherBlock", wanted, hadEnded);
      }),
    );
    return builder.load(count);
  }

  private linkBank(bank: VerifiedProgram, passes: Passes): BankPlayer {
    const { module, entries, rendered } = new Linker(bank, {}, passes, "bank").finish();
    const [address, first] = [this.plan.align(ALIGNMENT), this.routines.length];
    this.plan.next += module.memoryBytes;
    const moved = relocate(module, address, first);
    this.routines.push(...moved.routines);
    this.plan.data.push(...moved.data);
    const [init, render] = ["init", "render"].map((name) => first + (entries.get(name) as number));
    const move = (slot: Slot): Slot => ({ ...slot, offset: address + slot.offset });
    return {
      seed: bank.program.seed,
      init,
      render,
      rendered: { frames: move(rendered.frames), audio: move(rendered.audio) },
    };
  }

  private buildInit(seed: Local, bankPlayer?: BankPlayer): Value {
    for (const { address, bytes } of this.plan.gaps()) {
      this.builder.zero({ storage: "i32", offset: address, region: {} }, bytes);
    }
    if (bankPlayer) this.buildBankRecording(bankPlayer);
    this.inline("startMachine", seed);
    this.runDue();
    return 0;
  }

  private buildBankRecording({ seed, init, render, rendered }: BankPlayer): void {
    const { builder } = this;
    const length = this.loaded.layout.machine.bank.dimensions[0].length - BANK_GUARD;
    const done = builder.variable(0);
    this.call(init, seed);
    builder.loop(new Map([[done, "int"]]), () => {
      this.call(render, builder.compute("-", length, done.value));
      const frames = builder.load(placeOf(rendered.frames));
      this.specialiser.call("recordBank", [
        this.stage.member("machine") as Aggregate<Value>,
        done.value,
        bindSlot(builder, rendered.audio),
        frames,
      ]);
      builder.assign(done, builder.compute("+", done.value, frames));
      return builder.compute("<", done.value, length);
    });
  }
}
