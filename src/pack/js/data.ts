// One string holds the streams and the score, a number to a character.
import type { Choices } from "./choices.ts";
import type { Globals } from "./globals.ts";
import { call, type Js } from "./js.ts";

/** A number that is known only later. Nothing is folded into it. */
export function lateNumber(): { js: Js; set(value: number): void } {
  const parts: Js[] = [{ kind: "number", value: 0 }];
  return {
    js: { kind: "raw", texts: ["", ""], parts },
    set(value) {
      parts[0] = { kind: "number", value };
    },
  };
}

const ESCAPED = /[\\`\r]|\$(?=\{)|<(?=[/!])|\p{Surrogate}/gu;

/** A template literal. It is also safe inside a `<script>`. */
export function stringLiteral(codes: readonly number[]): string {
  const text = codes.map((code) => String.fromCharCode(code)).join("");
  const escaped = (found: string): string => {
    if (found === "\r") return "\\r";
    return /[\\`$]/.test(found) ? `\\${found}` : `\\u{${found.charCodeAt(0).toString(16)}}`;
  };
  return `\`${text.replace(ESCAPED, escaped)}\``;
}

export interface Section {
  readonly key: string;
  readonly end: number;
  readonly codes: readonly number[];
}

export class DataString {
  private readonly sections: { key: string; codes: readonly number[]; start: ReturnType<typeof lateNumber> }[] = [];

  constructor(
    private readonly globals: Globals,
    private readonly choices: Choices,
  ) {}

  /** Returns where it will start. */
  add(key: string, codes: readonly number[]): Js {
    const start = lateNumber();
    this.sections.push({ key, codes, start });
    return start.js;
  }

  at(position: Js): Js {
    return call(this.globals.name("data"), [position]);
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
