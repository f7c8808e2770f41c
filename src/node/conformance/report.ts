// Results as TAP or JSON.
import type { Result } from "./run.ts";

export interface Reporter {
  start(count: number): string;
  /** `number` counts from 1. */
  each(result: Result, number: number): string;
  end(results: readonly Result[]): string;
}

export function tally(results: readonly Result[]): Record<"passed" | "failed" | "skipped", number> {
  const count = (wanted: Result["status"]): number => results.filter(({ status }) => status === wanted).length;
  return { passed: count("pass"), failed: count("fail"), skipped: count("skip") };
}

function tapLines({ name, status, ...details }: Result, number: number): string[] {
  if (status === "pass") return [`ok ${number} - ${name}`];
  if (status === "skip") return [`ok ${number} - ${name} # SKIP ${details.message}`];
  // A JSON value is also YAML, and keeps to one line whatever the command printed.
  const yaml = Object.entries(details).map(([key, value]) => `  ${key}: ${JSON.stringify(value)}`);
  return [`not ok ${number} - ${name}`, "  ---", ...yaml, "  ..."];
}

export const REPORTERS = {
  tap: {
    start: (count) => `TAP version 13\n1..${count}\n`,
    each: (result, number) => `${tapLines(result, number).join("\n")}\n`,
    end: () => "",
  },
  json: {
    start: () => "",
    each: () => "",
    end: (cases) => `${JSON.stringify({ ...tally(cases), cases }, undefined, 2)}\n`,
  },
} satisfies Record<string, Reporter>;
