// Follows includes and expands macros, which leaves instruments of plain units and a list of other directives.
import { InputError } from "../vm/errors.ts";
import { type Limit, pastLimit } from "../vm/limits.ts";
import { suggest } from "../vm/suggest.ts";
import { Mistake, placeText, type Report, type SourceFile, type Span } from "./diagnostics.ts";
import { standardLibrary } from "./library.generated.ts";
import { bindArguments, defineMacro, type Macro, MacroTable } from "./macros.ts";
import { parse } from "./parse.ts";
import { Scope, type UnitLine } from "./scope.ts";
import { type Directive, type Line, soleWord, type Word } from "./syntax.ts";

/** Finds a file that `from` names. It returns nothing if there is none, or throws an `InputError`. */
export type IncludeReader = (name: string, from: string) => SourceFile | undefined;

export interface ScopedDirective {
  readonly directive: Directive;
  readonly scope: Scope;
}

export interface InstrumentLines extends ScopedDirective {
  /** Holds the labels of its body. */
  readonly inner: Scope;
  readonly lines: UnitLine[];
  /** False if a mistake cost it a line, in which case its stack means nothing. */
  isWhole: boolean;
}

export interface Expansion {
  readonly instruments: readonly InstrumentLines[];
  readonly directives: readonly ScopedDirective[];
  readonly macroNames: readonly string[];
}

/** Where lines are being read. */
interface Context {
  readonly scope: Scope;
  readonly macros: MacroTable;
  readonly instrument?: InstrumentLines;
}

const OPENS_BLOCK = new Set(["instrument", "macro"]);
export const STRUCTURAL_DIRECTIVES = [...OPENS_BLOCK, "end", "const", "include"];
const LIBRARY_PREFIX = "instar:";

export function expand(file: SourceFile, report: Report, readInclude?: IncludeReader): Expansion {
  return new Expander(report, readInclude).expandMain(file);
}

class Expander {
  private readonly instruments: InstrumentLines[] = [];
  private readonly directives: ScopedDirective[] = [];
  private readonly globals = new Scope();
  private readonly libraryGlobals = new Scope();
  private readonly libraryMacros = new MacroTable();
  private readonly macros = new MacroTable(this.libraryMacros);
  private readonly openFiles: string[] = [];
  private readonly readFiles = new Set<string>();
  private pendingLabel?: Word;
  private statementCount = 0;
  private depth = 0;
  private isExhausted = false;

  constructor(
    private readonly report: Report,
    private readonly readInclude?: IncludeReader,
  ) {}

  expandMain(file: SourceFile): Expansion {
    this.file(file, { scope: this.globals, macros: this.macros });
    return { instruments: this.instruments, directives: this.directives, macroNames: this.macros.names };
  }

  private file(file: SourceFile, context: Context): void {
    this.openFiles.push(file.path);
    this.readFiles.add(file.path);
    this.block(parse(file, this.report), context);
    this.openFiles.pop();
  }

  private block(lines: readonly Line[], context: Context): void {
    this.depth++;
    for (let index = 0; index < lines.length && !this.isExhausted; index++) {
      const line = lines[index];
      const body =
        line.kind === "directive" && OPENS_BLOCK.has(line.name.text) ? this.bodyOf(lines, index, context) : [];
      const isDone = this.report.attempt(() => this.statement(line, body.slice(0, -1), context));
      if (!isDone && context.instrument) context.instrument.isWhole = false;
      index += body.length;
    }
    this.depth--;
    if (this.pendingLabel)
      this.report.error(context.scope.at(this.pendingLabel.span), "this label has no unit after it");
    this.pendingLabel = undefined;
  }

  /** The lines after `start`, up to and including its `.end`. */
  private bodyOf(lines: readonly Line[], start: number, { scope }: Context): Line[] {
    const { name } = lines[start] as Directive;
    let open = 1;
    let end = start + 1;
    for (; end < lines.length; end++) {
      const line = lines[end];
      if (line.kind !== "directive") continue;
      if (name.text === "instrument" && line.name.text === "instrument") break;
      if (OPENS_BLOCK.has(line.name.text)) open++;
      if (line.name.text === "end" && --open === 0) return lines.slice(start + 1, end + 1);
    }
    this.report.error(
      scope.at(name.span),
      `this \`.${name.text}\` has no \`.end\``,
      "close it with a line that says `.end`",
    );
    // Reading all but the last line as its body finds the most mistakes without inventing others.
    return lines.slice(start + 1, end).fill({ kind: "broken" }, -2);
  }

