// Runs the user's shell command. Paths are never written into it: it reads them from the environment.

import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { attempt } from "../../vm/attempt.ts";

export type Paths = Record<"in" | "out" | "sync" | "samples" | "cues", string>;

export interface Ending {
  /** Null if a signal ended it. */
  readonly status: number | null;
  readonly signal: string | null;
  readonly timedOut: boolean;
  /** The end of what it wrote to standard error. */
  readonly stderr: string;
}

const IS_WINDOWS = process.platform === "win32";
const KEPT_CHARACTERS = 1000;
/** A process that the command leaves running may never close standard error. */
const LAST_WORDS_MILLISECONDS = 200;

function variableOf(name: string): string {
  return `INSTAR_${name.toUpperCase()}`;
}

export function uses(command: string, name: keyof Paths): boolean {
  return command.includes(`{${name}}`) || command.includes(variableOf(name));
}

function replacePlaceholders(text: string, reference: (variable: string) => string): string {
  return text.replace(/\{(in|out|sync|samples|cues)\}/g, (_, name) => reference(variableOf(name)));
}

/** `${X+"$X"}` is one word both inside double quotes and outside. Single quotes must be closed before it and opened after. */
function forSh(command: string): string {
  return command.replace(/\\.|"(?:\\.|[^"\\])*"|'[^']*'|\{\w+\}/gs, (piece) =>
    replacePlaceholders(piece, (name) => (piece.startsWith("'") ? `'"$${name}"'` : `\${${name}+"$${name}"}`)),
  );
}

function forCmd(command: string): string {
  return command.replace(/"[^"]*"|\{\w+\}/g, (piece) =>
    replacePlaceholders(piece, (name) => (piece.startsWith('"') ? `%${name}%` : `"%${name}%"`)),
  );
}

/** Ends the command and every process that it has started. */
function kill({ pid }: ChildProcess): void {
  if (pid === undefined) return;
  if (IS_WINDOWS) spawn("taskkill", ["/pid", String(pid), "/t", "/f"], { stdio: "ignore" });
  // This fails if the command has just ended by itself.
  else attempt(() => process.kill(-pid, "SIGKILL"));
}

export async function runCommand(command: string, paths: Paths, timeoutSeconds: number): Promise<Ending> {
  const variables = Object.entries(paths).map(([name, path]) => [variableOf(name), path]);
  const child = spawn(IS_WINDOWS ? forCmd(command) : forSh(command), {
    shell: true,
    // It leads a process group, which can be ended as one.
    detached: !IS_WINDOWS,
    stdio: ["ignore", "ignore", "pipe"],
    env: { ...process.env, ...Object.fromEntries(variables) },
  });
  let stderr = "";
  let timedOut = false;
  child.stderr.setEncoding("utf8").on("data", (text) => {
    stderr = (stderr + text).slice(-KEPT_CHARACTERS);
  });
  const closed = new Promise((done) => child.stderr.on("close", done));
  const stop = (): void => kill(child);
  const timer = setTimeout(() => {
    timedOut = true;
    stop();
  }, 1000 * timeoutSeconds);
  process.prependListener("exit", stop);
  try {
    const [status, signal] = await once(child, "exit");
    clearTimeout(timer);
    await Promise.race([closed, sleep(LAST_WORDS_MILLISECONDS, undefined, { ref: false })]);
    return { status, signal, timedOut, stderr: stderr.trim() };
  } finally {
    clearTimeout(timer);
    process.off("exit", stop);
    child.stderr.destroy();
  }
}
