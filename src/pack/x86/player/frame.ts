// The code of one frame: the controls, the score, and the walk through the streams for every voice.
// It starts with the number of the frame in eax, and may change any register.

import { SYNC_INTERVAL_FRAMES } from "../../../units/kit/machine.ts";
import { FULL } from "../../../units/kit/routines.ts";
import { ticksPerRow } from "../../../vm/program/program.ts";
import { binary, choose } from "../../code/algebra.ts";
import { movingControls } from "../../code/controls.ts";
import type { Globals } from "../../code/globals.ts";
import { keptOffset, storedVoiceFields } from "../../code/surroundings.ts";
import { assign, type Expr, index, NOTHING, number, sequence } from "../../code/tree.ts";
import { TAIL_SHIFT } from "../../plan/haste.ts";
import type { Patch } from "../../plan/patch.ts";
import { keptCellsOf } from "../../plan/streams.ts";
import { variableAt } from "../memory.ts";
import { dwordsOf, plus } from "../numbers.ts";
import type { PlayerLayout } from "./layout.ts";
import type { RoutinePrinter } from "./routines.ts";
import type { StoredScore } from "./score.ts";

/** The lines of a template. A line may be a list of lines, or `false`. */
export function asm(
  texts: TemplateStringsArray,
  ...inserts: (string | number | false | undefined | readonly string[])[]
): string[] {
  const text = String.raw(
    texts,
    ...inserts.map((insert) => (typeof insert === "object" ? insert.join("\n") : insert === 0 ? 0 : insert || "")),
  );
  return text.split("\n").flatMap((line) => line.trim() || []);
}

export class FrameWriter {
  private readonly globals: Globals;
  private readonly patch: Patch;
  private readonly prefix: string;
  private readonly score?: StoredScore;

  constructor(
    private readonly layout: PlayerLayout,
    private readonly routines: RoutinePrinter,
    private readonly part: number,
  ) {
    this.globals = layout.translation.globals;
    this.patch = this.globals.plan.patches[part];
    ({ prefix: this.prefix, score: this.score } = layout.parts[part]);
  }

  write(): string[] {
    const { globals, patch } = this;
    const countsTicks = globals.plan.countsTicks(patch);
    const wanders = patch.program.controls.some(({ wanderFrames }) => wanderFrames);
    const { moveControls } = this.layout.translation.routines[this.part];
    const ticksLeft = globals.name("machine.ticksLeft");
    return asm`
      ${(wanders || countsTicks) && "mov ebp, voices"}
      ${wanders && [...this.fragment("controls", movingControls(globals, moveControls)), "mov eax, [machine_frame]"]}
      ${countsTicks ? this.countedRows() : this.evenRows()}
      ${globals.plan.job.native?.rowSync && !this.prefix && this.rowSync(countsTicks)}
      ${this.voices()}
      ${countsTicks && this.fragment("tick", assign(ticksLeft, binary("-", ticksLeft, number(1))))}`;
  }

  private fragment(name: string, code: Expr, mayUseEdi = false): string[] {
    return this.routines.fragment(this.prefix + name, code, { mayUseEdi });
  }

  /** Where all rows are as long, the row follows from the frame. */
  private evenRows(): string[] {
    if (!this.score) return [];
    return asm`
      cdq
      mov ecx, ${ticksPerRow(this.patch.program)}
      div ecx
      test edx, edx
      jne .${this.prefix}in_row
      ${this.tracks(this.score)}
      .${this.prefix}in_row:`;
  }

  private countedRows(): string[] {
    const { globals, prefix, score } = this;
    const [row, ticksLeft, rowTicks] = globals.names("machine.rowEnd", "machine.ticksLeft", "machine.rowTicks");
    const { timeRow } = this.layout.translation.routines[this.part];
    const nextRow = sequence([
      assign(row, binary("+", row, number(1))),
      timeRow ?? NOTHING,
      assign(ticksLeft, timeRow ? rowTicks : number(ticksPerRow(this.patch.program))),
    ]);
    return asm`
      fld qword [machine_ticksLeft]
      fldz
      fcomip st0, st1
      fstp st0
      jb .${prefix}in_row
      ${score && ["fld qword [machine_rowEnd]", "push eax", "fistp dword [esp]", "pop eax", "cdq"]}
      ${score && [...this.tracks(score), "mov ebp, voices"]}
      ${this.fragment("next_row", nextRow)}
      .${prefix}in_row:`;
  }

  /** Plays the row in eax, with edx at 0. */
  private tracks({ patternLength, trackLength, end, play, voiceCount }: StoredScore): string[] {
    const { globals, prefix } = this;
    const voice = globals.name("voice");
    const span = binary("*", voiceCount ?? number(1), globals.late("voiceBytes").expr);
    return asm`
      ${patternLength && [`mov ecx, ${patternLength}`, "div ecx"]}
      xchg eax, esi
      ${voiceCount && "xor edi, edi"}
      mov ebp, voices
      .${prefix}track:
      ${voiceCount && "pushad"}
      ${this.fragment("play", play, true)}
      ${voiceCount && "popad"}
      ${this.fragment("next_track", assign(voice, binary("+", voice, span)))}
      ${voiceCount && "inc edi"}
      add esi, ${trackLength}
      cmp esi, ${end}
      jb .${prefix}track`;
  }

