// The whole state as bytes. Each field is stored under its name, so the layout of memory is free to change.

import { InputError } from "../errors.ts";
import { type ByteReader, ByteWriter, bytesOf } from "../ibc/bytes.ts";
import { type ContainerFormat, seal, unseal } from "../ibc/container.ts";
import { locateRow, timeCurrentRow } from "../machine/routines/score.ts";
import { type TypedCells, viewSlot } from "../machine/views.ts";
import { ticksPerRow } from "../program/program.ts";
import type { DueEvent } from "./agenda.ts";
import type { Runtime } from "./runtime.ts";
import { readEvents, writeEvents } from "./snapshot-events.ts";
import { fieldsOf, isWithin, type StateField } from "./snapshot-fields.ts";

const SNAPSHOT: ContainerFormat = { name: "snapshot", magic: "\x89ISS", version: 2 };
/** The fields that version 1 lacks, by the last word of their names, with the values that stand in for them. */
const ADDED_FIELDS: Record<string, number> = {
  rowEnd: 0,
  jumpWaits: 0,
  jumpSection: 0,
  jumpOn: 0,
  jumpLoop: 0,
  leftGain: 1,
  rightGain: 1,
  handle: 0,
  releaseAt: 0,
};

/** A row without the zeros at either end, which is all that an idle delay line holds. */
interface StoredRow {
  readonly start: number;
  readonly content: Uint8Array;
}

function writeRow(out: ByteWriter, row: Uint8Array): void {
  let [start, end] = [0, row.length];
  while (end > 0 && !row[end - 1]) end--;
  while (start < end && !row[start]) start++;
  out.unsigned(start);
  out.block(row.subarray(start, end));
}

export function writeSnapshot(runtime: Runtime, events: readonly DueEvent[]): Uint8Array {
  const out = new ByteWriter();
  out.fixed(runtime.image.fingerprints[0], 4);
  out.list([...fieldsOf(runtime)], ([name, { rows }]) => {
    out.unsigned(name.length);
    out.ascii(name);
    out.list(rows, (row) => writeRow(out, bytesOf(row)));
  });
  writeEvents(out, events);
  return seal(SNAPSHOT, out.finish());
}

function fillRow(row: TypedCells, { start, content }: StoredRow): TypedCells {
  bytesOf(row).fill(0).set(content, start);
  return row;
}

function readRows(from: ByteReader, name: string, { rows, bounds }: StateField): [TypedCells, StoredRow][] {
  const stored = from.list(() => ({ start: from.unsigned(), content: from.raw(from.unsigned()) }));
  const fits = ({ start, content }: StoredRow, row: number): boolean => start + content.length <= rows[row].byteLength;
  if (stored.length !== rows.length || !stored.every(fits)) from.fail("has a field of the wrong size");
  return rows.map((row, index) => {
    if (bounds && !fillRow(row.slice(), stored[index]).every((value) => isWithin(value, bounds))) {
      from.fail(`gives \`${name}\` a value that it cannot have,`);
    }
    return [row, stored[index]];
  });
}

/** Version 1 did not count rows outside the score, where it gave a row infinite ticks. */
function upgradePosition({ machine, host, stage, program }: Runtime): void {
  const [frame, ticks] = [host.clock[0], ticksPerRow(program)];
  const isOutside = machine.ticksLeft === Number.POSITIVE_INFINITY;
  machine.rowEnd = isOutside ? Math.max(Math.floor(frame / ticks), program.score.rows) + 1 : stage.sequencer.nextRow;
  if (isOutside) machine.ticksLeft = ticks - (frame % ticks);
}

/** Returns the events that were waiting. If it throws, nothing has changed. */
export function readSnapshot(runtime: Runtime, bytes: Uint8Array): DueEvent[] {
  const { version, body: from } = unseal(SNAPSHOT, bytes);
  if (!runtime.image.fingerprints.includes(from.fixed(4))) throw new InputError("this snapshot is of another program");
  const fields = fieldsOf(runtime);
  const rows = from.list(() => {
    const name = Array.from(from.block(), (code) => String.fromCharCode(code)).join("");
    const field = fields.get(name) ?? from.fail("has a field that this program lacks");
    fields.delete(name);
    return readRows(from, name, field);
  });
  const standIns = Array.from(fields, ([name, field]): [StateField, number] => {
    const value = version === 1 ? ADDED_FIELDS[name.split(" ")[1]] : undefined;
    return [field, value ?? from.fail("lacks a field")];
  });
  const events = readEvents(from, version, runtime.program);
  if (from.remaining) from.fail("has bytes that belong to nothing");

  for (const [row, stored] of rows.flat()) fillRow(row, stored);
  for (const [field, value] of standIns) for (const row of field.rows) row.fill(value);
  runtime.host.nextRelease[0] = 0;
  for (const { instrument, address } of runtime.voices) {
    viewSlot(runtime.memory, runtime.image.layout.instruments[instrument].voice.sleepDepth, address).fill(0);
  }
  if (version === 1) upgradePosition(runtime);
  timeCurrentRow(runtime.stage);
  // Each track's place follows from the row, so what the snapshot says of it need not be trusted.
  locateRow(runtime.stage, runtime.stage.sequencer.nextRow);
  return events;
}
