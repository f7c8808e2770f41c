// Runs cases against a command, and judges what it does.
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { InputError } from "../../vm/errors.ts";
import { fileError, writing } from "../system-errors.ts";
import { decodeAudio, decodeFloats } from "./audio.ts";
import { type Case, SAMPLES_FILE } from "./cases.ts";
import { type Ending, type Paths, runCommand, uses } from "./command.ts";
import { compareAudio, compareSyncs, type Difference, largestError, shown } from "./compare.ts";

export interface RunOptions {
  /** The folder that holds the suite. */
  readonly folder: string;
  readonly command: string;
  readonly timeoutSeconds: number;
  /** Also runs the cases that a size-limited player need not pass. */
  readonly optional?: boolean;
}

export interface Result extends Partial<Difference> {
  readonly name: string;
  readonly status: "pass" | "fail" | "skip";
  readonly tolerance?: number;
  readonly source?: string;
  readonly stderr?: string;
}

type Verdict = Omit<Result, "name">;

/** A shell gives higher exit statuses for a command that it cannot run, or that a signal ended. */
const HIGHEST_REFUSAL = 125;
/** Far more than is needed, since the longest case lasts a fraction of a second. */
const LARGEST_OUTPUT_BYTES = 2 ** 25;

function endingFault({ status, signal, timedOut }: Ending, each: Case, timeoutSeconds: number): string | undefined {
  if (timedOut) return `the command did not end within ${timeoutSeconds} s`;
  if (status === null) return `the command was ended by ${signal}`;
  if (!each.mustBeRefused) return status ? `the command failed with status ${status}` : undefined;
  if (!status) return "the command accepted bytecode that it must refuse";
  return status > HIGHEST_REFUSAL ? `the command crashed or could not be run: its status was ${status}` : undefined;
}

function readWritten(paths: Paths, name: "out" | "sync"): Buffer {
  const found = statSync(paths[name], { throwIfNoEntry: false });
  if (!found?.isFile()) throw new InputError(`the command wrote no file at {${name}}`);
  if (found.size > LARGEST_OUTPUT_BYTES) throw new InputError(`the command wrote far too much: ${found.size} bytes`);
  return readFileSync(paths[name]);
}

function judgeOutput({ stem, tolerance }: Case, paths: Paths, command: string): Verdict {
  const expected = decodeAudio(readFileSync(`${stem}.wav`));
  const actual = decodeAudio(readWritten(paths, "out"));
  let difference = compareAudio(actual, expected, tolerance);
  if (uses(command, "sync") && existsSync(`${stem}.sync`)) {
    const expectedSyncs = decodeFloats(readFileSync(`${stem}.sync`));
    difference ??= compareSyncs(decodeFloats(readWritten(paths, "sync")), expectedSyncs, tolerance);
  }
  if (difference) return { status: "fail", ...difference, tolerance };
  return { status: "pass", largestError: shown(largestError(actual, expected)), tolerance };
}

function judge(each: Case, ending: Ending, paths: Paths, { command, timeoutSeconds }: RunOptions): Verdict {
  const message = endingFault(ending, each, timeoutSeconds);
  if (message) return { status: "fail", message };
  try {
    return each.mustBeRefused ? { status: "pass" } : judgeOutput(each, paths, command);
  } catch (error) {
    if (error instanceof InputError) return { status: "fail", message: error.message };
    throw fileError(error, "read", (error as NodeJS.ErrnoException).path ?? paths.out);
  }
}

/** The command gets copies, so that it can neither harm the suite nor find the answers beside its input. */
function setOut({ stem, cues }: Case, suite: string, folder: string): Paths {
  const base = join(folder, basename(stem));
  const paths = {
    in: `${base}.ibc`,
    out: `${base}.wav`,
    sync: `${base}.sync`,
    samples: join(folder, "gm.dls"),
    cues: `${base}.cues`,
  };
  mkdirSync(folder);
  copyFileSync(`${stem}.ibc`, paths.in);
  copyFileSync(join(suite, SAMPLES_FILE), paths.samples);
  writeFileSync(paths.cues, cues.map(([frame, cue]) => `${frame} ${cue}\n`).join(""));
  return paths;
}

function reasonToSkip({ name, cues, stated }: Case, { command, optional }: RunOptions): string | undefined {
  if (name.startsWith("optional/") && !optional) return "it runs only with --optional";
  if (cues.length && !uses(command, "cues")) return "the command has no {cues}";
  return stated("needs").includes("samples") && !uses(command, "samples") ? "the command has no {samples}" : undefined;
}

async function runCase(each: Case, folder: string, options: RunOptions): Promise<Result> {
  const { name, stem } = each;
  const message = reasonToSkip(each, options);
  if (message) return { name, status: "skip", message };
  const paths = writing(tmpdir(), () => setOut(each, options.folder, folder));
  const ending = await runCommand(options.command, paths, options.timeoutSeconds);
  const verdict = judge(each, ending, paths, options);
  rmSync(folder, { recursive: true, force: true });
  if (verdict.status === "pass") return { name, ...verdict };
  return { name, ...verdict, source: `${stem}.iasm`, ...(ending.stderr && { stderr: ending.stderr }) };
}

/** One at a time, in order. */
export async function* runCases(cases: readonly Case[], options: RunOptions): AsyncGenerator<Result> {
  const scratch = writing(tmpdir(), () => mkdtempSync(resolve(tmpdir(), "instar-conform-")));
  const tidy = (): void => rmSync(scratch, { recursive: true, force: true });
  process.on("exit", tidy);
  try {
    for (const [index, each] of cases.entries()) yield await runCase(each, join(scratch, String(index + 1)), options);
  } finally {
    process.off("exit", tidy);
    tidy();
  }
}
