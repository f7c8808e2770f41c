import { fileURLToPath } from "node:url";
import { type Command, InvalidArgumentError, Option } from "commander";
import type { Case } from "../../node/conformance/cases.ts";
import type { REPORTERS, Reporter } from "../../node/conformance/report.ts";
import type { Result } from "../../node/conformance/run.ts";
import { STANDARD_OUTPUT, writeWhole } from "../../node/outputs.ts";
import { suggest } from "../../vm/suggest.ts";
import { collect, positiveNumber } from "../common.ts";

interface Flags {
  run?: string;
  skip?: string[];
  format: keyof typeof REPORTERS;
  timeout: number;
  optional?: boolean;
  list?: boolean;
}

const LONGEST_TIMEOUT_SECONDS = 86_400;

function timeLimit(text: string): number {
  if (positiveNumber(text) <= LONGEST_TIMEOUT_SECONDS) return Number(text);
  throw new InvalidArgumentError(`It must be at most ${LONGEST_TIMEOUT_SECONDS}.`);
}

export function conformCommand(instar: Command): void {
  instar
    .command("conform")
    .description("run the conformance suite against an implementation of the machine")
    .argument("[cases...]", "cases or their folders, in which * is any text (default: all)")
    .option("--run <command>", "a shell command that renders the bytecode {in} to the sound file {out}")
    .option("--optional", "also run the cases that a size-limited player need not pass")
    .option("--skip <cases>", "leave these out; may be repeated", collect)
    .addOption(new Option("--format <name>", "of the report").choices(["tap", "json"]).default("tap"))
    .option("--timeout <seconds>", "the longest that the command may take for one case", timeLimit, 30)
    .option("--list", "print the cases, and run nothing")
    .action(conform);
}

function print(text: string): Promise<void> {
  return writeWhole(STANDARD_OUTPUT, text);
}

async function choose(folder: string, wanted: string[], unwanted: string[], command: Command): Promise<Case[]> {
  const { matches, namesOf, readCases } = await import("../../node/conformance/cases.ts");
  const all = readCases(folder);
  for (const pattern of [...wanted, ...unwanted]) {
    if (all.some((each) => matches(each, pattern))) continue;
    command.error(`error: no case is called \`${pattern}\`; ${suggest(pattern, all.flatMap(namesOf)) ?? "see --list"}`);
  }
  const isIn = (patterns: string[], each: Case): boolean => patterns.some((pattern) => matches(each, pattern));
  const chosen = all.filter((each) => (!wanted.length || isIn(wanted, each)) && !isIn(unwanted, each));
  return chosen.length ? chosen : command.error("error: --skip leaves no case");
}

async function conform(wanted: string[], flags: Flags, command: Command): Promise<void> {
  // The command runs as a bundle in `dist/bin`.
  const folder = fileURLToPath(new URL("../../test/conformance", import.meta.url));
  const cases = await choose(folder, wanted, flags.skip ?? [], command);
  if (flags.list) {
    const width = Math.max(...cases.map(({ name }) => name.length));
    return print(cases.map(({ name, summary }) => `${name.padEnd(width)}  ${summary}\n`).join(""));
  }

  const { uses } = await import("../../node/conformance/command.ts");
  const { REPORTERS, tally } = await import("../../node/conformance/report.ts");
  const { runCases } = await import("../../node/conformance/run.ts");
  const { run = "", timeout, optional } = flags;
  if (!uses(run, "in") || !uses(run, "out")) {
    command.error("error: --run needs a command that holds {in} and {out}, such as 'instar render {in} -o {out}'");
  }
  const reporter: Reporter = REPORTERS[flags.format];
  const results: Result[] = [];
  await print(reporter.start(cases.length));
  for await (const result of runCases(cases, { folder, command: run, timeoutSeconds: timeout, optional })) {
    results.push(result);
    await print(reporter.each(result, results.length));
  }
  await print(reporter.end(results));
  const { passed, failed, skipped } = tally(results);
  console.error(`${passed} passed, ${failed} failed, ${skipped} skipped`);
  if (failed) process.exitCode = 1;
}