  /** The row and its fraction are the first of each frame's `sync` values. */
  private rowSync(countsTicks: boolean): string[] {
    const { globals } = this;
    const [frame, count, syncs] = globals.names("machine.frame", "machine.syncCount", "machine.syncs");
    const [rowEnd, ticksLeft, rowTicks] = globals.names("machine.rowEnd", "machine.ticksLeft", "machine.rowTicks");
    const ticks = globals.plan.hasTiming ? rowTicks : number(ticksPerRow(this.patch.program));
    const row = countsTicks ? binary("-", rowEnd, binary("/", ticksLeft, ticks)) : binary("/", frame, ticks);
    const record = sequence([
      assign(index(syncs, count, "machine.syncs"), row),
      assign(count, binary("+", count, number(1))),
    ]);
    return this.fragment("row_sync", choose(binary("&", frame, number(SYNC_INTERVAL_FRAMES - 1)), NOTHING, record));
  }

  /** Each voice of an instrument starts again from the places in the streams that wait on the processor's stack. */
  private voices(): string[] {
    const { globals, layout, prefix } = this;
    const { voice, isOneStream, memory } = layout;
    const countsVoices = memory.globals.has("voiceNumber");
    const readOpcode = isOneStream
      ? ["xor eax, eax", "lodsb"]
      : ["pop ecx", "movzx eax, byte [ecx]", "inc ecx", "push ecx"];
    const eachVoice = asm`
      ${!prefix && globals.plan.job.native?.tails && [...readOpcode, ...this.skipIfSilent(isOneStream ? "esp+4" : "esp+12")]}
      mov edi, kept ; the stack of signals lies under it
      lea ebx, [ebp+${voice.blocksStart}]
      .${prefix}unit:
      ${readOpcode}
      shr eax, 1
      je .${prefix}voice_done
      ${this.unit()}
      jmp .${prefix}unit
      .${prefix}voice_done:
      add ebp, ${voice.voiceBytes}
      ${countsVoices && "inc dword [voiceNumber]"}`;
    const start = asm`
      mov ebp, voices
      ${keptCellsOf(this.patch, layout.codes) > 0 && `mov edx, kept+${memory.cellBytes * keptOffset(globals.plan)}`}
      mov esi, ${prefix}operands
      ${countsVoices && "and dword [voiceNumber], 0"}`;
    if (isOneStream) {
      return asm`
        ${start}
        .${prefix}instrument:
        ${readOpcode}
        test eax, eax
        je .${prefix}frame_done
        .${prefix}voice:
        push eax
        push esi
        ${eachVoice}
        pop ecx
        pop eax
        dec eax
        je .${prefix}instrument
        mov esi, ecx
        jmp .${prefix}voice
        .${prefix}frame_done:`;
    }
    return asm`
      ${start}
      push ${prefix}opcodes
      .${prefix}instrument:
      ${readOpcode}
      pop ecx
      test eax, eax
      je .${prefix}frame_done
      .${prefix}voice:
      push eax
      push esi
      push ecx
      push ecx
      ${eachVoice}
      pop ebx
      pop ecx
      pop edi
      pop eax
      push ebx
      dec eax
      je .${prefix}instrument
      pop ebx
      mov esi, edi
      jmp .${prefix}voice
      .${prefix}frame_done:`;
  }

  /**
   * Skips a voice that has been released for longer than the tail in eax, unless that is 0. An instrument's last voice
   * always runs, since it has to move the streams on. `voicesLeft` is the address of their count.
   */
  private skipIfSilent(voicesLeft: string): string[] {
    const { memory, voice } = this.layout;
    const gate = memory.cellBytes * storedVoiceFields(this.globals).indexOf("gate");
    return asm`
      cmp dword [${plus("ebp", gate)}], 1
      adc dword [ebp+${voice.ageStart}], 0
      cmp dword [${voicesLeft}], 1
      je .voice_runs
      shl eax, ${TAIL_SHIFT}
      dec eax
      cmp eax, [ebp+${voice.ageStart}]
      jb .voice_done
      .voice_runs:`;
  }

  /** Runs the unit whose number is in eax, twice if the carry is set. Each byte of its slots becomes an integer and a parameter. */
  private unit(): string[] {
    const { prefix } = this;
    const { parametersStart, integersStart, portsStart, blockBytes } = this.layout.voice;
    const [integer, port] = [`dword [${plus("ebp+ecx*4", integersStart)}]`, `dword [${plus("ebx+ecx*4", portsStart)}]`];
    return asm`
      sbb ecx, ecx
      neg ecx
      mov ${variableAt("isStereo")}, ecx
      push dword [unit_routines+eax*4-4]
      movzx ecx, byte [slot_bytes+eax-1]
      jecxz .${prefix}run
      .${prefix}slot:
      xor eax, eax
      lodsb
      mov ${integer}, eax
      fild ${integer}
      push ${dwordsOf(1 / FULL, "f32")[0]} ; ${1 / FULL}
      fmul dword [esp]
      pop eax
      fadd ${port}
      fstp dword [${plus("ebp+ecx*4", parametersStart)}]
      and ${port}, 0
      loop .${prefix}slot
      .${prefix}run:
      mov ecx, ${variableAt("isStereo")}
      .${prefix}side:
      mov ${variableAt("runsLeft")}, ecx
      call dword [esp]
      add ebx, ${blockBytes}
      mov ecx, ${variableAt("runsLeft")}
      dec ecx
      je .${prefix}side
      pop eax`;
  }
}
