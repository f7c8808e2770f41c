// Assembles x86 players as elf32, links them with a small host, and runs them.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Choices } from "../../src/pack/plan/choices.ts";
import { jobFor } from "../../src/pack/plan/job.ts";
import { syncCountOf } from "../../src/pack/x86/header.ts";
import { layOutPlayer } from "../../src/pack/x86/player/layout.ts";
import { writeCode } from "../../src/pack/x86/player/player.ts";
import { nasmSource } from "../../src/pack/x86/source.ts";
import { translateForX86 } from "../../src/pack/x86/unit-routine.ts";
import { RandomChoices } from "./packed.ts";
import { randomSource } from "./random-program.ts";

export function inFolder(action) {
  const folder = mkdtempSync(join(tmpdir(), "instar-x86-"));
  try {
    return action(
      (name) => join(folder, name),
      (command, ...words) => execFileSync(command, words, { cwd: folder, maxBuffer: 2 ** 30, timeout: 200_000 }),
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** A player that is written once, with no search. With a seed, every choice is made at random, and some remember their powers. */
export function writePlayer(program, options = {}, seed = undefined) {
  const job = jobFor(program, { ...options, format: "asm" });
  if (seed % 3 === 0) job.native.remembersPowers = true;
  const choices = seed === undefined ? new Choices() : new RandomChoices(randomSource(seed));
  const layout = layOutPlayer(translateForX86(job, choices), choices);
  const code = writeCode(layout, choices);
  return { job, layout, code, source: nasmSource(layout, code) };
}

/** It needs no C library, which makes it quick to link. It ends with 1 if the player leaves anything on the x87's stack. */
function host(audioBytes, syncBytes) {
  return `
    global _start, syncBuf
    extern su_render_song
    section .bss
    audio: resb ${audioBytes}
    syncBuf: resb ${syncBytes}
    section .text
    _start: push audio
    call su_render_song
    mov eax, 4
    mov ebx, 1
    mov ecx, audio
    mov edx, ${audioBytes + syncBytes}
    int 0x80
    fnstsw ax
    test ax, 0x3840
    setnz bl
    mov eax, 1
    int 0x80`;
}

/** What `su_render_song` writes, as floats. */
export function runPlayer({ job, source }) {
  const { frames } = job.native;
  const syncs = syncCountOf(job) * Math.ceil(frames / 256);
  return inFolder((path, run) => {
    writeFileSync(path("song.asm"), source);
    writeFileSync(path("host.asm"), host(8 * frames, 4 * syncs));
    for (const name of ["song", "host"]) run("nasm", "-Werror", "-f", "elf32", `${name}.asm`);
    run("ld", "-m", "elf_i386", "-z", "noexecstack", "-o", "song", "song.o", "host.o");
    run("sh", "-c", "exec ./song > output");
    const all = new Float32Array(new Uint8Array(readFileSync(path("output"))).buffer);
    return { audio: all.subarray(0, 2 * frames), syncs: all.subarray(2 * frames) };
  });
}

export function playX86(program, options, seed) {
  return runPlayer(writePlayer(program, options, seed)).audio;
}
