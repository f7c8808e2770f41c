// The engine in a running process: compiling, what each pass gains, and how time grows.
import { basename, join, parse } from "node:path";
import { pathToFileURL } from "node:url";
import { ALL_PASSES, type Passes } from "../../src/compile/passes/selection.ts";
import { createWasmEngine } from "../../src/compile/targets/wasm/engine.ts";
import { assemble, createPlayer, type Program, Rendering, SAMPLE_RATE } from "../../src/index.ts";
import { loadFile } from "../../src/node/index.ts";
import { ENDLESS_SECONDS } from "../../src/vm/program/program.ts";
import { framesOfScore } from "../../src/vm/program/timing.ts";
import { filesIn, geometricMean, median, printRow, secondsOf, timePlaying } from "./table.ts";

export async function benchCompiling({ songs }: { songs: string }): Promise<void> {
  // The built library, because tsx makes every closure slow to create.
  const built: { createPlayer: typeof createPlayer } = await import(String(pathToFileURL("dist/lib/index.js")));
  printRow("to a Player", ["median ms"]);
  const paths = [...filesIn(songs, ".yml"), "programs/chrysalis.iasm"];
  // A process that has been running has its own code compiled already.
  const programs = paths.map((path) => loadFile(path).program);
  for (const program of programs) built.createPlayer(program);
  // In turn, so that a slow second of the machine does not fall on one song.
  const rounds = Array.from({ length: 15 }, () =>
    programs.map((program) => secondsOf(() => built.createPlayer(program))),
  );
  for (const [index, path] of paths.entries())
    printRow(basename(path), [1000 * median(rounds.map((times) => times[index]))]);
}

/** Whole songs on both builds, a second of each in turn. Loading and compiling are left out. */
export async function benchPlaying({ songs, release }: { songs: string; release?: string }): Promise<void> {
  if (!release) throw new Error("give --release the folder of another build of Instar");
  const importFrom = (path: string) => import(String(pathToFileURL(join(release, "dist/lib", path))));
  const [library, files] = [await importFrom("index.js"), await importFrom("node/index.js")];
  printRow("× real time", ["the other", "live", "ratio", "offline", "ratio"]);
  const rows = [...filesIn(songs, ".yml"), "programs/chrysalis.iasm"].map((path) => {
    const { program } = loadFile(path);
    // Its own copy of a program uses nothing that it lacks.
    const own = path.endsWith(".iasm") ? join(release, path) : path;
    const players = [
      library.createPlayer(files.loadFile(own).program),
      createPlayer(program),
      new Rendering(program).player,
    ];
    const length = Math.floor(framesOfScore(program) / SAMPLE_RATE) || ENDLESS_SECONDS;
    const times = players.map(() => 0);
    for (let second = 0; second < length; second++) {
      for (const [index, player] of players.entries()) times[index] += timePlaying(player, 1);
    }
    const [other, ...ours] = times;
    const cells = ours.flatMap((seconds) => [length / seconds, (other / seconds).toFixed(2)]);
    printRow(parse(path).name, [length / other, ...cells]);
    return ours.map((seconds) => other / seconds);
  });
  const means = rows[0].map((_, column) => geometricMean(rows.map((row) => row[column])).toFixed(2));
  printRow("geometric mean", ["", ...means.flatMap((mean) => ["", mean])]);
}

/** Ten seconds from the middle of each song. */
export function benchPasses({ songs }: { songs: string }): void {
  const programs = filesIn(songs, ".yml").map((path) => loadFile(path).program);
  const timeWith = (passes: Passes): number =>
    geometricMean(
      programs.map((program) => {
        const player = createPlayer(program, { createEngine: (loaded) => createWasmEngine(loaded, { passes }) });
        player.seek(program.score.rows >> 1);
        timePlaying(player, 1);
        return timePlaying(player, 10);
      }),
    );
  const withAll = timeWith(ALL_PASSES);
  printRow("without", ["× the time"]);
  for (const pass of Object.keys(ALL_PASSES)) {
    printRow(pass, [(timeWith({ ...ALL_PASSES, [pass]: false }) / withAll).toFixed(2)]);
  }
}

const PAD = "envelope.s release=50ms \n oscillator.s unison=3 detune=70 \n mulp.s \n filter.s frequency=2kHz";
const TAILS = "svf.s \n ladder.s \n delay.s times=20ms \n echo.s time=20ms \n reverb.s decay=0.25s \n dcfilter.s";

/** An instrument of several mono voices never sleeps, so the tails are timed and not skipped. */
function held(voices: number, body: string, cells = "A4"): Program {
  const tracks = Array.from({ length: voices }, () => ".track pad notes").join("\n");
  const instrument = `.instrument pad voices=${voices} \n .mode mono \n ${body} \n out.s gain=4 \n .end`;
  return assemble(`${instrument} \n .pattern notes ${cells} \n ${tracks} \n .rows 100000`).program;
}

export function benchGrowth(): void {
  const timeOf = (program: Program, seconds: number, skipped = 1): number => {
    const player = createPlayer(program);
    timePlaying(player, skipped);
    return timePlaying(player, seconds);
  };
  const usual = timeOf(held(3, PAD), 20);
  printRow("growth", ["× the time"]);
  printRow("10 × the length", [timeOf(held(3, PAD), 200) / usual]);
  printRow("10 × the voices", [timeOf(held(30, PAD), 20) / usual]);
  const [note, decay] = ["A4", "A4 -"].map((cells) => timeOf(held(2, `${PAD} \n ${TAILS}`, cells), 60));
  printRow("decay, to a note", [(decay / note).toFixed(2)]);
}
