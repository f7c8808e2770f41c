import { cpus } from "node:os";
import { Argument, Command } from "commander";
import { benchLive, benchMarathon } from "./bench/chrysalis.ts";
import { benchInstruments } from "./bench/instruments.ts";
import { benchNative } from "./bench/native.ts";
import { benchSongs, ONE_CORE } from "./bench/songs.ts";
import { benchStudio } from "./bench/studio.ts";

const PARTS = {
  songs: benchSongs,
  instruments: benchInstruments,
  live: benchLive,
  native: benchNative,
  studio: benchStudio,
  marathon: benchMarathon,
};

const command = new Command("npm run bench --")
  .addArgument(
    new Argument("[parts...]", "what to time; all but the marathon unless given").choices(Object.keys(PARTS)),
  )
  .option("--songs <folder>", "where Sointu's .yml files are", "../shared/data/sointu/songs")
  .option("--peer <command>", "another renderer, run as COMMAND IN OUT")
  .parse();

console.log(
  `${cpus()[0].model}, Node ${process.version}, processes ${ONE_CORE.length ? "" : "not "}pinned to one core`,
);
for (const part of command.args.length ? command.args : Object.keys(PARTS).filter((name) => name !== "marathon")) {
  console.log();
  await PARTS[part as keyof typeof PARTS](command.opts());
}
