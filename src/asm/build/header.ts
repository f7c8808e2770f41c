// The directives that a program has at most once.
import { LIMITS } from "../../vm/program/limits.ts";
import {
  BPM_RANGE,
  DEFAULT_BPM,
  DEFAULT_ROWS_PER_BEAT,
  ROWS_PER_BEAT_RANGE,
  SEED_RANGE,
} from "../../vm/program/program.ts";
import { Mistake, placeText, type Span } from "../diagnostics.ts";
import type { ScopedDirective } from "../expand/scope.ts";
import type { ArgumentValue, Calculator } from "../values/calculator.ts";
import type { Assembling } from "../values/stored-values.ts";
import { readDirective } from "./directives.ts";

export interface Header {
  title: string;
  bpm: number;
  rowsperbeat: number;
  seed: number;
  /** 0 leaves it to the longest track. */
  rows: number;
}

type Readers = {
  [Name in keyof Header]: { usage: string; read(value: ArgumentValue, calculator: Calculator): Header[Name] };
};

const READERS: Readers = {
  title: {
    usage: '"TEXT"',
    read(value) {
      if (value.kind === "text") return value.text;
      throw new Mistake(value.origin, "a title is text in double quotes");
    },
  },
  bpm: {
    usage: "120",
    read: (value, calculator) => Math.round(100 * calculator.number(value, "the tempo", BPM_RANGE, false)) / 100,
  },
  seed: { usage: "1234", read: (value, calculator) => calculator.number(value, "the seed", SEED_RANGE) },
  rowsperbeat: {
    usage: "4",
    read: (value, calculator) => calculator.number(value, "`.rowsperbeat`", ROWS_PER_BEAT_RANGE),
  },
  rows: {
    usage: "256",
    read: (value, calculator) => calculator.number(value, "`.rows`", { min: 1, max: LIMITS.rows.max }),
  },
};

export const HEADER_DIRECTIVES = Object.keys(READERS);

export function readHeader(lines: readonly ScopedDirective[], { calculator, report }: Assembling): Header {
  const header: Header = { title: "", bpm: DEFAULT_BPM, rowsperbeat: DEFAULT_ROWS_PER_BEAT, seed: 0, rows: 0 };
  const seen = new Map<string, Span>();
  for (const line of lines.filter(({ directive }) => HEADER_DIRECTIVES.includes(directive.name.text))) {
    report.attempt(() => {
      const { text: name, span } = line.directive.name;
      const earlier = seen.get(name);
      if (earlier) throw new Mistake(line.scope.at(span), `\`.${name}\` is already given, at ${placeText(earlier)}`);
      seen.set(name, span);
      const { usage, read } = READERS[name as keyof Header];
      Object.assign(header, {
        [name]: read(calculator.evaluate(readDirective(line, usage).subject, line.scope), calculator),
      });
    });
  }
  calculator.setTempo(header.bpm);
  return header;
}
