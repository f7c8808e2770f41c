// Walks a program's lines, and notes each name that is defined or used.
import { joinSpans, Report, type SourceFile, type Span } from "../asm/diagnostics.ts";
import { type IncludeReader, isLibraryFile, libraryFile, namesProgram } from "../asm/expand/included-files.ts";
import { Scope } from "../asm/expand/scope.ts";
import { argumentsOf } from "../asm/print/reference.ts";
import { bodyOf, opensBlock } from "../asm/syntax/blocks.ts";
import { parse } from "../asm/syntax/parse.ts";
import {
  type Argument,
  type Directive,
  type Expression,
  type FormulaLine,
  type Item,
  type Line,
  type Path,
  soleWord,
  spanOfLine,
  type UseLine,
  type Word,
  type WrittenFormula,
} from "../asm/syntax/tree.ts";
import { unitsByName } from "../units/registry.ts";
import { attempt } from "../vm/attempt.ts";
import { pastLimit } from "../vm/program/limits.ts";
import {
  type NameDefinition,
  type NameKind,
  type NameReference,
  NameScope,
  PROGRAM_KINDS,
  partOf,
} from "./name-scope.ts";

/** Where lines are being read. */
interface Place {
  readonly scope: NameScope;
  readonly program: NameScope;
  /** The directive of the block that holds them. */
  readonly block?: string;
  readonly depth: number;
}

const VALUE_KINDS: readonly NameKind[] = ["variable", "parameter", "constant"];
/** What a bare name means after one of these directives, or after one of these words in a cue. */
const SUBJECT_KINDS = new Map<string, NameKind>([
  ["track", "instrument"],
  ["play", "instrument"],
  ["form", "control"],
  ["set", "control"],
  ["goto", "section"],
  ["song", "section"],
]);

export class NameWalker {
  readonly references: NameReference[] = [];
  readonly files = new Map<string, SourceFile>();
  readonly includes: { span: Span; file: SourceFile }[] = [];
  private readonly library = new NameScope();
  /** A name may be used before it is defined, so uses are looked up when all lines have been read. */
  private readonly lookUps: (() => void)[] = [];
  private readonly report = new Report();

  constructor(private readonly readInclude?: IncludeReader) {}

  walkProgram(main: SourceFile): NameDefinition[] {
    const program = new NameScope(this.library);
    this.file(main, { scope: program, program, depth: 0 });
    for (const lookUp of this.lookUps) lookUp();
    return [...program.definitions, ...this.library.definitions];
  }

  private file(file: SourceFile, place: Place): void {
    if (this.files.has(file.path)) return;
    this.files.set(file.path, file);
    const { library } = this;
    const own = isLibraryFile(file) ? { ...place, scope: library, program: library } : place;
    this.lines(parse(file, this.report), own);
  }

  private lines(lines: readonly Line[], outer: Place): void {
    if (pastLimit("nesting", outer.depth)) return;
    const place = { ...outer, depth: outer.depth + 1 };
    let label: NameDefinition | undefined;
    for (let index = 0; index < lines.length; index++) {
      const line = lines[index];
      if ("label" in line && line.label) label = this.define("label", line.label, place.scope);
      if (line.kind === "formula") this.formulaLine(line, place.scope);
      else if (line.kind === "use") {
        const callee = this.use(line, place);
        if (label) label.callee = callee;
        label = undefined;
      } else if (line.kind === "directive") {
        const body = opensBlock(line) ? bodyOf(lines, index, new Scope(), this.report) : [];
        this.directive(line, body, place);
        index += body.length;
      }
    }
  }

