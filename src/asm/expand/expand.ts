// Follows includes and expands macros, which leaves instruments of plain units and a list of other directives.
import { type Limit, pastLimit } from "../../vm/program/limits.ts";
import { suggest } from "../../vm/suggest.ts";
import { Mistake, placeText, type Report, type SourceFile, type Span } from "../diagnostics.ts";
import { bodyOf, DECLARING_DIRECTIVES, DEFINING_DIRECTIVES, opensBlock } from "../syntax/blocks.ts";
import type { LineMemo } from "../syntax/line-memo.ts";
import { parse } from "../syntax/parse.ts";
import type { Directive, Line, UseLine, Word } from "../syntax/tree.ts";
import { spanOfLine } from "../syntax/tree.ts";
import { fileNameIn, IncludedFiles, type IncludeReader, isLibraryFile, namesProgram } from "./included-files.ts";
import { bindArguments, defineMacro, type Macro, MacroTable } from "./macros.ts";
import type { ScopedDirective, SectionLines } from "./scope.ts";
import { Scope, type UnitLine } from "./scope.ts";

export interface InstrumentLines extends ScopedDirective {
  /** The scope of the instrument's body, which holds its labels. */
  readonly inner: Scope;
  readonly lines: UnitLine[];
  readonly modes: ScopedDirective[];
  /** False if one of its lines had a mistake. Its stack is then left unchecked. */
  isWhole: boolean;
}

export interface Expansion {
  readonly instruments: readonly InstrumentLines[];
  readonly sections: readonly SectionLines[];
  readonly directives: readonly ScopedDirective[];
  /** The `.unit`s that are not the standard library's. */
  readonly units: readonly ScopedDirective[];
  readonly macros: MacroTable;
  readonly globals: Scope;
  readonly bank?: { readonly file: string } | { readonly expansion: Expansion };
}

/** Where lines are being read. */
interface Context {
  readonly scope: Scope;
  readonly macros: MacroTable;
  readonly instrument?: InstrumentLines;
  readonly section?: SectionLines;
}

/** What a program shares with the programs of its banks. */
interface Shared {
  readonly report: Report;
  readonly files: IncludedFiles;
  statementCount: number;
  depth: number;
  isExhausted: boolean;
}

const STATEMENT_CHARACTERS = 100;

export const STRUCTURAL_DIRECTIVES = [
  "instrument",
  "section",
  "macro",
  "bank",
  "end",
  "const",
  "include",
  "mode",
  ...DEFINING_DIRECTIVES,
  ...DECLARING_DIRECTIVES,
];

/** What a `.section` can hold. Its patterns are the whole song's. */
const SECTION_DIRECTIVES = ["track", "meter", "pattern", "const", "include", "macro"];

export function linesOf({ directives }: Expansion, name: string): ScopedDirective[] {
  return directives.filter(({ directive }) => directive.name.text === name);
}

export function expand(file: SourceFile, report: Report, readInclude?: IncludeReader, memo?: LineMemo): Expansion {
  const files = new IncludedFiles(readInclude);
  const expander = new Expander({ report, files, statementCount: 0, depth: 0, isExhausted: false });
  return files.reading(file, () => expander.expandProgram(parse(file, report, memo)));
}

class Expander {
  private readonly instruments: InstrumentLines[] = [];
  private readonly sections: SectionLines[] = [];
  private readonly directives: ScopedDirective[] = [];
  private readonly units: ScopedDirective[] = [];
  private readonly globals = new Scope();
  private readonly libraryGlobals = new Scope();
  private readonly libraryMacros = new MacroTable();
  private readonly macros = new MacroTable(this.libraryMacros);
  private readonly readFiles = new Set<string>();
  private readonly report: Report;
  private pendingLabel?: Word;
  private bank?: Expansion["bank"];

  constructor(private readonly shared: Shared) {
    this.report = shared.report;
    this.globals.library = this.libraryGlobals;
  }

  expandProgram(lines: readonly Line[]): Expansion {
    this.block(lines, { scope: this.globals, macros: this.macros });
    const { instruments, sections, directives, units, macros, globals, bank } = this;
    return { instruments, sections, directives, units, macros, globals, bank };
  }

  private block(lines: readonly Line[], context: Context): void {
    this.shared.depth++;
    for (let index = 0; index < lines.length && !this.shared.isExhausted; index++) {
      const line = lines[index];
      const body = opensBlock(line) ? bodyOf(lines, index, context.scope, this.report) : [];
      const isDone = this.report.attempt(() => this.statement(line, body, context));
      if (!isDone && context.instrument) context.instrument.isWhole = false;
      index += body.length;
    }
    this.shared.depth--;
    if (this.pendingLabel) {
      this.report.error(context.scope.at(this.pendingLabel.span), "this label has no unit after it");
    }
    this.pendingLabel = undefined;
  }

