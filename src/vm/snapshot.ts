// The whole state as bytes. Each field is stored under its name, so the layout of memory is free to change.
import type { DueEvent } from "./agenda.ts";
import { type ByteReader, ByteWriter } from "./bytes.ts";
import { type Format, seal, unseal } from "./envelope.ts";
import { InputError } from "./errors.ts";
import { EVENT_KINDS, namesControl } from "./events.ts";
import type { Struct } from "./layout.ts";
import type { Runtime } from "./runtime.ts";
import { rowsOfSlot, viewSlot } from "./views.ts";

const SNAPSHOT: Format = { name: "snapshot", magic: "\x89ISS", version: 1 };
/** Fields that come from the program, last only for a block, belong to one engine, or are other fields seen as one. */
const NOT_STATE = new Set([
  "samples",
  "bank",
  "bpm",
  "output",
  "outputCount",
  "syncCount",
  "states",
  "index",
  "sleepDepth",
]);
const EVENT_NUMBERS = 5;

/** The bytes of every field, row by row. */
function fieldsOf({ loaded: { layout }, memory, voices }: Runtime): Map<string, Uint8Array[]> {
  const fields = new Map<string, Uint8Array[]>();
  const enter = (prefix: string, struct: Struct, base = 0, isOfUnit = false): void => {
    for (const [name, slot] of Object.entries(struct)) {
      if (!isOfUnit && NOT_STATE.has(name)) continue;
      fields.set(
        `${prefix} ${name}`,
        rowsOfSlot(memory, slot, base).map((row) => new Uint8Array(memory, row.byteOffset, row.byteLength)),
      );
    }
  };
  for (const part of ["machine", "sequencer", "host"] as const) enter(part, layout[part]);
  voices.forEach(({ instrument, address }, voice) => {
    enter(`${voice}`, layout.instruments[instrument].voice, address);
    layout.instruments[instrument].instructions.forEach(({ ports, states }, unit) => {
      enter(`${voice}.${unit}`, { ports }, address);
      for (const [call, state] of states.entries()) enter(`${voice}.${unit}.${call}`, state, address, true);
    });
  });
  return fields;
}

/** Without the zeros at either end, which is all that an idle delay line holds. */
function writeRow(out: ByteWriter, row: Uint8Array): void {
  let [start, end] = [0, row.length];
  while (end > 0 && !row[end - 1]) end--;
  while (start < end && !row[start]) start++;
  out.unsigned(start);
  out.block(row.subarray(start, end));
}

export function writeSnapshot(runtime: Runtime, events: readonly DueEvent[]): Uint8Array {
  const out = new ByteWriter();
  out.fixed(runtime.prepared.fingerprint, 4);
  out.list([...fieldsOf(runtime)], ([name, rows]) => {
    out.unsigned(name.length);
    out.ascii(name);
    out.list(rows, (row) => writeRow(out, row));
  });
  out.list(events, ({ kind, at, subject, value, detail }) => {
    out.raw(new Uint8Array(Float64Array.of(EVENT_KINDS.indexOf(kind), at, subject, value, detail).buffer));
  });
  return seal(SNAPSHOT, out.finish());
}

function readEvent(from: ByteReader, { program }: Runtime): DueEvent {
  const [kind, at, subject, value, detail] = new Float64Array(Uint8Array.from(from.raw(8 * EVENT_NUMBERS)).buffer);
  const event = { kind: EVENT_KINDS[kind], at, delay: 0, subject, value, detail };
  const isKnown = event.kind && (namesControl(event) ? program.controls : program.instruments)[subject];
  return isKnown && Number.isSafeInteger(at) && Number.isFinite(value + detail)
    ? event
    : from.fail("has an event that cannot be");
}

/** Returns the events that were waiting. If it throws, nothing has changed. */
export function readSnapshot(runtime: Runtime, bytes: Uint8Array): DueEvent[] {
  const from = unseal(SNAPSHOT, bytes);
  if (from.fixed(4) !== runtime.prepared.fingerprint) throw new InputError("this snapshot is of another program");
  const fields = fieldsOf(runtime);
  const writes = from.list(() => {
    const name = Array.from(from.block(), (code) => String.fromCharCode(code)).join("");
    const rows = fields.get(name) ?? from.fail("has a field that this program lacks");
    fields.delete(name);
    const contents = from.list(() => ({ start: from.unsigned(), content: from.raw(from.unsigned()) }));
    const fits =
      contents.length === rows.length &&
      contents.every(({ start, content }, row) => start + content.length <= rows[row].length);
    return fits
      ? contents.map((content, row) => ({ row: rows[row], ...content }))
      : from.fail("has a field of the wrong size");
  });
  if (fields.size) from.fail("lacks a field");
  const events = from.list(() => readEvent(from, runtime));
  for (const { row, start, content } of writes.flat()) row.fill(0).set(content, start);
  for (const { instrument, address } of runtime.voices) {
    viewSlot(runtime.memory, runtime.loaded.layout.instruments[instrument].voice.sleepDepth, address).fill(0);
  }
  runtime.sequencer.locate(Math.max(runtime.sequencer.rowsStarted, 0));
  return events;
}