  private directive(directive: Directive, body: readonly Line[], place: Place): void {
    const { scope, program } = place;
    const { name: keyword, heading, items } = directive;
    const [first, ...rest] = directive.arguments;
    const subject = heading?.name ?? (first && !first.name ? soleWord(first.value) : undefined);
    const block = keyword.text;
    const extent = opensBlock(directive) ? extentOf(keyword.span, body) : undefined;
    const inside = (owner?: NameDefinition): Place => ({ ...place, block, scope: new NameScope(scope, owner?.parts) });

    if (first?.value.kind === "text") this.namedFile(block, first.value, place);
    else if (block === "bank") this.lines(body, this.bankPlace(place));
    else if (block === "const" || block === "state") this.declareEach(block, directive.arguments, place);
    else if (block === "macro" && subject) {
      // It is defined only after its body, which may use a unit of the same name.
      const macro = definitionOf("macro", subject, extent);
      const inner = inside(macro);
      this.declareEach(block, rest, inner);
      this.lines(body, inner);
      this.references.push({ span: subject.span, definition: scope.add(macro) });
    } else if (heading) {
      const inner = inside(this.define(block as NameKind, heading.name, scope, extent));
      for (const word of [...heading.inputs, ...heading.outputs]) this.define("variable", word, inner.scope);
      this.lines(body, inner);
    } else {
      const kind = PROGRAM_KINDS.find((each) => each === block);
      const isOperand = block === "operand" || block === "setting";
      // In a macro, the name to define may be a parameter.
      const defines = subject && (isOperand || (kind && !scope.find(["parameter"], subject.text)));
      const owner = defines ? this.define(kind ?? "parameter", subject, kind ? program : scope, extent) : undefined;
      for (const { value } of owner ? rest : directive.arguments) this.value(value, place, SUBJECT_KINDS.get(block));
      this.items(items, place, block === "song" ? "section" : "pattern");
      this.lines(body, block === "instrument" ? inside(owner) : { ...place, block });
    }
  }

  /** A bank's program sees none of this program's names. */
  private bankPlace({ depth }: Place): Place {
    const program = new NameScope(this.library);
    return { scope: program, program, depth };
  }

  private namedFile(directive: string, { text, span }: Word, place: Place): void {
    if (directive !== "include" && !(directive === "bank" && namesProgram(text))) return;
    const file = libraryFile(text) ?? attempt(() => this.readInclude?.(text, span.file.path));
    if (!file) return;
    this.includes.push({ span, file });
    this.file(file, directive === "bank" ? this.bankPlace(place) : place);
  }

  /** The arguments of `.const`, `.state` and `.macro` are names, each perhaps with a value or a length. */
  private declareEach(directive: string, given: readonly Argument[], place: Place): void {
    const kind = directive === "const" ? "constant" : directive === "macro" ? "parameter" : "variable";
    for (const { name, value } of given) {
      if (name) {
        this.define(kind, name, place.scope);
        this.value(value, place);
        continue;
      }
      for (const item of value.kind === "list" ? value.items : [value]) {
        if (item.kind !== "path" || (kind === "variable" && item.words[0].text.toLowerCase() === "kept")) continue;
        this.define(kind, item.words[0], place.scope);
        if (item.index) this.value(item.index, place);
      }
    }
  }

  /** Returns a way to find the macro or the `.unit` that the line uses. */
  private use({ head, arguments: given }: UseLine, place: Place): () => NameDefinition | undefined {
    const { scope, block } = place;
    const [word] = head.words;
    if (block === "form" || block === "automation" || block === "cue") {
      if (block !== "cue") this.value(head, place, "control");
      for (const { value } of given) this.value(value, place, SUBJECT_KINDS.get(word.text.toLowerCase()));
      return () => undefined;
    }
    const macro = scope.find(["macro"], word.text);
    const callee = (): NameDefinition | undefined =>
      macro && !isLibraryFile(macro.span.file) ? macro : (scope.find(["unit"], word.text) ?? macro);
    this.refer(word, callee);
    for (const { name, value } of given) {
      const key = name ?? soleWord(value);
      const parameter = (): NameDefinition | undefined => key && partOf(callee(), "parameter", key.text);
      if (key) this.refer(key, parameter);
      this.lookUps.push(() => {
        const isTakenByUnit = callee() ? !name && parameter() : isWordOfUnit(word.text, { name, value });
        if (!isTakenByUnit) this.value(value, place, callee() ? undefined : "control");
      });
    }
    return callee;
  }

  /** A bare name that is not a constant is of the `wanted` kind. A macro's argument may be of any. */
  private value(expression: Expression, place: Place, wanted?: NameKind): void {
    const each = (parts: readonly Expression[]): void => {
      for (const part of parts) this.value(part, place, wanted);
    };
    if (expression.kind === "negation") each([expression.operand]);
    else if (expression.kind === "chain") each([expression.first, ...expression.rest.map(({ operand }) => operand)]);
    else if (expression.kind === "point") each([expression.at, expression.value]);
    else if (expression.kind === "list") each(expression.items);
    else if (expression.kind === "path") {
      const word = soleWord(expression);
      if (word) this.refer(word, () => findBare(word.text, place, wanted));
      else this.lookUps.push(() => this.port(expression, place));
      if (expression.index) each([expression.index]);
    }
  }

