// The directives that a program has at most once.
import { LIMITS } from "../../vm/program/limits.ts";
import {
  BPM_RANGE,
  DEFAULT_BEATS_PER_BAR,
  DEFAULT_BPM,
  DEFAULT_ROWS_PER_BEAT,
  type MeterChange,
  ROWS_PER_BEAT_RANGE,
  SEED_RANGE,
  SWING_RANGE,
} from "../../vm/program/program.ts";
import { Mistake, placeText, textOf } from "../diagnostics.ts";
import type { ScopedDirective } from "../expand/scope.ts";
import { readMeters } from "../song/meters.ts";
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
  swing?: number;
  meter?: MeterChange[];
}

type Readers = {
  [Name in Exclude<keyof Header, "meter">]: {
    usage: string;
    read(value: ArgumentValue, calculator: Calculator): Header[Name];
  };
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
    read: (value, calculator) => toHundredths(calculator.number(value, "the tempo", BPM_RANGE, false)),
  },
  seed: { usage: "1234", read: (value, calculator) => calculator.number(value, "the seed", SEED_RANGE) },
  rowsperbeat: {
    usage: "4",
    read: (value, calculator) => calculator.number(value, "`.rowsperbeat`", ROWS_PER_BEAT_RANGE),
  },
  swing: {
    usage: "60%",
    read(value, calculator) {
      const { amount, measure } = calculator.quantity(value);
      const { min, max } = SWING_RANGE;
      if (["ratio", "number", "fraction"].includes(measure) && amount >= min && amount <= max) return amount;
      const hint = `it is the first row's share of each two, from ${100 * min}% to ${100 * max}%; 50% is straight`;
      throw new Mistake(value.origin, `the swing cannot be \`${textOf(value.origin.span)}\``, hint);
    },
  },
  rows: {
    usage: "256",
    read: (value, calculator) => calculator.number(value, "`.rows`", { min: 1, max: LIMITS.rows.max }),
  },
};

export const HEADER_DIRECTIVES = [...Object.keys(READERS), "meter"];

function toHundredths(bpm: number): number {
  return Math.round(100 * bpm) / 100;
}

/** `fallbackBpm` stands for a missing `.bpm`. */
export function readHeader(
  lines: readonly ScopedDirective[],
  { calculator, report }: Assembling,
  fallbackBpm = DEFAULT_BPM,
): Header {
  const header: Header = {
    title: "",
    bpm: toHundredths(fallbackBpm),
    rowsperbeat: DEFAULT_ROWS_PER_BEAT,
    seed: 0,
    rows: 0,
  };
  const given = new Map<string, ScopedDirective>();
  for (const line of lines.filter(({ directive }) => HEADER_DIRECTIVES.includes(directive.name.text))) {
    const { text: name, span } = line.directive.name;
    const earlier = given.get(name)?.directive.name.span;
    if (earlier) report.error(line.scope.at(span), `\`.${name}\` is already given, at ${placeText(earlier)}`);
    else given.set(name, line);
  }
  for (const [name, { usage, read }] of Object.entries(READERS)) {
    const line = given.get(name);
    const readValue = (from: ScopedDirective) => calculator.evaluate(readDirective(from, usage).subject, from.scope);
    if (line) report.attempt(() => Object.assign(header, { [name]: read(readValue(line), calculator) }));
  }

  // A meter is read in beats, and all that follows may be in bars.
  const setBar = (rowsPerBar: number): void =>
    calculator.setTempo(header.bpm, { rowsPerBeat: header.rowsperbeat, rowsPerBar });
  setBar(DEFAULT_BEATS_PER_BAR * header.rowsperbeat);
  const meter = given.get("meter");
  header.meter = meter && report.attempt(() => readMeters(meter, calculator));
  if (header.meter) setBar(header.meter[0].rowsPerBar);
  return header;
}
