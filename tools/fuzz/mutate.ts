// Ways to damage bytes, text and plain data.
import { SUFFIX_LIST } from "../../src/asm/values/quantities.ts";
import type { Random } from "../../test/support/random-program.ts";

const EDGE_BYTES = [0, 1, 2, 63, 64, 127, 128, 129, 254, 255];
const POWERS = [0, 1, 6, 7, 8, 10, 15, 16, 20, 24, 31, 32];
const ODD_NUMBERS = [Number.NaN, Infinity, -Infinity, 0.5, -0.5, 1e-40, 1e9, -1e9, 1e38, -1e38, 1e300, -1e300];
const ODD_WORDS = [
  ...[
    "",
    " ",
    "\n",
    "\r",
    "\t",
    "\\\n",
    "\0",
    "\ufeff",
    "\u2028",
    "\u00a0",
    "\u2212",
    "\u201c",
    "\ud800",
    "é",
    "İ",
    "𝄞",
  ],
  ...[
    ...'"\\;.,:=|@()[]+-*/#%?!~&^<>',
    "__proto__",
    "constructor",
    "toString",
    "unit1",
    "instrument1",
    "pattern1",
    "C4",
  ],
];
const SUFFIXES = [...SUFFIX_LIST.split(/, | and /), "b_", "e3"];
const GAPS = [" ", "\t", "\\\n", " \\ ; a comment\r\n\t", "\\\r\\\r"];
const TOKEN = /;[^\n]*\n?|[\p{L}_][\p{L}\d_#]*|\d+(?:\.\d+)?[\w%]*|"[^"\n]*"|\s+|./gsu;

/** Mostly once, since most inputs should get past the first checks. */
export function severalTimes<Value>(random: Random, value: Value, change: (value: Value) => Value): Value {
  let changed = value;
  for (let count = random.pick([1, 1, 1, 1, 1, 2, 2, 3, 8]); count > 0; count--) changed = change(changed);
  return changed;
}

/** At or beside a power of two, where ranges end. */
export function edgeWhole(random: Random): number {
  return random.pick([1, 1, 1, -1]) * (2 ** random.pick(POWERS) + random.within(-1, 1));
}

export function edgeNumber(random: Random): number {
  const anySize = (random.fraction() - 0.5) * 10 ** random.within(0, 30);
  return random.pick([edgeWhole(random), random.pick(ODD_NUMBERS), anySize]);
}

/** Drops, repeats or moves a run of items, or cuts the list short. */
function rearrange<Item>(random: Random, items: readonly Item[], mostCopies = 300): Item[] {
  const start = random.within(0, items.length);
  const end = start + random.pick([1, 1, 2, random.within(1, 16)]);
  const [before, run, after] = [items.slice(0, start), items.slice(start, end), items.slice(end)];
  const to = random.within(0, items.length);
  return random.pick<() => Item[]>([
    () => before,
    () => before.concat(after),
    () => before.concat(after).toSpliced(to, 0, ...run),
    () => items.toSpliced(to, 0, ...run),
    () => before.concat(...new Array(random.within(2, mostCopies)).fill(run), after),
  ])();
}

export function edgeByte(random: Random): number {
  return random.within(0, 1) ? random.pick(EDGE_BYTES) : random.within(0, 255);
}

export function mutateBytes(random: Random, bytes: Uint8Array): Uint8Array {
  if (!bytes.length || !random.within(0, 4)) return Uint8Array.from(rearrange(random, [...bytes]));
  const at = random.within(0, bytes.length - 1);
  const changed = Uint8Array.from(bytes);
  changed[at] = random.pick([edgeByte(random), bytes[at] ^ (1 << random.within(0, 7)), bytes[at] + 1, bytes[at] - 1]);
  return changed;
}

function numeral(random: Random): string {
  const long = random.pick(["9".repeat(400), `0.${"0".repeat(400)}1`, "(1/0)", "(0/0)", "0.001", "1.5", "1/3"]);
  return random.pick([long, `${edgeWhole(random)}`, `${edgeByte(random)}`, `${random.within(0, 9)}`]);
}

/** Works on whole lines or tokens, and takes new ones from `donor`. */
export function mutateText(random: Random, text: string, donor: string): string {
  const tokens: string[] = text.match(TOKEN) ?? [""];
  const donated: string[] = donor.match(TOKEN) ?? [""];
  const lines = text.split("\n");
  const replaceOne = (pattern: RegExp, replace: (token: string) => string): string => {
    const at = random.pick([...tokens.keys()].filter((index) => pattern.test(tokens[index]))) ?? 0;
    return tokens.with(at, replace(tokens[at])).join("");
  };
  const word = (from: string[]): string => random.pick(from.filter((token) => /^\p{L}/u.test(token))) ?? "";
  const gapShare = random.pick([0.02, 0.1, 0.5]);
  const depth = random.pick([1, 63, 65, 5000]);
  return random.pick([
    () => rearrange(random, lines, 30).join("\n"),
    () => rearrange(random, tokens, 3000).join(""),
    () => lines.toSpliced(random.within(0, lines.length), 0, random.pick(donor.split("\n"))).join("\n"),
    () => `${text}\n${donor}`,
    () => tokens.map((token) => (random.fraction() < gapShare ? token + random.pick(GAPS) : token)).join(""),
    () => replaceOne(/^\d/, () => numeral(random)),
    () => replaceOne(/^\d/, (token) => token.replace(/[\d.]+/, numeral(random))),
    () => replaceOne(/^\d/, () => numeral(random) + random.pick(SUFFIXES)),
    () => replaceOne(/^\d/, (token) => token + random.pick([..."+-*/,:"]) + numeral(random)),
    () => replaceOne(/^\d/, (token) => random.pick(["(", "-(", "(1+"]).repeat(depth) + token + ")".repeat(depth)),
    () => replaceOne(/^\p{L}/u, () => word(random.pick([tokens, donated]))),
    () => replaceOne(/\S/, () => random.pick(random.pick([ODD_WORDS, donated]))),
    () => replaceOne(/./s, (token) => token + random.pick(ODD_WORDS)),
  ])();
}

/** Members that hold others are picked more often, since most of the data lies there. */
function pickMember(random: Random, data: unknown): [string, unknown] | undefined {
  const members = typeof data === "object" ? Object.entries(data ?? {}) : [];
  const holders = members.filter(([, value]) => typeof value === "object");
  return random.pick([...members, ...holders, ...holders, ...holders]);
}

/** Changes one thing somewhere inside, and keeps its type. */
export function mutateData<Data>(random: Random, data: Data): Data {
  return changed(random, data) as Data;
}

function changed(random: Random, data: unknown): unknown {
  if (typeof data === "number") return random.pick([edgeWhole(random), edgeByte(random), data + 1, data - 1, 0]);
  if (typeof data === "string") return random.pick(["", data]) + random.pick(ODD_WORDS);
  if (typeof data === "boolean") return !data;
  if (data instanceof Uint8Array) return mutateBytes(random, data);
  if (Array.isArray(data)) {
    if (!data.length || !random.within(0, 3)) return rearrange(random, data, 20);
    const at = random.within(0, data.length - 1);
    return data.with(at, changed(random, data[at]));
  }
  const [key, value] = pickMember(random, data) ?? [];
  return key === undefined ? data : { ...(data as object), [key]: changed(random, value) };
}

/** Puts something of any type in the place of one value, as JSON and YAML can. */
export function retype(random: Random, data: unknown): unknown {
  const [key, value] = pickMember(random, data) ?? [];
  if (key === undefined || !random.within(0, 7)) {
    return random.pick([null, true, [], {}, [data], { data }, edgeNumber(random), random.pick(ODD_WORDS)]);
  }
  const retyped = retype(random, value);
  return Array.isArray(data) ? data.with(Number(key), retyped) : { ...(data as object), [key]: retyped };
}