  /** Returns whether the line was understood. */
  private statement(line: Line, body: readonly Line[], context: Context): boolean {
    // A formula gets here only if the heading of its block did not parse.
    if (line.kind === "broken" || line.kind === "formula") return false;
    const span = line.kind === "use" ? line.head.span : spanOfLine(line);
    this.checkLimit("statements", ++this.shared.statementCount, span, context);
    this.checkLimit("nesting", this.shared.depth, span, context);
    if (line.kind === "directive") this.directive(line, body, context);
    else if (line.label && this.pendingLabel) {
      throw new Mistake(context.scope.at(span), "a unit can have only one label");
    } else if (line.kind === "label") this.pendingLabel = line.label;
    else this.use(line, context);
    return true;
  }

  private checkLimit(limit: Limit, count: number, span: Span, { scope }: Context): void {
    const excess = pastLimit(limit, count);
    if (!excess) return;
    this.shared.isExhausted = true;
    throw new Mistake(scope.at(span), excess);
  }

  /** Counts a macro's use or an include by its length, so that a few long lines used often cannot take for ever. */
  private countText(length: number, span: Span, context: Context): void {
    this.shared.statementCount += Math.floor(length / STATEMENT_CHARACTERS);
    this.checkLimit("statements", this.shared.statementCount, span, context);
  }

  private directive(directive: Directive, bodyAndEnd: readonly Line[], context: Context): void {
    const { scope, macros, section } = context;
    const body = bodyAndEnd.slice(0, -1);
    const origin = scope.at(directive.name.span);
    if (section && !SECTION_DIRECTIVES.includes(directive.name.text)) {
      const hint = suggest(directive.name.text, SECTION_DIRECTIVES, "it takes");
      throw new Mistake(origin, `a \`.section\` cannot hold \`.${directive.name.text}\``, hint);
    }
    switch (directive.name.text) {
      case "end":
        throw new Mistake(origin, "this `.end` closes nothing");
      case "macro":
        macros.add(defineMacro(directive, bodyAndEnd, scope, macros), origin);
        break;
      case "unit":
      case "function":
        this.define({ directive, scope, body });
        break;
      case "operand":
      case "setting":
      case "state":
        throw new Mistake(origin, `\`.${directive.name.text}\` belongs inside a \`.unit\``);
      case "const":
        this.constants(directive, scope);
        break;
      case "include":
        this.include(directive, context);
        break;
      case "bank":
        if (this.bank) throw new Mistake(origin, "a program has only one bank");
        this.bank = this.readBank(directive, body, scope);
        break;
      case "mode":
        if (!context.instrument) throw new Mistake(origin, "`.mode` belongs inside an instrument");
        context.instrument.modes.push({ directive, scope });
        break;
      case "instrument": {
        if (context.instrument) throw new Mistake(origin, "an instrument cannot be inside another");
        this.checkLimit("instruments", this.instruments.length + 1, origin.span, context);
        const instrument = { directive, scope, inner: new Scope(scope), lines: [], modes: [], isWhole: true };
        this.instruments.push(instrument);
        this.block(body, { scope: instrument.inner, macros, instrument });
        break;
      }
      case "section": {
        if (context.instrument) throw new Mistake(origin, "a section cannot be inside an instrument");
        const lines = { directive, scope, tracks: [], meters: [] };
        this.sections.push(lines);
        this.block(body, { scope: new Scope(scope), macros, section: lines });
        break;
      }
      case "track":
        (section?.tracks ?? this.directives).push({ directive, scope });
        break;
      case "meter":
        (section?.meters ?? this.directives).push({ directive, scope });
        break;
      default:
        this.directives.push({ directive, scope, body });
    }
  }

