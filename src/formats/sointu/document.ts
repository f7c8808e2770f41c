// Reads a YAML or JSON file.
import { binaryTag, CORE_SCHEMA, constructFromEvents, type Event, mergeTag, parseEvents, YAMLException } from "js-yaml";
import { InputError } from "../../vm/errors.ts";
import { pastLimit } from "../../vm/program/limits.ts";
import { Entry, type Locate } from "./entry.ts";
import { aliasedLength, type Outline, outlineOf } from "./outline.ts";

const SCHEMA = CORE_SCHEMA.withTags(mergeTag, binaryTag);
const TAB_WIDTHS = [2, 4, 8];
const ODD_SPACES = /[\u00a0\u2000-\u200a\u202f]/g;

interface Parsed {
  readonly text: string;
  readonly events: readonly Event[];
  readonly value: unknown;
}

/** Gives `line:column` for offsets into `text`. */
function lineFinder(text: string): (offset: number) => string {
  const starts = [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)];
  return (offset) => {
    let [line, after] = [0, starts.length];
    while (after - line > 1) {
      const middle = (line + after) >> 1;
      if (starts[middle] <= offset) line = middle;
      else after = middle;
    }
    return `${line + 1}:${offset - starts[line] + 1}`;
  };
}

function checkLength(length: number, path: string): void {
  const excess = pastLimit("yamlCharacters", length);
  if (excess) throw new InputError(excess, path);
}

function parse(text: string, path: string): Parsed {
  checkLength(text.length, path);
  const events = parseEvents(text, {});
  if (text.includes("*")) checkLength(text.length + aliasedLength(events, text), path);
  // Our own limit covers merges, since it counts what they copy.
  const documents = constructFromEvents(events, { source: text, schema: SCHEMA, maxTotalMergeKeys: -1 });
  if (documents.slice(1).some((document) => document !== null)) {
    throw new InputError("this file has several YAML documents, divided by `---`; keep one in each file", path);
  }
  return { text, events, value: documents[0] };
}

/** YAML forbids indenting with tabs, but editors do it. That is safe to undo if every width that parses agrees. */
function parseWithTabs(text: string, path: string): Parsed | undefined {
  const readings = TAB_WIDTHS.flatMap((width) => {
    const widen = (indent: string): string =>
      " ".repeat([...indent].reduce((column, blank) => column + (blank === " " ? 1 : width - (column % width)), 0));
    try {
      return parse(text.replace(/^ *\t[ \t]*/gm, widen), path);
    } catch (error) {
      if (error instanceof YAMLException) return [];
      throw error;
    }
  });
  return new Set(readings.map(({ value }) => JSON.stringify(value))).size === 1 ? readings[0] : undefined;
}

function parseOrExplain(text: string, path: string): Parsed {
  try {
    return parse(text, path);
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    const parsed = /^ *\t/m.test(text) && parseWithTabs(text, path);
    if (parsed) return parsed;
    const place = error.mark ? `${path}:${error.mark.line + 1}:${error.mark.column + 1}` : path;
    throw new InputError(`this is not valid YAML or JSON: ${error.reason}`, place);
  }
}

export function readDocument(written: string, path: string): Entry {
  checkLength(written.length, path);
  const { text, events, value } = parseOrExplain(written.replace(ODD_SPACES, " "), path);
  // Most files need no message, so places are worked out only when one is asked for.
  let outline: Outline | undefined;
  let lineAt: ((offset: number) => string) | undefined;
  const locate: Locate = (keys) => {
    if (!keys.length) return path;
    outline ??= outlineOf(events, text);
    lineAt ??= lineFinder(text);
    let [part, offset]: [Outline | undefined, number] = [outline, -1];
    for (const key of keys) {
      part = part?.parts?.get(key);
      if (part && part.offset >= 0) offset = part.offset;
    }
    return offset < 0 ? path : `${path}:${lineAt(offset)}`;
  };
  return new Entry(value, locate);
}
