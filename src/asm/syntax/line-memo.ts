// Keeps the parsed lines of a text from one edit to the next.
import type { Span } from "../diagnostics.ts";
import type { Line } from "./tree.ts";

type MovableSpan = { -readonly [Key in keyof Span]: Span[Key] };

interface Entry {
  readonly line: Line;
  /** Where its text starts, and then every span in it. */
  readonly spans: readonly MovableSpan[];
}

function collectSpans(node: unknown, spans: Set<MovableSpan>): Set<MovableSpan> {
  if (typeof node !== "object" || !node) return spans;
  if ("column" in node) return spans.add(node as MovableSpan);
  for (const part of Object.values(node)) collectSpans(part, spans);
  return spans;
}

/** A reused line's spans are updated in place, so those of an earlier assembly of the text become wrong. */
export class LineMemo {
  private earlier = new Map<string, Entry[]>();
  private current = new Map<string, Entry[]>();

  startText(): void {
    [this.earlier, this.current] = [this.current, new Map()];
  }

  /** `place` is the span of the line's tokens. The memo keeps it and may change it later. */
  lineAt(place: Span, parse: () => Line): Line {
    const key = `${place.column} ${place.file.text.slice(place.offset, place.offset + place.length)}`;
    const entry = this.earlier.get(key)?.pop() ?? entryFor(parse(), place);
    const [{ offset, line }] = entry.spans;
    const [characters, lines] = [place.offset - offset, place.line - line];
    for (const span of entry.spans) {
      span.file = place.file;
      span.offset += characters;
      span.line += lines;
    }
    if (!this.current.get(key)?.push(entry)) this.current.set(key, [entry]);
    return entry.line;
  }
}

function entryFor(line: Line, place: Span): Entry {
  return { line, spans: [place, ...collectSpans(line, new Set())] };
}
