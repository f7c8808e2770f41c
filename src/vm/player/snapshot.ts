// The whole state as bytes. Each field is stored under its name, so the layout of memory is free to change.

import { InputError } from "../errors.ts";
import { type ByteReader, ByteWriter, bytesOf } from "../ibc/bytes.ts";
import { type ContainerFormat, seal, unseal } from "../ibc/container.ts";
import { locateRow, timeCurrentRow } from "../machine/routines/score.ts";
import { type TypedCells, viewSlot } from "../machine/views.ts";
import { FRAMES_RANGE, ticksPerRow } from "../program/program.ts";
import type { DueEvent } from "./agenda.ts";
import { EVENT_KINDS, namesControl } from "./events.ts";
import type { Runtime } from "./runtime.ts";
import { fieldsOf, isWithin, type StateField, ZERO_TO_ONE } from "./snapshot-fields.ts";

const SNAPSHOT: ContainerFormat = { name: "snapshot", magic: "\x89ISS", version: 2 };
const EVENT_NUMBERS = 5;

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
  out.fixed(runtime.image.fingerprint, 4);
  out.list([...fieldsOf(runtime)], ([name, { rows }]) => {
    out.unsigned(name.length);
    out.ascii(name);
    out.list(rows, (row) => writeRow(out, bytesOf(row)));
  });
  out.list(events, ({ kind, at, subject, value, detail }) => {
    for (const number of [EVENT_KINDS.indexOf(kind), at, subject, value, detail]) out.double(number);
  });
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

function isPossible(event: DueEvent, { program }: Runtime): boolean {
  const { kind, at, subject, value, detail } = event;
  const subjects = namesControl(event) ? program.controls : program.instruments;
  const hasItsNumbers =
    kind === "control"
      ? isWithin(value, ZERO_TO_ONE) && isWithin(detail, FRAMES_RANGE)
      : Number.isFinite(value) && isWithin(detail, ZERO_TO_ONE);
  return Boolean(kind && subjects[subject]) && Number.isInteger(at) && hasItsNumbers;
}

function readEvents(from: ByteReader, runtime: Runtime): DueEvent[] {
  let earliest = 0;
  return from.list(() => {
    const [kind, at, subject, value, detail] = Array.from({ length: EVENT_NUMBERS }, () => from.double());
    const event = { kind: EVENT_KINDS[kind], at, delay: 0, subject, value, detail };
    if (at < earliest || !isPossible(event, runtime)) from.fail("has an event that cannot be");
    earliest = at;
    return event;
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
  if (from.fixed(4) !== runtime.image.fingerprint) throw new InputError("this snapshot is of another program");
  const fields = fieldsOf(runtime);
  const rows = from.list(() => {
    const name = Array.from(from.block(), (code) => String.fromCharCode(code)).join("");
    const field = fields.get(name) ?? from.fail("has a field that this program lacks");
    fields.delete(name);
    return readRows(from, name, field);
  });
  if (version === 1) fields.delete("machine rowEnd");
  if (fields.size) from.fail("lacks a field");
  const events = readEvents(from, runtime);
  if (from.remaining) from.fail("has bytes that belong to nothing");

  for (const [row, stored] of rows.flat()) fillRow(row, stored);
  for (const { instrument, address } of runtime.voices) {
    viewSlot(runtime.memory, runtime.image.layout.instruments[instrument].voice.sleepDepth, address).fill(0);
  }
  if (version === 1) upgradePosition(runtime);
  timeCurrentRow(runtime.stage);
  // Each track's place follows from the row, so what the snapshot says of it need not be trusted.
  locateRow(runtime.stage, runtime.stage.sequencer.nextRow);
  return events;
}
