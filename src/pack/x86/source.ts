// A player as a file for NASM, for `-f win32` and for `-f elf32`.

import { GM_DLS_WORDS } from "../plan/sounds.ts";
import { definitionsOf } from "./header.ts";
import type { DataSection } from "./player/data.ts";
import { asm } from "./player/frame.ts";
import type { PlayerLayout } from "./player/layout.ts";
import { type CodeStretch, reservations } from "./player/player.ts";
import { soundSections } from "./player/sounds.ts";

const BYTES_IN_A_LINE = 32;
/** Addresses that end in a byte of 0 compress better. */
export const MEMORY_ALIGNMENT = 256;

/** Text that a user wrote, as a comment. A backslash at its end would join the next line to it. */
function comment(text: string): string {
  return `; ${text.replace(/[^ -[\]-~]/g, "?")}`;
}

function indented(lines: readonly string[]): string[] {
  return lines.map((line) => (/^(%|;|section|\S+:$)/.test(line) || !line ? line : `        ${line}`));
}

function dataLines({ label, stretches }: DataSection): string[] {
  const rows = (bytes: readonly number[]): string[] =>
    Array.from(
      { length: Math.ceil(bytes.length / BYTES_IN_A_LINE) },
      (_, row) => `db ${bytes.slice(row * BYTES_IN_A_LINE, (row + 1) * BYTES_IN_A_LINE)}`,
    );
  const lines = stretches.flatMap(({ name, bytes }) => (bytes.length ? [comment(name), ...rows(bytes)] : []));
  return ["", `DATA ${label}`, `${label}:`, ...lines];
}

/** Windows finds the file from its system folder. The table is also lent to both calls for what they write back. */
const GM_DLS_LOADER = asm`
  %ifidn __OUTPUT_FORMAT__, win32
  extern __imp__OpenFile@12, __imp__ReadFile@20
  %define SU_LOAD_GMDLS
  global _su_load_gmdls@0
  CODE gm_dls
  _su_load_gmdls@0:
  push 0
  push su_sample_table
  push ${2 * GM_DLS_WORDS}
  push su_sample_table
  push 0
  push su_sample_table
  push gm_dls_path
  call [__imp__OpenFile@12]
  push eax
  call [__imp__ReadFile@20]
  ret
  DATA gm_dls_path
  gm_dls_path:
  db "drivers/gm.dls", 0
  %endif`;

/** The names that an intro sees, each with what 32-bit Windows adds to it. */
function publicNames(layout: PlayerLayout): { name: string; suffix: string; linkage: string }[] {
  const { job } = layout.translation.globals.plan;
  const names = [
    job.native?.frames !== undefined && { name: "su_render_song", suffix: "@4", linkage: "global" },
    job.native?.hasBlocks && { name: "su_render_block", suffix: "@8", linkage: "global" },
    job.loadsSamples && { name: "su_sample_table", suffix: "", linkage: "global" },
    layout.memory.globals.has("machine.syncCount") && { name: "syncBuf", suffix: "", linkage: "extern" },
  ];
  return names.flatMap((each) => each || []);
}

export function nasmSource(layout: PlayerLayout, code: readonly CodeStretch[]): string {
  const { job, patches } = layout.translation.globals.plan;
  const names = publicNames(layout);
  const title = patches.at(-1)?.program.names?.title;
  const head = asm`
    ${title && comment(title)}
    ; Made by instar pack. Assemble it with nasm -f win32 or nasm -f elf32.
    ; An intro in assembly can also %include it, and then has these constants.
    ${definitionsOf(job).map((definition) => `%define ${definition}`)}
    bits 32
    %ifidn __OUTPUT_FORMAT__, win32
    ${names.map(({ name, suffix }) => `%define ${name} _${name}${suffix}`)}
    %macro CODE 1
    section %1_code code align=1
    %endmacro
    %macro DATA 1
    section %1_data data align=1
    %endmacro
    section .memory bss align=${MEMORY_ALIGNMENT}
    %else
    %macro CODE 1
    section .text.%1 progbits alloc exec nowrite align=1
    %endmacro
    %macro DATA 1
    section .rodata.%1 progbits alloc noexec nowrite align=1
    %endmacro
    section .note.GNU-stack noalloc noexec nowrite progbits
    section .bss.memory nobits alloc noexec write align=${MEMORY_ALIGNMENT}
    %endif
    ${names.map(({ name, linkage }) => `${linkage} ${name}`)}`;
  const lines = [
    ...head,
    "",
    ...reservations(layout).flatMap(({ label, bytes }) => [`${label}:`, ...(bytes ? [`resb ${bytes}`] : [])]),
    "",
    "CODE player",
    ...code.flatMap((stretch) => (stretch.lines.length ? [...stretch.lines, ""] : [])),
    ...(job.loadsSamples ? GM_DLS_LOADER : []),
    ...[...layout.sections, ...soundSections(job)].flatMap(dataLines),
  ];
  return `${indented(lines).join("\n")}\n`;
}
