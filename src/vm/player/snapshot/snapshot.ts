// The whole state as bytes. Each field is stored under its name, so the layout of memory is free to change.

import { InputError } from "../../errors.ts";
import { type ByteReader, ByteWriter } from "../../ibc/bytes.ts";
import { type ContainerFormat, seal, unseal } from "../../ibc/container.ts";
import { locateRow, timeCurrentRow } from "../../machine/routines/score.ts";
import { viewSlot } from "../../machine/views.ts";
import { ticksPerRow } from "../../program/program.ts";
import type { DueEvent } from "../agenda.ts";
import type { Runtime } from "../runtime.ts";
import { readEvents, writeEvents } from "./events.ts";
import { fieldsOf, isWithin, type StateField } from "./fields.ts";
import { EMPTY_ROW, fillRow, readRow, recentFrames, rotated, type StoredRow, trimRow, writeRow } from "./rows.ts";

const SNAPSHOT: ContainerFormat = { name: "snapshot", magic: "\x89ISS", version: 2 };
/** A field that is not stored is all zeros. But version 1 is older than these two, which were then always 1. */
const SIDE_GAINS = /^\d+ (left|right)Gain$/;

export interface SnapshotOptions {
  /** With false it leaves out what rings in echoes and reverbs, which is nearly all of its size. */
  readonly tails?: boolean;
}

/** Version 2 stores a delay line from its oldest frame to its newest, so that what is left out lies at one end. */
function storedRows({ rows, isLine, lookBacks }: StateField, now: number, tails: boolean): StoredRow[] {
  if (lookBacks && !tails) return [];
  return rows.map((row, index) => trimRow(isLine ? recentFrames(row, now, lookBacks?.[index] ?? row.length) : row));
}

export function writeSnapshot(
  runtime: Runtime,
  events: readonly DueEvent[],
  { tails = true }: SnapshotOptions = {},
): Uint8Array {
  const fields = Array.from(fieldsOf(runtime), ([name, field]) => ({
    name,
    rows: storedRows(field, runtime.machine.frame, tails),
  }));
  const out = new ByteWriter();
  out.fixed(runtime.image.fingerprints[0], 4);
  out.list(
    fields.filter(({ rows }) => rows.some(({ content }) => content.length)),
    ({ name, rows }) => {
      out.unsigned(name.length);
      out.ascii(name);
      out.list(rows, (row) => writeRow(out, row));
    },
  );
  writeEvents(out, events);
  return seal(SNAPSHOT, out.finish());
}

/** Every field, with what the snapshot gives each of its rows. */
function readFields(from: ByteReader, runtime: Runtime): { name: string; field: StateField; stored: StoredRow[] }[] {
  const fields = fieldsOf(runtime);
  const given = new Map<string, StoredRow[]>();
  from.list(() => {
    const name = Array.from(from.block(), (code) => String.fromCharCode(code)).join("");
    if (!fields.has(name) || given.has(name)) from.fail("has a field that this program lacks");
    given.set(
      name,
      from.list(() => readRow(from)),
    );
  });
  return Array.from(fields, ([name, field]) => {
    const { rows, bounds } = field;
    const stored = given.get(name) ?? rows.map(() => EMPTY_ROW);
    const fits = ({ start, content }: StoredRow, row: number): boolean =>
      start + content.length <= rows[row].byteLength;
    if (stored.length !== rows.length || !stored.every(fits)) from.fail("has a field of the wrong size");
    if (
      bounds &&
      !rows.every((row, at) => fillRow(row.slice(), stored[at]).every((value) => isWithin(value, bounds)))
    ) {
      from.fail(`gives \`${name}\` a value that it cannot have,`);
    }
    return { name, field, stored };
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
  const fields = readFields(from, runtime);
  const events = readEvents(from, version, runtime.program);
  if (from.remaining) from.fail("has bytes that belong to nothing");

  for (const { field, stored } of fields) for (const [at, row] of field.rows.entries()) fillRow(row, stored[at]);
  for (const { name, field } of fields) {
    if (version === 1 && SIDE_GAINS.test(name)) field.rows[0].fill(1);
    if (version > 1 && field.isLine) for (const row of field.rows) row.set(rotated(row, -runtime.machine.frame));
  }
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
