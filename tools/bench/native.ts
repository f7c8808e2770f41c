// The C export beside the WebAssembly engine, on the same seconds of each piece. Neither time includes compiling.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join, parse } from "node:path";
import { createPlayer, exportC } from "../../src/index.ts";
import { loadFile } from "../../src/node/index.ts";
import { columnMedians, filesIn, inScratchFolder, printRow, timePlaying } from "./table.ts";

const SECONDS = 30;
const ROUNDS = 7;
/** A bank is rendered before the clock starts, as it is for the engine. */
const TIMER = `
#include <stdio.h>
#include <time.h>
int main(void) {
  static instar_state state;
  static float second[2 * INSTAR_SAMPLE_RATE];
  instar_init(&state, INSTAR_SEED);
  const clock_t started = clock();
  for (size_t left = ${SECONDS} * INSTAR_SAMPLE_RATE; left;) {
    left -= instar_render(&state, second, left < INSTAR_SAMPLE_RATE ? left : INSTAR_SAMPLE_RATE);
  }
  printf("%f", (double)(clock() - started) / CLOCKS_PER_SEC);
}`;

function benchPiece(path: string, scratch: string): void {
  const { program } = loadFile(path);
  const [source, binary] = [join(scratch, "piece.c"), join(scratch, "piece")];
  writeFileSync(source, exportC(program) + TIMER);
  execFileSync("gcc", ["-std=c99", "-O3", source, "-o", binary, "-lm"]);
  const rounds = Array.from({ length: ROUNDS }, () => {
    const native = Number(execFileSync(binary, { encoding: "utf8" }));
    const engine = timePlaying(createPlayer(program), SECONDS);
    return [SECONDS / engine, SECONDS / native, engine / native];
  });
  printRow(
    parse(path).name,
    columnMedians(rounds).map((figure) => figure.toFixed(2)),
  );
}

export function benchNative({ songs, patches }: { songs: string; patches: string }): Promise<void> {
  printRow("× real time", ["WebAssembly", "gcc -O3", "ratio"]);
  return inScratchFolder((scratch) => {
    for (const path of [...filesIn(patches, ".iasm"), ...filesIn("programs", ".iasm"), ...filesIn(songs, ".yml")])
      benchPiece(path, scratch);
  });
}