  /** Returns whether the line was understood. */
  private statement(line: Line, body: readonly Line[], context: Context): boolean {
    if (line.kind === "broken") return false;
    const { span } = line.kind === "label" ? line.label : line.kind === "use" ? line.head : line.name;
    this.checkLimit("statements", ++this.statementCount, span, context);
    this.checkLimit("nesting", this.depth, span, context);
    if (line.kind === "directive") this.directive(line, body, context);
    else if (line.label && this.pendingLabel)
      throw new Mistake(context.scope.at(span), "a unit can have only one label");
    else if (line.kind === "label") this.pendingLabel = line.label;
    else this.use(line, context);
    return true;
  }

  private checkLimit(limit: Limit, count: number, span: Span, { scope }: Context): void {
    const excess = pastLimit(limit, count);
    if (!excess) return;
    this.isExhausted = true;
    throw new Mistake(scope.at(span), excess);
  }

  private directive(directive: Directive, body: readonly Line[], context: Context): void {
    const { scope, macros } = context;
    const origin = scope.at(directive.name.span);
    switch (directive.name.text) {
      case "end":
        throw new Mistake(origin, "this `.end` closes nothing");
      case "macro":
        macros.add(defineMacro(directive, body, scope, macros), origin);
        break;
      case "const":
        this.constants(directive, scope);
        break;
      case "include":
        this.include(directive, context);
        break;
      case "instrument": {
        if (context.instrument) throw new Mistake(origin, "an instrument cannot be inside another");
        this.checkLimit("instruments", this.instruments.length + 1, origin.span, context);
        const instrument = { directive, scope, inner: new Scope(scope), lines: [], isWhole: true };
        this.instruments.push(instrument);
        this.block(body, { scope: instrument.inner, macros, instrument });
        break;
      }
      default:
        this.directives.push({ directive, scope });
    }
  }

  private constants({ name: keyword, arguments: given }: Directive, scope: Scope): void {
    if (!given.length || given.some(({ name }) => !name)) {
      throw new Mistake(scope.at(keyword.span), "a constant needs a name and a value", "write `.const NAME = VALUE`");
    }
    for (const { name, value } of given) {
      const { text, span } = name as Word;
      const earlier = scope.bindings.get(text);
      if (earlier)
        throw new Mistake(scope.at(span), `\`${text}\` is already defined, at ${placeText(earlier.expression.span)}`);
      scope.bindings.set(text, { expression: value, scope, isParameter: false, uses: [] });
    }
  }

  private include({ name: keyword, arguments: given }: Directive, context: Context): void {
    const wanted = given[0]?.value;
    if (given.length !== 1 || wanted.kind !== "text") {
      const name = (wanted && soleWord(wanted)?.text) ?? "FILE";
      throw new Mistake(
        context.scope.at(keyword.span),
        "`.include` takes one name in quotes",
        `write \`.include "${name}"\``,
      );
    }
    const origin = context.scope.at(wanted.span);
    const from = keyword.span.file.path;
    const libraryText = standardLibrary.get(wanted.text);
    let file: SourceFile | undefined;
    try {
      file = libraryText
        ? { path: LIBRARY_PREFIX + wanted.text, text: libraryText }
        : this.readInclude?.(wanted.text, from);
    } catch (error) {
      throw error instanceof InputError ? new Mistake(origin, error.message) : error;
    }
    if (!file) {
      const hint = suggest(wanted.text, standardLibrary.keys()) ?? `a path starts from the folder of ${from}`;
      throw new Mistake(origin, `there is no file "${wanted.text}" to include`, hint);
    }
    if (this.openFiles.includes(file.path)) {
      const circle = [...this.openFiles.slice(this.openFiles.indexOf(file.path)), file.path].join(" → ");
      throw new Mistake(origin, `this include is circular: ${circle}`, "move what the files share into a third one");
    }
    // The library has names of its own, so that nothing a user defines can change what it means.
    const inner = libraryText ? { scope: this.libraryGlobals, macros: this.libraryMacros } : context;
    if (!this.readFiles.has(file.path) || inner.instrument) this.file(file, inner);
  }

  private use(line: Extract<Line, { kind: "use" }>, context: Context): void {
    const { scope, macros, instrument } = context;
    const label = line.label ?? this.pendingLabel;
    this.pendingLabel = undefined;
    const macro = macros.find(line.head.words[0].text);
    if (macro) {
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

  private expandMacro(
    macro: Macro,
    line: Extract<Line, { kind: "use" }>,
    label: Word | undefined,
    context: Context,
  ): void {
    const inner = bindArguments(macro, line.head, line.arguments, context.scope);
    this.label(label, inner, context.scope);
    this.block(macro.body, { scope: inner, macros: new MacroTable(macro.visible), instrument: context.instrument });
  }

  private label(label: Word | undefined, named: UnitLine | Scope, scope: Scope): void {
    if (!label) return;
    if (!scope.labels.has(label.text)) scope.labels.set(label.text, named);
    else this.report.error(scope.at(label.span), `the label \`${label.text}\` is already in use here`);
  }
}
