// Where the values of a YAML text lie, and how much its aliases stand for. The parser's values keep neither.
import { EVENT_ID, type Event, getScalarValue, SCALAR_STYLE, type ScalarEvent } from "js-yaml";

export type Key = string | number;

export interface Outline {
  /** Negative for an empty value. */
  readonly offset: number;
  readonly parts?: ReadonlyMap<Key, Outline>;
}

function offsetOf({ style, valueStart }: ScalarEvent): number {
  const isQuoted = style === SCALAR_STYLE.SINGLE_QUOTED || style === SCALAR_STYLE.DOUBLE_QUOTED;
  return isQuoted ? valueStart - 1 : valueStart;
}

/** The outline of the first document. An alias has no parts, so what it stands for is placed at the alias. */
export function outlineOf(events: readonly Event[], text: string): Outline {
  let next = 1;
  function read(): Outline {
    const event = events[next++];
    if (event.type === EVENT_ID.SCALAR) return { offset: offsetOf(event) };
    if (event.type === EVENT_ID.ALIAS) return { offset: event.anchorStart - 1 };
    if (!("start" in event)) return { offset: -1 };
    const parts = new Map<Key, Outline>();
    for (let first = events[next]; first.type !== EVENT_ID.POP; first = events[next]) {
      const part = read();
      if (event.type === EVENT_ID.SEQUENCE) {
        parts.set(parts.size, part);
        continue;
      }
      // A key stands in for an empty value.
      const value = read();
      parts.set(first.type === EVENT_ID.SCALAR ? getScalarValue(text, first) : "", value.offset < 0 ? part : value);
    }
    next++;
    return { offset: event.start, parts };
  }
  return read();
}

/** About how many characters writing the aliases out would add. It is infinite if one is inside its own anchor. */
export function aliasedLength(events: readonly Event[], text: string): number {
  const lengths = new Map<string, number>();
  const open: { anchor: string; start: number }[] = [];
  let [written, added] = [0, 0];
  for (const event of events) {
    const anchor = "anchorStart" in event ? text.slice(event.anchorStart, event.anchorEnd) : "";
    if (event.type === EVENT_ID.ALIAS) {
      added += lengths.get(anchor) ?? 0;
      if (added === Infinity) break;
    } else if (event.type === EVENT_ID.SCALAR) {
      const length = event.valueEnd - event.valueStart + 1;
      lengths.set(anchor, length);
      written += length;
    } else if (event.type === EVENT_ID.POP) {
      const closed = open.pop();
      if (closed) lengths.set(closed.anchor, ++written + added - closed.start);
    } else {
      open.push({ anchor, start: written + added });
      lengths.set(anchor, Infinity);
    }
  }
  return added;
}
