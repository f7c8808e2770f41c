// Renders several files side by side, each in a process of its own, so that one that fails leaves the rest alone.

import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, statSync } from "node:fs";
import { join, parse } from "node:path";
import { text } from "node:stream/consumers";
import type { Command } from "commander";
import { loadFile } from "../node/files.ts";
import { isSameFile, STANDARD_OUTPUT, withOutputs } from "../node/outputs.ts";
import { attempt } from "../vm/attempt.ts";
import { InputError } from "../vm/errors.ts";

interface Flags {
  readonly output: string;
  readonly threads: number;
}

const FOR_ONE_FILE = ["stems", "sync", "picture"];

/** The options that each file's own command takes over, as they would be typed. */
function sharedArguments(command: Command): string[] {
  return command.options.flatMap((option) => {
    const value: unknown = command.getOptionValue(option.attributeName());
    if (value === undefined || ["output", "threads"].includes(option.name())) return [];
    if (FOR_ONE_FILE.includes(option.name())) command.error(`error: ${option.long} takes one file at a time`);
    if (value === true) return [`${option.long}`];
    const isPairs = typeof value === "object" && !Array.isArray(value);
    const values = isPairs ? Object.entries(value as object).map((pair) => pair.join("=")) : [value].flat();
    return values.map((item) => `${option.long}=${item}`);
  });
}

/** A file that cannot be loaded is reported by its own process. */
function inputsOf(path: string): readonly string[] {
  return attempt(() => (statSync(path).isFile() ? loadFile(path).paths : [])) ?? [path];
}

export async function renderSeveral(
  paths: readonly string[],
  { output, threads }: Flags,
  command: Command,
): Promise<void> {
  if (output === STANDARD_OUTPUT) command.error("error: several files need a folder as their output");
  const shared = sharedArguments(command);
  const waiting = paths.map((path) => ({ path, wav: join(output, `${parse(path).name}.wav`) }));
  for (const job of waiting) {
    // Some file systems do not tell cases apart.
    const first = waiting.find(({ wav }) => wav.toLowerCase() === job.wav.toLowerCase());
    if (first !== job) throw new InputError(`it and ${first?.path} would both be written to ${job.wav}`, job.path);
  }
  // Each process guards only its own inputs, and one file's output may be another's bank.
  const existing = waiting.filter(({ wav }) => existsSync(wav));
  for (const input of existing.length ? paths.flatMap(inputsOf) : []) {
    const clash = existing.find(({ wav }) => isSameFile(wav, input));
    if (clash) throw new InputError("the output would replace an input; choose another folder", clash.wav);
  }
  await withOutputs([], async (outputs) => outputs.makeFolder(output));

  const running = new Set<ChildProcess>();
  process.on("exit", () => {
    for (const child of running) child.kill();
  });
  const lanes = Math.min(threads, paths.length);
  async function work(): Promise<void> {
    for (let job = waiting.shift(); job; job = waiting.shift()) {
      const own = [`--output=${job.wav}`, `--threads=${Math.floor(threads / lanes)}`, "--", job.path];
      const child = spawn(process.execPath, [process.argv[1], "render", ...shared, ...own], {
        stdio: ["ignore", "ignore", "pipe"],
      });
      running.add(child);
      const [messages, [status]] = await Promise.all([text(child.stderr), once(child, "close")]);
      running.delete(child);
      process.stderr.write(messages);
      if (status !== 0) process.exitCode = 1;
    }
  }
  await Promise.all(Array.from({ length: lanes }, work));
}
