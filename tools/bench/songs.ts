// Times whole `instar render` processes on Sointu's songs, and a peer in turn with each.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { printRow } from "./table.ts";

const REPORT_MEMORY = 'data:text/javascript,process.on("exit",()=>console.error("rss",process.resourceUsage().maxRSS))';
export const ONE_CORE = spawnSync("taskset", ["-c", "0", "true"]).status === 0 ? ["taskset", "-c", "0"] : [];

function timed(words: readonly string[]): { seconds: number; stderr: string } {
  const [command, ...rest] = [...ONE_CORE, ...words];
  const started = performance.now();
  const { status, stderr } = spawnSync(command, rest, { encoding: "utf8" });
  if (status !== 0) throw new Error(`${words.join(" ")} failed:\n${stderr}`);
  return { seconds: (performance.now() - started) / 1000, stderr };
}

function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

function benchSong(input: string, output: string, peer?: string): number[] {
  const ours = timed([
    process.execPath,
    "--import",
    REPORT_MEMORY,
    "dist/bin/instar.js",
    "render",
    input,
    "-o",
    output,
  ]);
  const theirs = peer ? timed(["sh", "-c", `${peer} "$1" "$2"`, "peer", input, output]) : undefined;
  const length = Number(/length ([\d.]+) s/.exec(ours.stderr)?.[1]);
  const megabytes = Number(/rss (\d+)/.exec(ours.stderr)?.[1]) / 1024;
  const speeds = [length / ours.seconds, ...(theirs ? [length / theirs.seconds, theirs.seconds / ours.seconds] : [])];
  printRow(basename(input, ".yml"), [length, megabytes, ...speeds]);
  return speeds;
}

export function benchSongs({ songs, peer }: { songs: string; peer?: string }): void {
  const scratch = mkdtempSync(join(tmpdir(), "instar-bench-"));
  printRow("song", ["seconds", "peak MB", "× real time", ...(peer ? ["peer's", "ratio"] : [])]);
  try {
    const files = readdirSync(songs).filter((file) => file.endsWith(".yml"));
    const rows = files.map((file) => benchSong(join(songs, file), join(scratch, "out.wav"), peer));
    printRow("geometric mean", ["", "", ...rows[0].map((_, column) => geometricMean(rows.map((row) => row[column])))]);
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