  private define(lines: ScopedDirective): void {
    const { directive, scope, body = [] } = lines;
    const kind = directive.name.text;
    if (!directive.heading) {
      const hint = `write \`.${kind} NAME INPUTS -> OUTPUT\``;
      throw new Mistake(scope.at(directive.name.span), `a \`.${kind}\` needs a name`, hint);
    }
    const { name, outputs } = directive.heading;
    const key = `${kind} ${name.text.toLowerCase()}`;
    if (scope.definitions.has(key))
      throw new Mistake(scope.at(name.span), `there is already a ${kind} called \`${name.text}\``);
    if (kind === "function" && outputs.length !== 1) {
      throw new Mistake(scope.at(name.span), "a function has one result", "write `.function NAME A B -> RESULT`");
    }
    scope.definitions.set(key, lines);
    if (kind === "unit" && !isLibraryFile(name.span.file)) this.units.push(lines);
    for (const line of body) {
      if (line.kind !== "directive" || (kind === "unit" && DECLARING_DIRECTIVES.includes(line.name.text))) continue;
      const hint = suggest(line.name.text, kind === "unit" ? DECLARING_DIRECTIVES : [], "it takes");
      this.report.error(scope.at(line.name.span), `a \`.${kind}\` cannot hold \`.${line.name.text}\``, hint);
    }
  }

  private constants({ name: keyword, arguments: given }: Directive, scope: Scope): void {
    if (!given.length || given.some(({ name }) => !name)) {
      throw new Mistake(scope.at(keyword.span), "a constant needs a name and a value", "write `.const NAME = VALUE`");
    }
    for (const { name, value } of given) {
      const { text, span } = name as Word;
      const earlier = scope.bindings.get(text);
      if (earlier) {
        throw new Mistake(scope.at(span), `\`${text}\` is already defined, at ${placeText(earlier.expression.span)}`);
      }
      scope.bindings.set(text, { expression: value, scope, isParameter: false, uses: [] });
    }
  }

  private include(directive: Directive, context: Context): void {
    const { files } = this.shared;
    const file = files.find(fileNameIn(directive, context.scope));
    // The library has names of its own, so that nothing a user defines can change what it means.
    const inner = isLibraryFile(file) ? { scope: this.libraryGlobals, macros: this.libraryMacros } : context;
    if (this.readFiles.has(file.path) && !inner.instrument) return;
    this.readFiles.add(file.path);
    this.countText(file.text.length, directive.name.span, context);
    files.reading(file, () => this.block(files.linesOf(file, this.report), inner));
  }

  /** A bank's program is expanded separately, and sees none of this program's names. */
  private readBank(directive: Directive, body: readonly Line[], scope: Scope): Expansion["bank"] {
    const expandBank = (lines: readonly Line[]): Expansion => new Expander(this.shared).expandProgram(lines);
    if (opensBlock(directive)) return { expansion: expandBank(body) };
    const wanted = fileNameIn(directive, scope);
    if (!namesProgram(wanted.name)) return { file: wanted.name };
    const { files } = this.shared;
    const file = files.find(wanted);
    return { expansion: files.reading(file, () => expandBank(files.linesOf(file, this.report))) };
  }

  private use(line: UseLine, context: Context): void {
    const { scope, macros, instrument } = context;
    const label = line.label ?? this.pendingLabel;
    this.pendingLabel = undefined;
    const macro = macros.find(line.head.words[0].text);
    // The user's own unit comes before a macro of the library, which may be newer.
    const unit = scope.definition("unit", line.head.words[0].text);
    if (macro && !(unit && isLibraryFile(macro.span.file) && !isLibraryFile(unit.directive.name.span.file))) {
      this.expandMacro(macro, line, label, context);
      return;
    }
    if (!instrument) {
      const [{ text }] = line.head.words;
      const hint =
        suggest(text, macros.names) ?? "units go between `.instrument NAME` and `.end`; directives start with a dot";
      throw new Mistake(scope.at(line.head.span), `\`${text}\` is outside any instrument`, hint);
    }
    this.checkLimit("instrumentUnits", instrument.lines.length + 1, line.head.span, context);
    const place = { instrument: this.instruments.length - 1, position: instrument.lines.length };
    const unitLine = { head: line.head, arguments: line.arguments, scope, label: label?.text, ...place };
    instrument.lines.push(unitLine);
    this.label(label, unitLine, scope);
  }

  private expandMacro(macro: Macro, line: UseLine, label: Word | undefined, context: Context): void {
    this.countText(macro.length, line.head.span, context);
    const inner = bindArguments(macro, line.head, line.arguments, context.scope);
    this.label(label, inner, context.scope);
    this.block(macro.body, { ...context, scope: inner, macros: new MacroTable(macro.visible) });
  }

  private label(label: Word | undefined, named: UnitLine | Scope, scope: Scope): void {
    if (!label) return;
    if (!scope.labels.has(label.text)) scope.labels.set(label.text, named);
    else this.report.error(scope.at(label.span), `the label \`${label.text}\` is already in use here`);
  }
}
