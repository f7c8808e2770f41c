// The names that are defined in one file, instrument, macro or unit.
import type { Span } from "../asm/diagnostics.ts";

/** These belong to the whole program, wherever they are defined. Each is defined by the directive of its name. */
export const PROGRAM_KINDS = ["instrument", "pattern", "section", "control", "cue"] as const;

export type NameKind =
  (typeof PROGRAM_KINDS)[number] | "macro" | "unit" | "function" | "label" | "constant" | "parameter" | "variable";

export interface NameDefinition {
  readonly kind: NameKind;
  readonly name: string;
  /** Of its name. */
  readonly span: Span;
  /** Of its whole block, or else of its name. */
  readonly extent: Span;
  readonly isBlock: boolean;
  /** What is defined inside it. */
  readonly parts: NameDefinition[];
  /** For a label: the macro or the `.unit` that its line uses. */
  callee?: () => NameDefinition | undefined;
}

export interface NameReference {
  readonly span: Span;
  readonly definition: NameDefinition;
}

const CASELESS: readonly NameKind[] = ["macro", "unit", "function"];

function keyOf(kind: NameKind, name: string): string {
  return `${kind} ${CASELESS.includes(kind) ? name.toLowerCase() : name}`;
}

export class NameScope {
  private readonly byKey = new Map<string, NameDefinition>();

  constructor(
    readonly parent?: NameScope,
    readonly definitions: NameDefinition[] = [],
  ) {}

  /** Returns the first definition of that name, since a variable is set many times. */
  add(definition: NameDefinition): NameDefinition {
    const key = keyOf(definition.kind, definition.name);
    const first = this.byKey.get(key);
    if (first) return first;
    this.byKey.set(key, definition);
    this.definitions.push(definition);
    return definition;
  }

  findHere(kinds: readonly NameKind[], name: string): NameDefinition | undefined {
    return kinds.map((kind) => this.byKey.get(keyOf(kind, name))).find(Boolean);
  }

  find(kinds: readonly NameKind[], name: string): NameDefinition | undefined {
    return this.findHere(kinds, name) ?? this.parent?.find(kinds, name);
  }
}

/** A label or a parameter of an instrument, a macro or a unit. A use may write a parameter in either case. */
export function partOf(
  owner: NameDefinition | undefined,
  kind: "label" | "parameter",
  name: string,
): NameDefinition | undefined {
  const fold = (text: string): string => (kind === "label" ? text : text.toLowerCase());
  return owner?.parts.find((part) => part.kind === kind && fold(part.name) === fold(name));
}
