// Times whole `instar render` processes on Sointu's songs, and a peer beside them if one is given.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { basename, join } from "node:path";
import { Command } from "commander";

const REPORT_MEMORY = 'data:text/javascript,process.on("exit",()=>console.error("rss",process.resourceUsage().maxRSS))';
const ONE_CORE = spawnSync("taskset", ["-c", "0", "true"]).status === 0 ? ["taskset", "-c", "0"] : [];

const { songs, peer } = new Command("npm run bench --")
  .option("--songs <folder>", "where the .yml files are", "../shared/data/sointu/songs")
  .option("--peer <command>", "another renderer, run as COMMAND IN OUT")
  .parse()
  .opts<{ songs: string; peer?: string }>();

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

function printRow(name: string, cells: readonly (number | string | undefined)[]): void {
  const texts = cells.map((cell) => (typeof cell === "number" ? cell.toFixed(1) : (cell ?? "")).padStart(12));
  console.log(name.padEnd(18) + texts.join(""));
}

const scratch = mkdtempSync(join(tmpdir(), "instar-bench-"));
const output = join(scratch, "out.wav");
console.log(`${cpus()[0].model}, Node ${process.version}, ${ONE_CORE.length ? "one core" : "not pinned to a core"}`);
printRow("song", ["seconds", "peak MB", "× real time", ...(peer ? ["peer's", "ratio"] : [])]);
try {
  const rows = readdirSync(songs)
    .filter((file) => file.endsWith(".yml"))
    .map((file) => {
      const input = join(songs, file);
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
      const speeds = [
        length / ours.seconds,
        ...(theirs ? [length / theirs.seconds, theirs.seconds / ours.seconds] : []),
      ];
      printRow(basename(file, ".yml"), [length, megabytes, ...speeds]);
      return speeds;
    });
  printRow("geometric mean", ["", "", ...rows[0].map((_, column) => geometricMean(rows.map((row) => row[column])))]);
} finally {
  rmSync(scratch, { recursive: true });
}
