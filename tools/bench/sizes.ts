// Packed players: their sizes beside Sointu's, and how fast and how well they play whole songs.

import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { runInNewContext } from "node:vm";
import { pack, SAMPLE_RATE } from "../../src/index.ts";
import { loadFile } from "../../src/node/index.ts";
import { compareSpectrum } from "../compare/bands.ts";
import { filesIn, geometricMean, inScratchFolder, printRow } from "./table.ts";

/** Its WebAssembly player with the song, at commit 8ea9d3a, as raw deflate by zopfli. It cannot build the other two. */
const SOINTU_BYTES = {
  "2006": 1857,
  "21": 2139,
  aurora_florae: 2340,
  delta: 2477,
  farbflausch: 2232,
  finspired: 1873,
  lenveloppe: 1961,
  physics_girl_st: 1739,
  radiant: 2158,
};
const LIMITS = { meanRatio: 0.8, songRatio: 0.9, packingSeconds: 20, pageExtraBytes: 400, chrysalisBytes: 4096 };

async function withCpuSeconds<Result>(action: () => Result): Promise<[Awaited<Result>, number]> {
  const before = process.cpuUsage();
  const result = await action();
  const { user, system } = process.cpuUsage(before);
  return [result, (user + system) / 1e6];
}

function deflatedSize(bytes: Uint8Array): Promise<number> {
  return inScratchFolder((scratch) => {
    writeFileSync(join(scratch, "song.js"), bytes);
    return execFileSync("zopfli", ["--deflate", "-c", join(scratch, "song.js")]).length;
  });
}

export function demand(isMet: boolean, miss: string): void {
  if (isMet) return;
  console.log(`MISSED: ${miss}`);
  process.exitCode = 1;
}

export async function benchSizes({ songs }: { songs: string }): Promise<void> {
  printRow("bytes", ["Sointu", "deflated .js", "ratio", ".html", "CPU s"]);
  const ratios: number[] = [];
  for (const [name, theirs] of Object.entries(SOINTU_BYTES)) {
    const { program } = loadFile(join(songs, `${name}.yml`));
    const [script, seconds] = await withCpuSeconds(() => pack(program));
    const [ours, page] = [await deflatedSize(script.bytes), (await pack(program, { format: "html" })).size];
    ratios.push(ours / theirs);
    printRow(name, [String(theirs), String(ours), (ours / theirs).toFixed(3), String(page), seconds]);
    demand(ours / theirs <= LIMITS.songRatio, "too near the size of Sointu's");
    demand(page <= ours + LIMITS.pageExtraBytes, "the page adds too much");
    demand(seconds < LIMITS.packingSeconds, "packing is too slow");
  }
  const mean = geometricMean(ratios);
  printRow("geometric mean", ["", "", mean.toFixed(3)]);
  demand(mean <= LIMITS.meanRatio, "the mean is too high");

  const { program } = loadFile("programs/chrysalis.iasm");
  const [{ size }, seconds] = await withCpuSeconds(() => pack(program, { format: "html" }));
  printRow("chrysalis", ["", "", "", String(size), seconds]);
  demand(size <= LIMITS.chrysalisBytes, "the page is too large");
}

/** At effort 0, since the search changes a player's spelling and hardly its work. */
export async function benchPacked({ songs }: { songs: string }): Promise<void> {
  printRow("× real time", ["default", "--fast", "its bytes"]);
  for (const file of filesIn(songs, ".yml")) {
    const name = basename(file, ".yml");
    const { program } = loadFile(file);
    const levels = JSON.parse(readFileSync(join(songs, `${name}.levels.json`), "utf8"));
    const play = async (fast: boolean): Promise<{ speed: number; size: number }> => {
      const { bytes, size } = await pack(program, { effort: 0, fast });
      const [audio, seconds] = await withCpuSeconds(() => runInNewContext(new TextDecoder().decode(bytes)));
      const { ok, text } = compareSpectrum(audio, levels);
      demand(ok, `${name}${fast ? " with --fast" : ""} differs from Sointu's render: ${text}`);
      return { speed: audio.length / 2 / SAMPLE_RATE / seconds, size };
    };
    const [small, fast] = [await play(false), await play(true)];
    printRow(name, [small.speed.toFixed(2), fast.speed, String(fast.size)]);
    demand(small.speed > 1, "slower than real time");
  }
}
