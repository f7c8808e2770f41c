// One version of a text that is being edited. The studio and the language server ask all their questions of this.

import type { SourceFile } from "../asm/diagnostics.ts";
import type { IncludeReader } from "../asm/expand/included-files.ts";
import { type ArgumentEntry, argumentsOf, stackEffects } from "../asm/print/reference.ts";
import { type Survey, survey } from "../asm/survey.ts";
import type { StoredValue } from "../asm/values/stored-values.ts";
import { analyse, type Findings, type ProgramText } from "./analyse.ts";
import { type NumberedText, numberLines } from "./lines.ts";
import { indexNames, type NameIndex } from "./names.ts";
import { type PlacedStatement, placedStatements } from "./placed-statements.ts";

/** How a unit or a macro is used. */
export interface Signature {
  readonly name: string;
  readonly doc: string;
  readonly parameters: readonly ArgumentEntry[];
}

/** Each answer is worked out when it is first needed, so that typing does not wait for it. */
export class EditedSource implements ProgramText {
  private readonly known: {
    lines?: NumberedText;
    survey?: Survey;
    names?: NameIndex;
    findings?: Findings;
    placed?: PlacedStatement[];
  } = {};

  constructor(
    readonly file: SourceFile,
    readonly readInclude?: IncludeReader,
    readonly main: SourceFile = file,
  ) {}

  get lines(): NumberedText {
    this.known.lines ??= numberLines(this.file.text);
    return this.known.lines;
  }

  get placed(): readonly PlacedStatement[] {
    this.known.placed ??= placedStatements(this.file, this.lines);
    return this.known.placed;
  }

  get survey(): Survey {
    this.known.survey ??= survey(this.main.text, { path: this.main.path, readInclude: this.readInclude });
    return this.known.survey;
  }

  get findings(): Findings {
    this.known.findings ??= analyse(this);
    return this.known.findings;
  }

  get names(): NameIndex {
    this.known.names ??= indexNames(this.main, this.readInclude);
    return this.known.names;
  }

  /** A macro hides a unit of the same name. */
  signatureOf(name: string): Signature | undefined {
    const unit = this.survey.units.get(name.toLowerCase());
    const macro = this.survey.macros.get(name.toLowerCase());
    if (macro || !unit) return macro;
    return { name: unit.name, doc: `${unit.doc} ${stackEffects(unit)}`, parameters: argumentsOf(unit) };
  }

  /** What the argument that is written exactly there became. */
  valueAt(from: number, to: number, path = this.file.path): StoredValue | undefined {
    return this.survey.values.find(
      ({ span }) => span.offset === from && span.offset + span.length === to && span.file.path === path,
    );
  }
}
