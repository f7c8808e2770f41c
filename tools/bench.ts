import { cpus } from "node:os";
import { Argument, Command } from "commander";
import { benchLive, benchMarathon } from "./bench/chrysalis.ts";
import { benchCompiling, benchGrowth, benchPasses, benchPlaying } from "./bench/engine.ts";
import { benchInstruments } from "./bench/instruments.ts";
import { benchLimits } from "./bench/limits.ts";
import { benchNative } from "./bench/native.ts";
import { benchOwnUnits } from "./bench/own-units.ts";
import { benchPage } from "./bench/page.ts";
import { benchEightVoices, benchFaust, benchFluidSynth } from "./bench/polyphony.ts";
import { benchPacked, benchSizes } from "./bench/sizes.ts";
import { benchProcesses, benchPrograms, benchSongs, ONE_CORE } from "./bench/songs.ts";
import { benchStudio } from "./bench/studio.ts";
import { benchCrinkler, benchX86 } from "./bench/x86.ts";

const PARTS = {
  songs: benchSongs,
  playing: benchPlaying,
  programs: benchPrograms,
  processes: benchProcesses,
  instruments: benchInstruments,
  "eight-voices": benchEightVoices,
  faust: benchFaust,
  fluidsynth: benchFluidSynth,
  compiling: benchCompiling,
  passes: benchPasses,
  "own-units": benchOwnUnits,
  growth: benchGrowth,
  live: benchLive,
  native: benchNative,
  studio: benchStudio,
  page: benchPage,
  sizes: benchSizes,
  packed: benchPacked,
  crinkler: benchCrinkler,
  x86: benchX86,
  limits: benchLimits,
  marathon: benchMarathon,
};

const LONG_PARTS = [
  "playing",
  "page",
  "faust",
  "fluidsynth",
  "sizes",
  "packed",
  "crinkler",
  "x86",
  "limits",
  "marathon",
];

const command = new Command("npm run bench --")
  .addArgument(
    new Argument("[parts...]", "what to time; all but the long ones unless given").choices(Object.keys(PARTS)),
  )
  .option("--songs <folder>", "where Sointu's .yml files are", "../shared/data/sointu/songs")
  .option("--crinkler <command>", "how to run Crinkler, with kernel32.lib")
  .option("--patches <folder>", "where patches are, each in assembly and in Faust", "../shared/data/bench")
  .option("--midi <folder>", "where General MIDI files are", "/usr/share/games/openttd/baseset/openmsx")
  .option("--soundfont <file>", "what FluidSynth plays them on", "/usr/share/sounds/sf2/TimGM6mb.sf2")
  .option("--peer <command>", "another renderer, run as COMMAND IN OUT")
  .option("--release <folder>", "another build of Instar")
  .parse();

console.log(
  `${cpus()[0].model}, Node ${process.version}, processes ${ONE_CORE.length ? "" : "not "}pinned to one core`,
);
const isWanted = (name: string): boolean =>
  command.args.length ? command.args.includes(name) : !LONG_PARTS.includes(name);
for (const part of Object.keys(PARTS).filter(isWanted)) {
  console.log();
  await PARTS[part as keyof typeof PARTS](command.opts());
}
