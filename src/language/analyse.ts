// Assembles a text that is being edited, and tells what came of each place in it.
import { type Assembly, assembleVerified } from "../asm/assemble.ts";
import { AssemblyError, type Diagnostic, type Origin, placeText, type SourceFile } from "../asm/diagnostics.ts";
import type { IncludeReader } from "../asm/expand/included-files.ts";
import type { LineMemo } from "../asm/syntax/line-memo.ts";
import { writeBytecode } from "../vm/ibc/file.ts";
import { wiringOf } from "../vm/program/instruction.ts";
import { stripNames } from "../vm/program/program.ts";
import type { VerifiedProgram } from "../vm/program/verify.ts";

export interface ProgramText {
  readonly file: SourceFile;
  readonly readInclude?: IncludeReader;
  /** The program that includes the file and may define the names that it uses, or else the file itself. */
  readonly main: SourceFile;
}

/** A diagnostic, placed in the text itself even if its cause lies in a macro or an included file. */
export interface Problem {
  readonly from: number;
  readonly to: number;
  readonly line: number;
  readonly severity: Diagnostic["severity"];
  readonly message: string;
}

export interface Findings {
  readonly problems: readonly Problem[];
  /** Absent if the text is broken. */
  readonly assembled?: {
    readonly bytes: number;
    /** The stack's depth after each line that makes units. */
    readonly depths: ReadonlyMap<number, number>;
    readonly bankFile?: string;
  };
}

export interface Good {
  readonly text: string;
  readonly verified: VerifiedProgram;
  /** Without names. */
  readonly bytecode: Uint8Array;
  /** For each instrument, the line of the text that made each unit; 0 if another file did. */
  readonly lines: readonly (readonly number[])[];
}

export interface Analysis extends Findings {
  readonly good?: Good;
}

function spanIn(name: string, { span, calls }: Origin): Origin["span"] | undefined {
  return [span, ...calls].find(({ file }) => file.path === name);
}

function toProblem({ path, text }: SourceFile, diagnostic: Diagnostic): Problem {
  const { span, severity, message, hint } = diagnostic;
  // A mistake that is wholly in another file is shown at the line that names that file.
  const includeAt = (): number => Math.max(text.indexOf(span.file.path.replace(/\.iasm$/i, "")), 0);
  const own = spanIn(path, diagnostic);
  const from = own?.offset ?? includeAt();
  return {
    from,
    to: from + (own?.length ?? 0),
    line: own?.line ?? text.slice(0, from).split("\n").length,
    severity,
    message: `${own === span ? "" : `${placeText(span)}: `}${message}${hint ? `; ${hint}` : ""}`,
  };
}

export function analyse({ file, main, readInclude }: ProgramText, memo?: LineMemo): Analysis {
  // An included file shows only its own mistakes, and the main one shows all.
  const problemsOf = (diagnostics: readonly Diagnostic[]): Problem[] =>
    diagnostics.filter((each) => file === main || spanIn(file.path, each)).map((each) => toProblem(file, each));
  let assembly: Assembly;
  let verified: VerifiedProgram;
  try {
    ({ assembly, verified } = assembleVerified(main.text, { path: main.path, readInclude, memo }));
  } catch (error) {
    if (!(error instanceof AssemblyError)) throw error;
    return { problems: problemsOf(error.diagnostics) };
  }
  const { program, warnings, origins } = assembly;
  const outermostLine = ({ span, calls }: Origin): number =>
    [span, ...calls].findLast((each) => each.file.path === file.path)?.line ?? 0;
  const lines = origins.map((own) => own.map(outermostLine));
  const depths = new Map<number, number>();
  verified.code.forEach((instructions, instrument) => {
    let depth = 0;
    instructions.forEach((instruction, position) => {
      depth += wiringOf(instruction).growth;
      depths.set(lines[instrument][position], depth);
    });
  });
  depths.delete(0);
  const bytecode = writeBytecode(stripNames(program));
  const bankFile = program.bank && "file" in program.bank ? program.bank.file : undefined;
  return {
    problems: problemsOf(warnings),
    assembled: { bytes: bytecode.length, depths, bankFile },
    good: { text: file.text, verified, bytecode, lines },
  };
}
