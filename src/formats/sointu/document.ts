// Reads a YAML or JSON file.
import { binaryTag, CORE_SCHEMA, constructFromEvents, mergeTag, parseEvents, YAMLException } from "js-yaml";
import { InputError } from "../../vm/errors.ts";
import { pastLimit } from "../../vm/limits.ts";
import { Entry, type Locate } from "./entry.ts";
import { aliasedLength, type Outline, outlineOf } from "./outline.ts";

const SCHEMA = CORE_SCHEMA.withTags(mergeTag, binaryTag);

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

function parse(text: string, path: string): Entry {
  const checkLength = (length: number): void => {
    const excess = pastLimit("yamlCharacters", length);
    if (excess) throw new InputError(excess, path);
  };
  checkLength(text.length);
  const events = parseEvents(text, {});
  if (text.includes("*")) checkLength(text.length + aliasedLength(events, text));
  // Our own limit covers merges, since it counts what they copy.
  const documents = constructFromEvents(events, { source: text, schema: SCHEMA, maxTotalMergeKeys: -1 });
  if (documents.slice(1).some((document) => document !== null)) {
    throw new InputError("this file has several YAML documents, divided by `---`; keep one in each file", path);
  }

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
  return new Entry(documents[0], locate);
}

export function readDocument(text: string, path: string): Entry {
  try {
    return parse(text.replace(/[\u00a0\u202f]/g, " "), path);
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    const place = error.mark ? `${path}:${error.mark.line + 1}:${error.mark.column + 1}` : path;
    throw new InputError(`this is not valid YAML or JSON: ${error.reason}`, place);
  }
}
