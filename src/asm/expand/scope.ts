// What names mean at a place in the source: in a file, an instrument or one use of a macro.
import type { Origin, Span } from "../diagnostics.ts";
import type { Argument, Directive, Expression, Line, Path } from "../syntax/tree.ts";

/** One unit, once macros are expanded. */
export interface UnitLine {
  readonly head: Path;
  readonly arguments: readonly Argument[];
  readonly scope: Scope;
  readonly instrument: number;
  readonly position: number;
  readonly label?: string;
}

export interface PortOfLine {
  readonly line: UnitLine;
  readonly name: string;
}

/** A constant or a macro's parameter. It is evaluated where it was written, when it is first needed. */
export interface NamedExpression {
  readonly expression: Expression;
  readonly scope: Scope;
  readonly isParameter: boolean;
  /** The units' arguments that are given this parameter unchanged, so that a send can name the parameter as a port. */
  readonly uses: PortOfLine[];
}

export interface ScopedDirective {
  readonly directive: Directive;
  readonly scope: Scope;
  /** The lines of a block, such as a `.form`. */
  readonly body?: readonly Line[];
}

export interface SectionLines extends ScopedDirective {
  readonly tracks: ScopedDirective[];
  readonly meters: ScopedDirective[];
}

export class Scope {
  /** The `.unit`s and `.function`s, by keys such as `unit warm`. */
  readonly definitions = new Map<string, ScopedDirective>();
  /** For a file's scope: that of the standard library, whose definitions it can use. */
  library?: Scope;
  readonly bindings = new Map<string, NamedExpression>();
  /** A label names a unit, or the scope of a macro's use. */
  readonly labels = new Map<string, UnitLine | Scope>();

  constructor(
    readonly parent?: Scope,
    readonly calls: readonly Span[] = parent?.calls ?? [],
  ) {}

  /** This scope and those around it, innermost first. */
  get chain(): Scope[] {
    return [this, ...(this.parent?.chain ?? [])];
  }

  at(span: Span): Origin {
    return { span, calls: this.calls };
  }

  /** Like those of built-in units, their names ignore case. */
  definition(kind: string, name: string): ScopedDirective | undefined {
    return (
      this.definitions.get(`${kind} ${name.toLowerCase()}`) ?? (this.parent ?? this.library)?.definition(kind, name)
    );
  }

  definedNames(kind: string): string[] {
    const own = [...this.definitions.keys()]
      .filter((key) => key.startsWith(`${kind} `))
      .map((key) => key.slice(kind.length + 1));
    return [...own, ...((this.parent ?? this.library)?.definedNames(kind) ?? [])];
  }

  lookUp(name: string): NamedExpression | undefined {
    return this.bindings.get(name) ?? this.parent?.lookUp(name);
  }
}
