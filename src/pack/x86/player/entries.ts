// The functions that an intro calls, and the loops over frames inside them.

import { BANK_GUARD } from "../../../units/kit/machine.ts";
import { controlDefaults, machineDefaults } from "../../code/controls.ts";
import { assign, type Expr, number, sequence } from "../../code/tree.ts";
import type { NativeOptions } from "../../plan/job.ts";
import { FULL_WORD } from "../dialect.ts";
import { GLOBALS_BYTES } from "../memory.ts";
import { plus } from "../numbers.ts";
import { asm, FrameWriter } from "./frame.ts";
import type { PlayerLayout } from "./layout.ts";
import type { RoutinePrinter } from "./routines.ts";
import { soundUnpacking } from "./sounds.ts";

/** The x87's control word for rounding every result to a double, as the engines do. */
const DOUBLE_PRECISION = 0x27f;
/** Where the first argument lies after `pushad`. */
const ARGUMENTS = 36;

export class EntryWriter {
  private readonly options: NativeOptions;
  private readonly main: number;
  /** The addresses of the left and the right of the master. */
  private readonly master: readonly string[];

  constructor(
    private readonly layout: PlayerLayout,
    private readonly routines: RoutinePrinter,
  ) {
    const { job } = layout.translation.globals.plan;
    this.options = job.native as NativeOptions;
    this.main = job.parts.length - 1;
    this.master = ["kept", plus("kept", layout.memory.cellBytes)];
  }

  write(): string[] {
    const { frames, hasBlocks } = this.options;
    if (!hasBlocks) return this.entry("su_render_song", 1, (buffer) => this.wholeSong(buffer));
    const blocks = this.entry("su_render_block", 2, (buffer, count) => this.block(buffer, count));
    if (frames === undefined) return blocks;
    return asm`
      su_render_song:
      push ${frames}
      push dword [esp+8]
      call su_render_block
      ret 4
      ${blocks}`;
  }

  /** A function that keeps all registers and pops its arguments. */
  private entry(label: string, count: number, body: (...operands: string[]) => string[]): string[] {
    const { hasExactUnit } = this.routines;
    const operands = Array.from({ length: count }, (_, at) => `[esp+${ARGUMENTS + 4 * (at + Number(hasExactUnit))}]`);
    return asm`
      ${label}:
      pushad
      ${hasExactUnit && ["push eax", "fnstcw word [esp]", `push ${DOUBLE_PRECISION}`, "fldcw word [esp]", "pop eax"]}
      ${body(...operands)}
      ${hasExactUnit && ["fldcw word [esp]", "pop eax"]}
      popad
      ret ${4 * count}`;
  }

  private wholeSong(buffer: string): string[] {
    return asm`
      ${this.setUp()}
      mov edi, ${buffer}
      ${this.frames(this.main, this.options.frames as number, this.output())}`;
  }

  /** Past the end of a score it writes silence. */
  private block(buffer: string, count: string): string[] {
    const end = this.layout.translation.globals.plan.job.parts[this.main].frames;
    return asm`
      cmp dword [has_started], 0
      jne .started
      inc dword [has_started]
      ${this.setUp()}
      .started:
      ${this.layout.memory.globals.has("machine.syncCount") && "and dword [machine_syncCount], 0"}
      mov edi, ${buffer}
      mov ecx, ${count}
      .frame:
      dec ecx
      js .done
      mov eax, [machine_frame]
      ${end !== undefined && [`cmp eax, ${end}`, "jae .output"]}
      pushad
      ${new FrameWriter(this.layout, this.routines, this.main).write()}
      popad
      inc dword [machine_frame]
      .output:
      ${this.output()}
      jmp .frame
      .done:`;
  }

  private frames(part: number, count: number, output: readonly string[]): string[] {
    const label = `.${this.layout.parts[part].prefix}frame`;
    return asm`
      xor eax, eax
      ${label}:
      ${this.layout.memory.globals.has("machine.frame") && "mov [machine_frame], eax"}
      pushad
      ${new FrameWriter(this.layout, this.routines, part).write()}
      popad
      ${output}
      inc eax
      cmp eax, ${count}
      jb ${label}`;
  }

  /** Moves the master to edi, and keeps eax and ecx. */
  private output(): string[] {
    if (!this.options.pcm16) {
      return asm`
        push eax
        ${this.master.flatMap((bus) => ["xor eax, eax", `xchg eax, [${bus}]`, "stosd"])}
        pop eax`;
    }
    // Limiting a signal to 1 and turning it over, twice, limits it on both sides.
    const limit = ["fld1", "fcomi st0, st1", "fcmovnb st0, st1", "fstp st1", "fchs"];
    const side = (bus: string): string[] => asm`
      fld dword [${bus}]
      and dword [${bus}], 0
      ${[...limit, ...limit]}
      push ${FULL_WORD}
      fimul dword [esp]
      fistp dword [esp]
      pop eax
      stosw`;
    return ["push eax", ...this.master.flatMap(side), "pop eax"];
  }

  /** Unpacks the sounds, renders the bank if it is a program, and starts the machine. */
  private setUp(): string[] {
    const { job } = this.layout.translation.globals.plan;
    return [
      ...soundUnpacking(job),
      ...(this.main ? this.bank(job.parts[0].frames as number) : []),
      ...this.start(this.main),
    ];
  }

  private bank(frames: number): string[] {
    const middle = asm`
      fld dword [${this.master[0]}]
      fadd dword [${this.master[1]}]
      push 2
      fidiv dword [esp]
      pop ecx
      fstp dword [edi]
      scasd
      ${this.master.map((bus) => `and dword [${bus}], 0`)}`;
    const { signals, kept, locals, voices } = this.layout.bytes;
    return asm`
      ${this.start(0)}
      mov edi, bank
      ${this.frames(0, frames, middle)}
      mov esi, bank
      ${Array(BANK_GUARD).fill("movsd")}
      mov edi, machine
      mov ecx, ${(GLOBALS_BYTES + signals + kept + locals + voices) / 4}
      xor eax, eax
      rep stosd`;
  }

  private start(part: number): string[] {
    const { globals } = this.layout.translation;
    const { program } = globals.plan.patches[part];
    const isUsed = (role = ""): boolean => this.layout.memory.globals.has(role);
    const settings = [...machineDefaults(globals, program)].flatMap(([name, value]): Expr[] =>
      isUsed(name.role) ? [assign(name, number(value))] : [],
    );
    return this.routines.fragment(
      `${this.layout.parts[part].prefix}start`,
      sequence([...settings, controlDefaults(globals, program)]),
    );
  }
}
