// Feeds damaged files to the readers, and saves each one that gets anything but a result or a clear error.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { extname, join } from "node:path";
import { Argument, Command, InvalidArgumentError } from "commander";
import { type Failure, runCampaign } from "./fuzz/campaign.ts";
import { TARGET_NAMES, TARGETS, type TargetName } from "./fuzz/targets.ts";

function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError("It must be a whole number.");
  return Number(text);
}

const command = new Command("npm run fuzz --")
  .addArgument(new Argument("[targets...]", "the readers to try; all unless given").choices(TARGET_NAMES))
  .option("--seconds <count>", "stop after so long; 60 unless --inputs is given", wholeNumber)
  .option("--inputs <count>", "stop after so many", wholeNumber)
  .option("--seed <number>", "the same seed gives the same inputs", wholeNumber, 1)
  .option("--out <folder>", "where failing inputs are saved", join(tmpdir(), "instar-fuzz"))
  .option("--replay <file>", "try one saved input again, with no watchdog")
  .parse();
const { inputs, seconds = inputs ? undefined : 60, seed, out, replay } = command.opts();

function save({ target, index, input, cause }: Failure): void {
  const path = join(out, `${seed}-${index}.${target}`);
  mkdirSync(out, { recursive: true });
  writeFileSync(path, input);
  console.log(`${path}: ${cause}\n`);
}

if (replay) {
  const target = TARGETS[extname(replay).slice(1) as TargetName];
  if (!target) command.error(`error: the file's ending must be one of ${TARGET_NAMES.join(", ")}`);
  console.log((await target.check(readFileSync(replay))) ?? "accepted");
} else {
  const targets = command.args.length ? (command.args as TargetName[]) : TARGET_NAMES;
  const { tallies, cpuSeconds } = await runCampaign({ targets, seed, inputs, seconds, onFailure: save });
  const total = (outcome: "accepted" | "refused" | "failed"): number =>
    Object.values(tallies).reduce((sum, tally) => sum + tally[outcome], 0);
  console.table(tallies);
  const count = total("accepted") + total("refused") + total("failed");
  console.log(`seed ${seed}: ${count} inputs, ${total("failed")} failed, ${cpuSeconds.toFixed(0)} s of CPU`);
  if (total("failed")) process.exitCode = 1;
}
