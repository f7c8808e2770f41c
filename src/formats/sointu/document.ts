// A YAML or JSON file whose values know their lines, for messages.
import { type Document, isNode, LineCounter, parseDocument } from "yaml";
import { InputError } from "../../vm/errors.ts";

const MOST_ALIASES = 10_000;

interface Source {
  readonly path: string;
  readonly document: Document;
  readonly lines: LineCounter;
}

/** Keys match in either case, as Sointu's JSON capitalises them. What is missing reads as empty or 0. */
export class Entry {
  constructor(
    private readonly source: Source,
    private readonly keys: readonly (string | number)[],
    private readonly value: unknown,
  ) {}

  get isPresent(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  get place(): string {
    const { path, document, lines } = this.source;
    for (let length = this.keys.length; length > 0; length--) {
      const node = document.getIn(this.keys.slice(0, length), true);
      if (!isNode(node) || !node.range) continue;
      const { line, col } = lines.linePos(node.range[0]);
      return `${path}:${line}:${col}`;
    }
    return path;
  }

  fail(cause: string): never {
    throw new InputError(cause, this.place);
  }

  private wrongKind(wanted: string): never {
    const name = this.keys.findLast((key) => typeof key === "string");
    const found = Array.isArray(this.value)
      ? "a list"
      : typeof this.value === "object"
        ? "a mapping"
        : `\`${String(this.value).slice(0, 40)}\``;
    return this.fail(`expected ${wanted}${name ? ` in \`${name}\`` : ""}, but found ${found}`);
  }

  get memberNames(): string[] {
    if (!this.isPresent) return [];
    return typeof this.value === "object" && !Array.isArray(this.value)
      ? Object.keys(this.value as object)
      : this.wrongKind("a mapping");
  }

  member(name: string): Entry {
    const key = this.memberNames.find((candidate) => candidate.toLowerCase() === name);
    return new Entry(this.source, [...this.keys, key ?? name], key && (this.value as Record<string, unknown>)[key]);
  }

  get items(): Entry[] {
    if (!this.isPresent) return [];
    const values = Array.isArray(this.value) ? this.value : this.wrongKind("a list");
    return values.map((value, index) => new Entry(this.source, [...this.keys, index], value));
  }

  /** A list of bytes, which Go's JSON writes as base 64. */
  get bytes(): number[] {
    if (this.value instanceof Uint8Array) return [...this.value];
    if (typeof this.value !== "string") return this.items.map((item) => item.within(0, 0xff));
    try {
      return [...atob(this.value)].map((character) => character.charCodeAt(0));
    } catch {
      return this.wrongKind("a list");
    }
  }

  get integer(): number {
    if (!this.isPresent) return 0;
    const value =
      typeof this.value === "string" && this.value.trim()
        ? Number(this.value.replace(/[\u2212\u2013]/, "-"))
        : this.value;
    if (typeof value === "boolean") return Number(value);
    return Number.isSafeInteger(value) ? (value as number) : this.wrongKind("a whole number");
  }

  within(min: number, max: number): number {
    const { integer } = this;
    if (integer >= min && integer <= max) return integer;
    if (!this.isPresent) return this.fail(`\`${this.keys.at(-1)}\` is missing`);
    return this.wrongKind(`a number from ${min} to ${max}`);
  }

  get text(): string {
    if (!this.isPresent) return "";
    return typeof this.value === "object" ? this.wrongKind("text") : String(this.value);
  }

  get isTrue(): boolean {
    if (/^(true|yes|on|y|1)$/i.test(this.text)) return true;
    return /^(false|no|off|n|0|)$/i.test(this.text) ? false : this.wrongKind("true or false");
  }
}

export function readDocument(text: string, path: string): Entry {
  const lines = new LineCounter();
  const spaced = text.replace(/[\u00a0\u202f]/g, " ");
  const document = parseDocument(spaced, { lineCounter: lines, prettyErrors: false, merge: true });
  const [error] = document.errors;
  if (error) {
    const { line, col } = lines.linePos(error.pos[0]);
    throw new InputError(`this is not valid YAML or JSON: ${error.message}`, `${path}:${line}:${col}`);
  }
  try {
    return new Entry({ path, document, lines }, [], document.toJS({ maxAliasCount: MOST_ALIASES }));
  } catch (cause) {
    throw new InputError(`its YAML aliases cannot be followed: ${(cause as Error).message}`, path);
  }
}
