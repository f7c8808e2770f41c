// What it costs to be refused at each limit, and how the cost of a song grows below them.
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { dump, load } from "js-yaml";
import { EXCESSES, runCapped } from "./excesses.ts";
import { filesIn, inScratchFolder, printRow, reportMiss } from "./table.ts";

interface SointuSong {
  readonly patch: { units: { id?: number; parameters?: { target?: number } }[] }[];
  readonly score: { length: number; tracks: { numvoices: number; order: number[] }[] };
}

const LONGEST_REFUSAL_SECONDS = 8;
const SIZES = [1, 5, 10];
const IDS_PER_COPY = 100_000;

/** Copies of a song that play at once, each with its own ids for sends. */
function widened(song: SointuSong, times: number): SointuSong {
  const copies = Array.from({ length: times }, (_, index) => {
    const copy = structuredClone(song);
    for (const unit of copy.patch.flatMap(({ units }) => units)) {
      if (unit.id) unit.id += index * IDS_PER_COPY;
      if (unit.parameters?.target) unit.parameters.target += index * IDS_PER_COPY;
    }
    return copy;
  });
  const tracks = copies.flatMap(({ score }) => score.tracks);
  return { ...song, patch: copies.flatMap(({ patch }) => patch), score: { ...song.score, tracks } };
}

function lengthened(song: SointuSong, times: number): SointuSong {
  const { length } = song.score;
  const tracks = song.score.tracks.map((track) => ({
    ...track,
    order: Array.from({ length: length * times }, (_, index) => track.order[index % length] ?? -1),
  }));
  return { ...song, score: { ...song.score, length: length * times, tracks } };
}

function costOf(folder: string, words: readonly string[], wantedStatus: number): (string | number)[] {
  const { status, stderr, cpuSeconds, megabytes } = runCapped(folder, words, { cpuSeconds: 600, megabytes: 2000 });
  if (status !== wantedStatus) throw new Error(`${words.join(" ")} ended with ${status}:\n${stderr}`);
  return [cpuSeconds.toFixed(2), megabytes];
}

async function benchRefusals(): Promise<void> {
  printRow("past the limit on", ["CPU seconds", "peak MB"]);
  for (const [limit, excesses] of Object.entries(EXCESSES)) {
    for (const [name, write] of Object.entries(excesses)) {
      const cost = await inScratchFolder((folder) => costOf(folder, ["render", ...write(folder), "-o", "out.wav"], 1));
      printRow(limit, [...cost, `  ${name}`.padEnd(12)]);
      if (Number(cost[0]) > LONGEST_REFUSAL_SECONDS) reportMiss("the refusal is too slow");
    }
  }
}

async function benchLargeSongs(songs: string): Promise<void> {
  const [largest] = filesIn(songs, ".yml").sort((a, b) => statSync(b).size - statSync(a).size);
  if (!largest) return;
  const song = load(readFileSync(largest, "utf8")) as SointuSong;
  const commands = ["import song.yml -o song.iasm", "asm song.iasm -o song.ibc", "render song.ibc -o /dev/null"];
  console.log();
  printRow(
    basename(largest),
    commands.flatMap((command) => [`${command.split(" ")[0]}, s`, "peak MB"]),
  );
  for (const [name, grow] of Object.entries({ "as wide": widened, "as long": lengthened })) {
    for (const times of SIZES) {
      await inScratchFolder((folder) => {
        writeFileSync(join(folder, "song.yml"), dump(grow(song, times), { flowLevel: 4, noRefs: true }));
        printRow(
          `${times} × ${name}`,
          commands.flatMap((command) => costOf(folder, command.split(" "), 0)),
        );
      });
    }
  }
}

export async function benchLimits({ songs }: { songs: string }): Promise<void> {
  await benchRefusals();
  await benchLargeSongs(songs);
}
