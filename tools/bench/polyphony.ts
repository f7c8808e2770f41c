// Many voices at once, beside Faust and FluidSynth. Each figure is the median of rounds that take turns with the peer.
import { execFileSync, spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join, parse } from "node:path";
import { assemble, createPlayer, SAMPLE_RATE } from "../../src/index.ts";
import { loadFile } from "../../src/node/index.ts";
import { ONE_CORE } from "./songs.ts";
import { columnMedians, filesIn, inScratchFolder, median, printRow, timePlaying } from "./table.ts";

const ROUNDS = 5;
const SECONDS = 8;
const FAUST_MODES = [[], ["-vec"]];

const FAUST_HOST = `
#include <cstdio>
#include <ctime>
#include <faust/dsp/dsp.h>
#include <faust/gui/meta.h>
#include <faust/gui/UI.h>
#include "patch.h"
int main() {
  static mydsp patch;
  static float left[512], right[512], *sides[] = {left, right};
  patch.init(${SAMPLE_RATE});
  const clock_t started = clock();
  for (int done = 0; done < ${SECONDS * SAMPLE_RATE}; done += 512) patch.compute(512, nullptr, sides);
  printf("%f %f", double(clock() - started) / CLOCKS_PER_SEC, left[0]);
}`;

function buildFaust(path: string, mode: readonly string[], folder: string): string {
  const [host, binary] = [join(folder, "host.cpp"), join(folder, `patch${mode.join("")}`)];
  execFileSync("faust", [...mode, path, "-o", join(folder, "patch.h")]);
  writeFileSync(host, FAUST_HOST);
  execFileSync("g++", ["-O3", "-march=native", "-ffast-math", host, "-o", binary]);
  return binary;
}

/** `patches` has each patch twice, as NAME.iasm and NAME.dsp. */
export function benchFaust({ patches }: { patches: string }): Promise<void> {
  printRow("× real time", ["Instar", "Faust", "Faust -vec", "ratio"]);
  return inScratchFolder((folder) => {
    for (const path of filesIn(patches, ".dsp")) {
      const binaries = FAUST_MODES.map((mode) => buildFaust(path, mode, folder));
      const player = createPlayer(loadFile(path.replace(/dsp$/, "iasm")).program);
      timePlaying(player, 1);
      const rounds = Array.from({ length: ROUNDS }, () => {
        const ours = timePlaying(player, SECONDS);
        const theirs = binaries.map((binary) => Number.parseFloat(execFileSync(binary, { encoding: "utf8" })));
        return [...[ours, ...theirs].map((seconds) => SECONDS / seconds), Math.min(...theirs) / ours];
      });
      printRow(
        parse(path).name,
        columnMedians(rounds).map((figure) => figure.toFixed(2)),
      );
    }
  });
}

/** User and system time together, as the shell reports them for its children. */
function processorSeconds(words: readonly string[]): number {
  const { status, stdout, stderr } = spawnSync("bash", ["-c", '"$@" >&2 && times', "bench", ...ONE_CORE, ...words], {
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(`${words.join(" ")} failed:\n${stderr}`);
  const times = [...stdout.matchAll(/(\d+)m([\d.]+)s/g)].slice(-2);
  return times.reduce((sum, [, minutes, seconds]) => sum + 60 * Number(minutes) + Number(seconds), 0);
}

/** Every fourth file of the folder is timed. */
export function benchFluidSynth({ midi, soundfont }: { midi: string; soundfont: string }): Promise<void> {
  printRow("processor seconds", ["Instar", "FluidSynth", "ratio"]);
  return inScratchFolder((folder) => {
    const output = join(folder, "out.wav");
    for (const path of filesIn(midi, ".mid").filter((_, index) => index % 4 === 0)) {
      const rounds = Array.from({ length: 3 }, () => {
        const ours = processorSeconds([process.execPath, "dist/bin/instar.js", "render", path, "-o", output]);
        const theirs = processorSeconds(["fluidsynth", "-niq", "-r", `${SAMPLE_RATE}`, "-F", output, soundfont, path]);
        return [ours, theirs, ours / theirs];
      });
      printRow(
        parse(path).name.slice(0, 17),
        columnMedians(rounds).map((figure) => figure.toFixed(2)),
      );
    }
  });
}

export function benchEightVoices(): void {
  printRow("eight voices", ["× real time"]);
  for (const macro of ["bob", "k88_swarm", "k88_orchestra", "modnet", "weather"]) {
    const player = createPlayer(assemble(`.include "cocoon"\n.instrument all voices=8\n${macro}\nout.s\n.end`).program);
    timePlaying(player, 1);
    printRow(macro, [1 / median(Array.from({ length: ROUNDS }, () => timePlaying(player, 1)))]);
  }
}
