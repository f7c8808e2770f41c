// Mistakes and warnings, with their places in the source.
import { InputError } from "../vm/errors.ts";
import { type Limit, pastLimit } from "../vm/program/limits.ts";

export interface SourceFile {
  readonly path: string;
  readonly text: string;
}

export interface Span {
  readonly file: SourceFile;
  readonly offset: number;
  readonly length: number;
  /** Both count from 1. */
  readonly line: number;
  readonly column: number;
}

/** A place, and the macro calls that led to it, innermost first. */
export interface Origin {
  readonly span: Span;
  readonly calls: readonly Span[];
}

export interface Diagnostic extends Origin {
  readonly severity: "error" | "warning";
  readonly message: string;
  /** The likely fix. */
  readonly hint?: string;
}

/** Abandons one statement or argument. `Report.attempt` records it, and assembly goes on. */
export class Mistake extends Error {
  constructor(
    readonly origin: Origin,
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}

export function checkLimit(limit: Limit, count: number, origin: Origin): void {
  const excess = pastLimit(limit, count);
  if (excess) throw new Mistake(origin, excess);
}

const MOST_DIAGNOSTICS = 200;
/** Assembly stops reading after this many errors, repeats included, since each costs a search for its hint. */
const MOST_ERRORS = 1000;

export class Report {
  private readonly byKey = new Map<string, Diagnostic>();
  /** With repeats. */
  errorCount = 0;

  get hasErrors(): boolean {
    return this.errorCount > 0;
  }

  /** In the order of the source, file by file. */
  get diagnostics(): Diagnostic[] {
    const all = [...this.byKey.values()];
    const files = [...new Set(all.map((diagnostic) => outermost(diagnostic).file))];
    const fileOrder = (diagnostic: Diagnostic): number => files.indexOf(outermost(diagnostic).file);
    return all.sort((a, b) => fileOrder(a) - fileOrder(b) || outermost(a).offset - outermost(b).offset);
  }

  error(origin: Origin, message: string, hint?: string): void {
    this.add({ severity: "error", span: origin.span, calls: origin.calls, message, hint });
    this.errorCount++;
  }

  warn(origin: Origin, message: string, hint?: string): void {
    this.add({ severity: "warning", span: origin.span, calls: origin.calls, message, hint });
  }

  attempt<Result>(action: () => Result): Result | undefined {
    if (this.errorCount > MOST_ERRORS) return undefined;
    try {
      return action();
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      this.error(error.origin, error.message, error.hint);
      return undefined;
    }
  }

  /** A mistake in a macro or a constant is reported once, however often it is used. */
  private add(diagnostic: Diagnostic): void {
    const key = `${placeText(diagnostic.span)} ${diagnostic.message}`;
    const hasRoom = this.byKey.size < MOST_DIAGNOSTICS || (diagnostic.severity === "error" && !this.hasErrors);
    if (hasRoom && !this.byKey.has(key)) this.byKey.set(key, diagnostic);
  }
}

export class AssemblyError extends InputError {
  override name = "AssemblyError";

  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map(formatDiagnostic).join("\n\n"));
    this.place = placeText(diagnostics[0].span);
  }
}

/** The outermost macro call that led to a place, or the place itself if it is in no macro. */
export function outermost({ span, calls }: Origin): Span {
  return calls.at(-1) ?? span;
}

export function placeText({ file, line, column }: Span): string {
  return `${file.path}:${line}:${column}`;
}

export function textOf({ file, offset, length }: Span): string {
  return file.text.slice(offset, offset + length);
}

export function joinSpans(first: Span, last: Span): Span {
  const { file, offset, line, column } = first;
  return { file, offset, length: last.offset + last.length - offset, line, column };
}

const SHOWN_AROUND = 100;

export function formatDiagnostic({ severity, message, hint, span, calls }: Diagnostic): string {
  const { file, offset, column } = span;
  const before = file.text.slice(offset - Math.min(column - 1, SHOWN_AROUND), offset);
  const [rest] = file.text.slice(offset, offset + SHOWN_AROUND).split(/[\r\n]/);
  const carets = "^".repeat(Math.max(1, Math.min(span.length, rest.length)));
  return [
    `${placeText(span)}: ${severity}: ${message}`,
    `  ${(before + rest).replace(/[^\P{Cc}\t]/gu, "?")}`,
    `  ${before.replace(/[^\t]/g, " ")}${carets}`,
    ...(hint ? [`  hint: ${hint}`] : []),
    ...calls.map((call) => `  in the macro \`${textOf(call)}\`, used at ${placeText(call)}`),
  ].join("\n");
}
