// One string holds the streams and the score, a number to a character.

import { call, type Expr, joined, LateNumber, number, raw } from "../code/tree.ts";
import type { Choices } from "../plan/choices.ts";
import type { EmbeddedSound } from "../plan/sounds.ts";

const ESCAPED = /[\\`\r]|\$(?=\{)|<(?=[/!])|\p{Surrogate}/gu;

export function isCharacterCode(value: number): boolean {
  return (value & 0xffff) === value;
}

/** A template literal. It is also safe inside a `<script>`. */
export function stringLiteral(codes: readonly number[]): string {
  const text = codes.map((code) => String.fromCharCode(code)).join("");
  const escaped = (found: string): string => {
    if (found === "\r") return "\\r";
    return /[\\`$]/.test(found) ? `\\${found}` : `\\u{${found.charCodeAt(0).toString(16)}}`;
  };
  return `\`${text.replace(ESCAPED, escaped)}\``;
}

/** Fifteen bits to a character, which stays clear of the surrogates. */
const HALF_RANGE = 16383;

/** An expression that makes the sound, with silence between its stretches. */
export function soundSource({ stretches, guardedLength }: EmbeddedSound): string {
  const peak = stretches.flatMap(({ samples }) => samples).reduce((most, x) => Math.max(most, Math.abs(x)), 0) || 1;
  const scale = Math.floor((HALF_RANGE / peak) * 100) / 100;
  const codeOf = (sample: number): number => Math.round(sample * scale) + HALF_RANGE;
  const texts = stretches.map(({ start, samples }) => `[${start},${stringLiteral(samples.map(codeOf))}]`);
  const fill = `(e,[t,a])=>(e.set([...a].map(e=>(e.charCodeAt()-${HALF_RANGE})/${scale}),t),e)`;
  return `[${texts}].reduce(${fill},new Float32Array(${guardedLength}))`;
}

export interface Section {
  readonly key: string;
  readonly end: number;
  readonly codes: readonly number[];
}

export class DataString {
  private readonly sections: { key: string; codes: readonly number[]; start: LateNumber }[] = [];

  constructor(
    /** The function that reads a number of the string. */
    private readonly reader: Expr,
    private readonly choices: Choices,
  ) {}

  /** Returns where it will start. */
  add(key: string, codes: readonly number[]): Expr {
    const start = new LateNumber();
    this.sections.push({ key, codes, start });
    return start.expr;
  }

  at(position: Expr): Expr {
    return call(this.reader, [position]);
  }

  /** Ports lie at their operands' positions, so operands must start past a voice's own fields. */
  layOut(voiceFieldCount: number): Section[] {
    let next = 0;
    return this.choices.order(`${this.sections.length} sections`, this.sections).map(({ key, codes, start }) => {
      const padding = new Array(key.endsWith("operands") ? Math.max(voiceFieldCount - next, 0) : 0).fill(0);
      start.set(next + padding.length);
      next += padding.length + codes.length;
      return { key, end: next, codes: [...padding, ...codes] };
    });
  }
}

export function literal(entry: number | readonly (number | readonly number[])[]): Expr {
  return typeof entry === "number" ? number(entry) : raw`[${joined(entry.map(literal))}]`;
}
