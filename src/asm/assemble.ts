// The assembler: parses and expands a text, builds its program, and verifies it.
import { InputError } from "../vm/errors.ts";
import { anyHasTrait, type Code, prependToInstruments } from "../vm/program/instruction.ts";
import { pastLimit } from "../vm/program/limits.ts";
import { UniqueNames } from "../vm/program/names.ts";
import { type Bank, type Program, storedNames, stripNames } from "../vm/program/program.ts";
import { encodeStreams } from "../vm/program/streams.ts";
import { type VerifiedProgram, verify } from "../vm/program/verify.ts";
import { suggest } from "../vm/suggest.ts";
import { readControls, readCues } from "./build/controls.ts";
import { readForm } from "./build/forms.ts";
import { HEADER_DIRECTIVES, readHeader } from "./build/header.ts";
import { draftInstruments, linkInstruments } from "./build/instruments.ts";
import { readAllowed, reportFindings } from "./checks/checks.ts";
import { UnitFinder } from "./definitions/unit-finder.ts";
import { AssemblyError, type Diagnostic, type Origin, Report, type SourceFile } from "./diagnostics.ts";
import { type Expansion, expand, linesOf, STRUCTURAL_DIRECTIVES } from "./expand/expand.ts";
import { type IncludeReader, libraryFile } from "./expand/included-files.ts";
import type { SongArrangement } from "./song/arrangement.ts";
import { openingTempo, readAutomation } from "./song/automation.ts";
import { buildScore } from "./song/score.ts";
import { followTempo, keepsTime, syncArpeggios } from "./song/tempo-sync.ts";
import type { LineMemo } from "./syntax/line-memo.ts";
import { Calculator } from "./values/calculator.ts";
import type { Assembling } from "./values/stored-values.ts";

export interface AssembleOptions {
  /** The name of the text in messages, and the place from which includes are found. */
  readonly path?: string;
  /** Without it, only the standard library can be included. */
  readonly readInclude?: IncludeReader;
  /** @internal Lets an editor reuse the lines that it parsed before the last edit. */
  readonly memo?: LineMemo;
}

export interface Assembly {
  readonly program: Program;
  readonly warnings: readonly Diagnostic[];
  /** For each instrument, where each unit came from. */
  readonly origins: readonly (readonly Origin[])[];
  /** @internal The score as it was written. */
  readonly arrangement: SongArrangement;
}

export const DIRECTIVES = [
  ...STRUCTURAL_DIRECTIVES,
  ...HEADER_DIRECTIVES,
  "pattern",
  "track",
  "song",
  "automation",
  "control",
  "form",
  "cue",
  "allow",
];

/** Throws an `AssemblyError` that holds every mistake, if there are any. */
export function assemble(text: string, options: AssembleOptions = {}): Assembly {
  return assembleVerified(text, options).assembly;
}

/** The same, with what the verifier found, which an editor would otherwise work out again. */
export function assembleVerified(
  text: string,
  options: AssembleOptions,
): { assembly: Assembly; verified: VerifiedProgram } {
  const { path = "<text>", readInclude, memo } = options;
  const file = { path, text };
  const start: Origin = { span: { file, offset: 0, length: 0, line: 1, column: 1 }, calls: [] };
  const excess = pastLimit("fileBytes", text.length);
  if (excess) throw new AssemblyError([{ ...start, severity: "error", message: excess }]);

  const report = new Report();
  const expansion = expand(file, report, readInclude, memo);
  const allowed = readAllowed(linesOf(expansion, "allow"), report);
  const built = buildProgram(expansion, report);
  if (!built) throw new AssemblyError(report.diagnostics);
  const { program } = built;
  let verified: VerifiedProgram;
  try {
    verified = verify(program);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new AssemblyError([{ ...start, severity: "error", message: error.message }]);
  }
  const places = { instruments: expansion.instruments, origins: built.origins, tracks: built.arrangement.tracks };
  reportFindings(verified, allowed, places, report);
  return { assembly: { ...built, warnings: report.diagnostics }, verified };
}