  /** `label.port`, `instrument.label.port`, or a label within a macro. */
  private port({ words: [first, ...rest], index }: Path, { scope, program }: Place): void {
    const instrument = rest.length > 1 || index ? program.find(["instrument"], first.text) : undefined;
    const label = scope.find(["label"], first.text);
    const owners = program.definitions.filter(({ kind }) => kind === "instrument");
    let found =
      (instrument && label?.callee?.()?.kind !== "macro" ? instrument : label) ??
      owners.map((owner) => partOf(owner, "label", first.text)).find(Boolean);
    for (const [place, word] of [first, ...rest].entries()) {
      const owner = found?.kind === "label" ? found.callee?.() : found;
      if (place) found = partOf(owner, place === rest.length ? "parameter" : "label", word.text);
      if (found) this.references.push({ span: word.span, definition: found });
    }
  }

  private items(items: readonly Item[], place: Place, wanted: NameKind): void {
    for (const { content, modifiers } of items) {
      if ("text" in content) this.refer(content, () => findBare(content.text, place, wanted));
      else this.items(content, place, wanted);
      for (const { operand } of modifiers) this.value(operand, place);
    }
  }

  private formulaLine({ content }: FormulaLine, scope: NameScope): void {
    const set = content.kind === "set" ? content.target.name : content.kind === "for" ? content.counter : undefined;
    if (set && !scope.findHere(VALUE_KINDS, set.text)) scope.add(definitionOf("variable", set));
    if (content.kind === "for") this.refer(content.counter, () => scope.find(VALUE_KINDS, content.counter.text));
    const terms = Object.values(content).filter((part): part is WrittenFormula => Object.hasOwn(part ?? {}, "kind"));
    for (const term of terms) {
      if (term.kind === "name") this.refer(term.name, () => scope.find(VALUE_KINDS, term.name.text));
      if (term.kind === "call") this.refer(term.name, () => scope.find(["function"], term.name.text));
      terms.push(...("operands" in term ? term.operands : term.kind === "name" && term.index ? [term.index] : []));
    }
  }

  private define(kind: NameKind, word: Word, scope: NameScope, extent?: Span): NameDefinition {
    const definition = scope.add(definitionOf(kind, word, extent));
    this.references.push({ span: word.span, definition });
    return definition;
  }

  private refer({ span }: Word, find: () => NameDefinition | undefined): void {
    this.lookUps.push(() => {
      const definition = find();
      if (definition) this.references.push({ span, definition });
    });
  }
}

function definitionOf(kind: NameKind, { text, span }: Word, extent?: Span): NameDefinition {
  return { kind, name: text, span, extent: extent ?? span, isBlock: Boolean(extent), parts: [] };
}

/** A block that has no `.end` yet runs to the end of its file. */
function extentOf(start: Span, body: readonly Line[]): Span {
  const last = body.at(-1);
  if (last?.kind === "directive" && last.name.text === "end") return joinSpans(start, spanOfLine(last));
  return { ...start, length: start.file.text.length - start.offset };
}

function findBare(name: string, { scope, program }: Place, wanted?: NameKind): NameDefinition | undefined {
  // Where a name is wanted, only a macro's parameter can stand for it.
  const named = wanted && (scope.find(["parameter"], name) ?? program.find([wanted], name));
  return named ?? scope.find(VALUE_KINDS, name) ?? (wanted ? undefined : program.find(PROGRAM_KINDS, name));
}

/** Whether an argument of a built-in unit is one of its flags or choices, which win over the user's names. */
function isWordOfUnit(unitName: string, { name, value }: Argument): boolean {
  const unit = unitsByName.get(unitName.toLowerCase());
  const word = soleWord(value)?.text.toLowerCase();
  if (!unit || !word) return false;
  const entry = argumentsOf(unit).find((known) => known.name === (name?.text.toLowerCase() ?? word));
  return Boolean(entry && (!name || entry.choices.includes(word)));
}
