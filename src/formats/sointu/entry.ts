// A value of a YAML or JSON file that knows its place, for messages.
import { attempt } from "../../vm/attempt.ts";
import { InputError } from "../../vm/errors.ts";
import { type Limit, pastLimit } from "../../vm/program/limits.ts";
import type { Key } from "./outline.ts";

/** The place of the value that these keys lead to, or of the nearest one around it. */
export type Locate = (keys: readonly Key[]) => string;

const NO_COMMAS = "; numbers here are whole, with no decimal comma or separator of thousands";

/** Between braces, `gain: 64,5` and `gain:64` are valid YAML, and each has a key with no value. */
function slipIn(key: string, value: unknown): string | undefined {
  if (/^[‘“„]/.test(key)) return `\`${key}\` has typographic quotes; write plain ones`;
  if (value !== null) return undefined;
  if (/^\d+$/.test(key)) return `\`${key}\` stands alone after a comma${NO_COMMAS}`;
  return key.includes(":") ? `\`${key}\` needs a space after its colon` : undefined;
}

function isByte(value: unknown): boolean {
  return typeof value === "number" && value === (value & 0xff);
}

/** Keys match in either case, as Sointu's JSON capitalises them. What is missing reads as empty or 0. */
export class Entry {
  private keysByName?: ReadonlyMap<string, string>;

  constructor(
    private readonly value: unknown,
    private readonly locate: Locate,
    private readonly parent?: Entry,
    private readonly key: Key = "",
  ) {}

  private get keys(): Key[] {
    return this.parent ? [...this.parent.keys, this.key] : [];
  }

  get isPresent(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  get isMapping(): boolean {
    return this.isPresent && typeof this.value === "object" && !Array.isArray(this.value);
  }

  /** A mapping's keys, in lower case. */
  get names(): string[] {
    return this.isMapping ? Object.keys(this.value as object).map((key) => key.toLowerCase()) : [];
  }

  get place(): string {
    return this.locate(this.keys);
  }

  fail(cause: string): never {
    throw new InputError(cause, this.place);
  }

  checkLimit(limit: Limit, count: number): void {
    const excess = pastLimit(limit, count);
    if (excess) this.fail(excess);
  }

  private wrongKind(wanted: string, hint = ""): never {
    const name = this.keys.findLast((key) => typeof key === "string");
    const { value } = this;
    const container = Array.isArray(value) ? "a list" : "a mapping";
    const found = typeof value === "object" ? container : `\`${String(value).slice(0, 40)}\``;
    return this.fail(`expected ${wanted}${name ? ` in \`${name}\`` : ""}, but found ${found}${hint}`);
  }

  private keyOf(name: string): string | undefined {
    if (!this.isPresent) return undefined;
    if (!this.isMapping) return this.wrongKind("a mapping");
    this.keysByName ??= this.readKeys(this.value as Record<string, unknown>);
    return this.keysByName.get(name);
  }

  /** Unknown keys are ignored, so those that can only be typing mistakes are reported here. */
  private readKeys(mapping: Record<string, unknown>): Map<string, string> {
    const keysByName = new Map<string, string>();
    for (const key of Object.keys(mapping)) {
      const name = key.toLowerCase();
      const slip = keysByName.has(name) ? `this repeats \`${keysByName.get(name)}\`` : slipIn(key, mapping[key]);
      if (slip) new Entry(mapping[key], this.locate, this, key).fail(slip);
      keysByName.set(name, key);
    }
    return keysByName;
  }

  /** True even if the key has an empty value. */
  has(name: string): boolean {
    return this.keyOf(name) !== undefined;
  }

  member(name: string): Entry {
    const key = this.keyOf(name);
    return new Entry(key && (this.value as Record<string, unknown>)[key], this.locate, this, key ?? name);
  }

  get items(): Entry[] {
    if (!this.isPresent) return [];
    const values = Array.isArray(this.value) ? this.value : this.wrongKind("a list");
    return values.map((value, index) => new Entry(value, this.locate, this, index));
  }

  /** A list of bytes, which Go's JSON writes as base 64. */
  get bytes(): readonly number[] {
    if (Array.isArray(this.value) && this.value.every(isByte)) return this.value;
    if (this.value instanceof Uint8Array) return [...this.value];
    if (typeof this.value !== "string") return this.items.map((item) => item.within(0, 0xff));
    const decoded = attempt(() => atob(this.text)) ?? this.wrongKind("a list");
    return [...decoded].map((character) => character.charCodeAt(0));
  }

  get integer(): number {
    if (!this.isPresent) return 0;
    const text = typeof this.value === "string" ? this.value : "";
    const value = text.trim() ? Number(text.replace(/[\u2212\u2013]/, "-")) : this.value;
    if (typeof value === "boolean") return Number(value);
    if (Number.isSafeInteger(value)) return value as number;
    return this.wrongKind("a whole number", /\d,\d/.test(text) ? NO_COMMAS : "");
  }

  within(min: number, max: number): number {
    const { integer } = this;
    if (integer >= min && integer <= max) return integer;
    if (!this.isPresent) return this.fail(`\`${this.key}\` is missing`);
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