/** Returns nothing if a mistake was reported. */
export function buildProgram(
  expansion: Expansion,
  report: Report,
  onStored?: Assembling["onStored"],
): Omit<Assembly, "warnings"> | undefined {
  const context = { report, calculator: new Calculator(), controls: new Map(), onStored };
  const header = readHeader(expansion.directives, context, openingTempo(linesOf(expansion, "automation"), context));
  const controls = readControls(linesOf(expansion, "control"), context);
  const finder = new UnitFinder(context);
  for (const lines of expansion.units) finder.unitOf(lines);
  const instruments = draftInstruments(expansion, finder, context);
  const written = linkInstruments(instruments, context);
  const forms = linesOf(expansion, "form").flatMap(
    (line) => report.attempt(() => readForm(line, instruments, context)) ?? [],
  );
  const { parts, patternNames, bars, arrangement } = buildScore(expansion, header, instruments, context);
  const { tempo, units, curves } = readAutomation(
    linesOf(expansion, "automation"),
    { instruments, controls, bars },
    context,
  );
  const cues = readCues(linesOf(expansion, "cue"), { instruments, sections: parts.sections, curves }, context);
  const bank = buildBank(expansion, written, report);
  reportUnknownDirectives(expansion, report);
  if (report.hasErrors) return undefined;

  // Curves become units at the head of the instruments that they move.
  const timed = followTempo(written, units, instruments, tempo, context);
  const all = [...units, ...timed.followers, ...forms];
  const added = instruments.map((_, index) => all.filter(({ instrument }) => instrument === index));
  const joined = prependToInstruments(
    timed.code,
    added.map((own) => own.map(({ instruction }) => instruction)),
  );
  const song = { ...parts, ...(tempo && { tempo }), ...(header.swing && { swing: header.swing }) };
  const isOpen = (instrument: number, position: number): boolean =>
    !instruments[instrument].drafts[position - added[instrument].length]?.given.has("synced");
  const code = keepsTime(song, joined) ? syncArpeggios(joined, isOpen) : joined;
  const origins = expansion.instruments.map(({ lines }, index) => [
    ...added[index].map(({ origin }) => origin),
    ...lines.map(({ head, scope }) => scope.at(head.span)),
  ]);
  const names = storedNames({
    title: header.title,
    instruments: instruments.map(({ name }) => name),
    labels: expansion.instruments.map(({ lines }, index) => {
      const unique = new UniqueNames();
      return [...added[index].map(() => ""), ...lines.map(({ label }) => (label ? unique.take(label) : ""))];
    }),
    patterns: patternNames,
  });
  const program = {
    bpm: header.bpm,
    rowsPerBeat: header.rowsperbeat,
    seed: header.seed,
    instruments: instruments.map(({ voices, mode }) => ({ voices, mode })),
    ...encodeStreams(code),
    ...song,
    controls,
    cues,
    ...(bank && { bank }),
    ...(names && { names }),
  };
  return { program, origins, arrangement: { ...arrangement, curves } };
}

let standardBank: Bank | undefined;

function buildBank({ bank }: Expansion, code: Code, report: Report): Bank | undefined {
  const bankOf = (expansion: Expansion): Bank | undefined => {
    const built = buildProgram(expansion, report);
    return built && { program: stripNames(built.program) };
  };
  if (bank) return "file" in bank ? bank : bankOf(bank.expansion);
  if (!anyHasTrait(code, "reads-bank")) return undefined;
  standardBank ??= bankOf(expand(libraryFile("standard-bank") as SourceFile, report));
  return standardBank;
}

function reportUnknownDirectives({ directives }: Expansion, report: Report): void {
  const known = DIRECTIVES.map((name) => `.${name}`);
  for (const { directive, scope } of directives) {
    const name = `.${directive.name.text}`;
    if (known.includes(name)) continue;
    const hint = suggest(name, known, "the directives are");
    report.error(scope.at(directive.name.span), `there is no directive \`${name}\``, hint);
  }
}
