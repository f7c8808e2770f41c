// Times whole `instar render` processes on Sointu's songs, and a peer in turn with each.
import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join, parse } from "node:path";
import { columnMedians, filesIn, geometricMean, inScratchFolder, median, printRow } from "./table.ts";

const REPORT_MEMORY = 'data:text/javascript,process.on("exit",()=>console.error("rss",process.resourceUsage().maxRSS))';
export const ONE_CORE = spawnSync("taskset", ["-c", "0", "true"]).status === 0 ? ["taskset", "-c", "0"] : [];

const ROUNDS = 5;
const RENDER = ["dist/bin/instar.js", "render"];

/** Nothing else is passed on, since a variable can make Node load certificates or modules before it starts. */
const ENVIRONMENT = { PATH: process.env.PATH };

/** Each run writes a new file, because replacing one makes some file systems wait for the disk. */
function timed(words: readonly string[], output: string, pinning = ONE_CORE): { seconds: number; stderr: string } {
  const [command, ...rest] = [...pinning, ...words];
  rmSync(output, { force: true });
  const started = performance.now();
  const { status, stderr } = spawnSync(command, rest, { encoding: "utf8", env: ENVIRONMENT });
  if (status !== 0) throw new Error(`${words.join(" ")} failed:\n${stderr}`);
  return { seconds: (performance.now() - started) / 1000, stderr };
}

function benchSong(input: string, output: string, peer?: string): number[] {
  const rounds = Array.from({ length: ROUNDS }, () => {
    const ours = timed([process.execPath, "--import", REPORT_MEMORY, ...RENDER, input, "-o", output], output);
    const theirs = peer ? timed(["sh", "-c", `${peer} "$1" "$2"`, "peer", input, output], output) : undefined;
    const length = Number(/length ([\d.]+) s/.exec(ours.stderr)?.[1]);
    const megabytes = Number(/rss (\d+)/.exec(ours.stderr)?.[1]) / 1024;
    const compared = theirs ? [length / theirs.seconds, theirs.seconds / ours.seconds] : [];
    return [length, megabytes, length / ours.seconds, ...compared];
  });
  const [length, megabytes, ...speeds] = columnMedians(rounds);
  printRow(parse(input).name, [length, megabytes, ...speeds.map((speed) => speed.toFixed(2))]);
  return speeds;
}

function withScratchFile(action: (path: string) => void): Promise<void> {
  return inScratchFolder((folder) => action(join(folder, "out.wav")));
}

export function benchSongs({ songs, peer }: { songs: string; peer?: string }): Promise<void> {
  printRow("song", ["seconds", "peak MB", "× real time", ...(peer ? ["peer's", "ratio"] : [])]);
  return withScratchFile((output) => {
    const rows = filesIn(songs, ".yml").map((path) => benchSong(path, output, peer));
    printRow("geometric mean", [
      "",
      "",
      ...rows[0].map((_, column) => geometricMean(rows.map((row) => row[column])).toFixed(2)),
    ]);
  });
}

export function benchPrograms(): Promise<void> {
  printRow("program", ["seconds", "peak MB", "× real time"]);
  return withScratchFile((output) => {
    for (const path of filesIn("programs", ".iasm")) benchSong(path, output);
  });
}

/** None of these is pinned. Two whole renders side by side show what the machine's second core is worth just then. */
export function benchProcesses({ songs }: { songs: string }): Promise<void> {
  printRow("song", ["1 s takes", "2 threads ×", "2 renders ×"]);
  return withScratchFile((output) => {
    for (const path of filesIn(songs, ".yml")) {
      const render = [process.execPath, ...RENDER, path];
      const secondsWith = (flag: string): number => timed([...render, "-o", output, flag], output, []).seconds;
      const startUp = median(Array.from({ length: 5 }, () => secondsWith("--seconds=1")));
      const rounds = Array.from({ length: 3 }, () => {
        const [one, two] = [secondsWith("--threads=1"), secondsWith("--threads=2")];
        rmSync(`${output}.wav`, { force: true });
        const both = timed(["sh", "-c", '"$@" -o "$0" & "$@" -o "$0.wav" && wait $!', output, ...render], output, []);
        return [one / two, (2 * one) / both.seconds];
      });
      const gains = columnMedians(rounds);
      printRow(
        parse(path).name,
        [startUp, ...gains].map((figure) => figure.toFixed(2)),
      );
    }
  });
}
