// x86 players: their files after Crinkler beside Sointu's, and how fast and how well they play whole songs.

import { execSync } from "node:child_process";
import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { type PackOptions, type Program, pack, SAMPLE_RATE } from "../../src/index.ts";
import { loadFile } from "../../src/node/index.ts";
import { compareSpectrum } from "../compare/bands.ts";
import { demand } from "./sizes.ts";
import { filesIn, geometricMean, inScratchFolder, printRow } from "./table.ts";

/** Its 386 player at commit 8ea9d3a, linked with the same entry and flags. */
const SOINTU_BYTES = {
  ...{ "2006": 1724, "21": 1915, attractor: 2384, aurora_florae: 2065, delta: 2286 },
  ...{ farbflausch: 2153, finspired: 1722, physics_girl_st: 1608, radiant: 1957 },
};
const INSTRUMENT_PROGRAMS = ["bob", "k88-orchestra", "k88-swarm", "modnet", "weather"];
const LIMITS = { meanRatio: 1.1, programBytes: 4095 };
const CRINKLER_FLAGS = "/ENTRY:main /SUBSYSTEM:WINDOWS /COMPMODE:SLOW /NODEFAULTLIB /UNSAFEIMPORT";
/** Under Wine, Crinkler now and then crashes. */
const LINK_ATTEMPTS = 4;

/** It only renders the song. */
const ENTRY = `
  extern _su_render_song@4
  global _main, _syncBuf
  section .text code align=1
  _main: push buffer
  call _su_render_song@4
  ret
  section .bss bss
  buffer resb 70000000
  _syncBuf resb 1000000`;

const HOST = `
  #include <stdio.h>
  #include "song.h"
  SUsample audio[SU_BUFFER_LENGTH];
  #ifdef SU_SYNC
  float syncBuf[SU_SYNCBUFFER_LENGTH];
  #endif
  int main(void) { su_render_song(audio); return !fwrite(audio, sizeof audio, 1, stdout); }`;

/** Returns the size of the file, and what the model made of the player alone. */
async function linked(
  program: Program,
  crinkler: string,
  options?: PackOptions,
): Promise<[file: number, model: number]> {
  const { bytes, size } = await pack(program, { ...options, format: "asm" });
  return inScratchFolder((cwd) => {
    writeFileSync(join(cwd, "song.asm"), bytes);
    writeFileSync(join(cwd, "entry.asm"), ENTRY);
    execSync("nasm -f win32 song.asm && nasm -f win32 entry.asm", { cwd });
    const file = join(cwd, "song.exe");
    for (let attempt = 1; !existsSync(file) || !statSync(file).size; attempt++) {
      try {
        execSync(`${crinkler} ${CRINKLER_FLAGS} /OUT:song.exe entry.obj song.obj`, { cwd, stdio: "pipe" });
      } catch (error) {
        if (attempt >= LINK_ATTEMPTS) throw error;
      }
      if (attempt > LINK_ATTEMPTS) throw new Error("Crinkler wrote no file");
    }
    return [statSync(file).size, size];
  });
}

export async function benchCrinkler({ songs, crinkler }: { songs: string; crinkler?: string }): Promise<void> {
  if (!crinkler) throw new Error("give --crinkler the command that runs Crinkler, with kernel32.lib");
  printRow("bytes", ["Sointu", ".exe", "ratio", "model"]);
  const ratios: number[] = [];
  for (const [name, theirs] of Object.entries(SOINTU_BYTES)) {
    const [ours, model] = await linked(loadFile(join(songs, `${name}.yml`)).program, crinkler);
    ratios.push(ours / theirs);
    printRow(name, [String(theirs), String(ours), (ours / theirs).toFixed(3), String(model)]);
  }
  printRow("geometric mean", ["", "", geometricMean(ratios).toFixed(3)]);
  demand(geometricMean(ratios) <= LIMITS.meanRatio, "the mean is too high");
  for (const name of [...INSTRUMENT_PROGRAMS, "chrysalis"]) {
    const [ours, model] = await linked(loadFile(`programs/${name}.iasm`).program, crinkler, { seconds: 60 });
    printRow(name, ["", String(ours), "", String(model)]);
    demand(ours <= LIMITS.programBytes || !INSTRUMENT_PROGRAMS.includes(name), "the file is too large");
  }
}

/** At effort 0, since the search hardly changes a player's work. The time includes writing the audio to a file. */
export async function benchX86({ songs }: { songs: string }): Promise<void> {
  printRow("x86 player", ["× real time", "band levels"]);
  for (const file of filesIn(songs, ".yml")) {
    const name = basename(file, ".yml");
    const { bytes, header = "" } = await pack(loadFile(file).program, { format: "asm", effort: 0 });
    await inScratchFolder((cwd) => {
      for (const [path, text] of Object.entries({ "song.asm": bytes, "song.h": header, "host.c": HOST }))
        writeFileSync(join(cwd, path), text);
      execSync("nasm -f elf32 song.asm && gcc -m32 -no-pie host.c song.o -o song", { cwd });
      const start = performance.now();
      execSync("./song > audio", { cwd });
      const seconds = (performance.now() - start) / 1000;
      const audio = new Float32Array(new Uint8Array(readFileSync(join(cwd, "audio"))).buffer);
      const { ok, text } = compareSpectrum(audio, JSON.parse(readFileSync(join(songs, `${name}.levels.json`), "utf8")));
      const speed = audio.length / 2 / SAMPLE_RATE / seconds;
      printRow(name, [speed.toFixed(2), ok ? "match" : "differ"]);
      demand(ok, text);
      demand(speed > 1, "slower than real time");
    });
  }
}
