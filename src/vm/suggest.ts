import { closest, distance } from "fastest-levenshtein";

const MOST_LISTED = 24;
/** A file can have as many mistakes as names, and each mistake has its search. */
const MOST_SEARCHED = 2000;

/** Suggests the nearest of `known`, or else lists them if they are few. */
export function suggest(name: string, known: Iterable<string>, listedAs?: string): string | undefined {
  const names = [...new Set([...known].slice(0, MOST_SEARCHED))];
  if (!names.length) return undefined;
  const nearest = closest(name, names);
  const isNear = distance(name.toLowerCase(), nearest.toLowerCase()) <= Math.max(2, name.length / 3);
  const likely = isNear ? nearest : names.find((candidate) => name.length > 2 && candidate.startsWith(name));
  if (likely) return `did you mean \`${likely}\`?`;
  return listedAs && names.length <= MOST_LISTED ? `${listedAs}: ${names.join(", ")}` : undefined;
}
