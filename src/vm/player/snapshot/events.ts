// The waiting events in a snapshot.

import type { ByteReader, ByteWriter } from "../../ibc/bytes.ts";
import { HANDLE_RANGE, LARGEST_GAIN, type SoundEffect } from "../../machine/routines/sound-effects.ts";
import { FRAMES_RANGE, type Program } from "../../program/program.ts";
import type { DueEvent } from "../agenda.ts";
import { type HostEvent, SUBJECTS } from "../host-event.ts";
import { BOUNDARY, isWithin, LOOPING, ZERO_TO_ONE } from "./fields.ts";

const KINDS = Object.keys(SUBJECTS) as HostEvent["kind"][];

export function writeEvents(out: ByteWriter, events: readonly DueEvent[]): void {
  out.list(events, ({ kind, at, subject, value, detail, on = 0, delay, effect }) => {
    for (const number of [KINDS.indexOf(kind), at, subject, value, detail, on, delay]) out.double(number);
    out.byte(effect ? 1 : 0);
    if (effect) for (const number of [effect.handle, effect.frames, effect.pan, effect.gain]) out.double(number);
  });
}

function readEvent(from: ByteReader, version: number): DueEvent {
  const read = (count: number): number[] => Array.from({ length: count }, () => from.double());
  const [kind, at, subject, value, detail, on = 0, delay = 0] = read(version === 1 ? 5 : 7);
  const event = { kind: KINDS[kind], at, on, delay, subject, value, detail };
  if (version === 1 || !from.fixed(1)) return event;
  const [handle, frames, pan, gain] = read(4);
  return { ...event, effect: { handle, frames, pan, gain } };
}

function isCount(value: number, range: { min: number; max: number }): boolean {
  return isWithin(value, { ...range, isWhole: true });
}

function isPossibleEffect({ handle, frames, pan, gain }: SoundEffect): boolean {
  const isPlaced = Math.abs(pan) <= 1 && isWithin(gain, { min: 0, max: LARGEST_GAIN });
  return isPlaced && isCount(handle, HANDLE_RANGE) && isCount(frames, FRAMES_RANGE);
}

function hasItsNumbers({ kind, value, detail, effect }: DueEvent): boolean {
  if (effect && !(kind === "noteOn" && isPossibleEffect(effect))) return false;
  if (kind === "control") return isWithin(value, ZERO_TO_ONE) && isWithin(detail, FRAMES_RANGE);
  if (kind === "jump") return isWithin(value, LOOPING);
  if (kind === "stop") return isCount(value, HANDLE_RANGE);
  return Number.isFinite(value) && isWithin(detail, ZERO_TO_ONE);
}

function isPossible(event: DueEvent, program: Program): boolean {
  const { kind, at, on = 0, delay, subject } = event;
  // The end of a cue's note waits for the note's start and then for its length.
  const isTimed =
    Number.isInteger(at) && isWithin(on, BOUNDARY) && isCount(delay, { min: 0, max: 2 * FRAMES_RANGE.max });
  return Boolean(kind && program[SUBJECTS[kind]]?.[subject]) && isTimed && hasItsNumbers(event);
}

export function readEvents(from: ByteReader, version: number, program: Program): DueEvent[] {
  let earliest = 0;
  return from.list(() => {
    const event = readEvent(from, version);
    if (event.at < earliest || !isPossible(event, program)) from.fail("has an event that cannot be");
    earliest = event.at;
    return event;
  });
}
