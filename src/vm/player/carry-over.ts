// Carries state from a program into its edited successor: instruments and controls by name, units by their order.
import { BYTES_OF } from "../../units/kit/fields.ts";
import { sectionOfRow } from "../machine/routines/clock.ts";
import { locateRow, timeCurrentRow } from "../machine/routines/score.ts";
import { requestJump, setLoop } from "../machine/routines/transport.ts";
import { rowsOfSlot } from "../machine/views.ts";
import type { Slot, Struct } from "../program/layout.ts";
import { firstVoices, instrumentName, type Program, type SongSection } from "../program/program.ts";
import type { DueEvent } from "./agenda.ts";
import type { LinePair } from "./crossfade.ts";
import { SUBJECTS } from "./host-event.ts";
import type { Runtime } from "./runtime.ts";

const VOICE_FIELDS = [
  "note",
  "gate",
  "strikes",
  "key",
  "pitch",
  "bend",
  "velocity",
  "root",
  "fader",
  "leftGain",
  "rightGain",
  "handle",
  "releaseAt",
];
const MOST_WORDS_SINGLY = 64;

/** For each of the old program's instruments, controls and sections, its number in the new one, or -1. */
function successors(old: Program, next: Program): Record<"instruments" | "controls" | "sections", number[]> {
  const names = next.instruments.map((_, index) => instrumentName(next, index));
  return {
    instruments: old.instruments.map((_, index) => names.indexOf(instrumentName(old, index))),
    controls: old.controls.map(({ name }) => next.controls.findIndex((control) => control.name === name)),
    sections: sectionSuccessors(old.sections ?? [], next.sections ?? []),
  };
}

/** The second chorus goes on as the second chorus, or as the last if there are now fewer. */
function sectionSuccessors(old: readonly SongSection[], next: readonly SongSection[]): number[] {
  const places = new Map<string, number[]>();
  for (const [index, { name }] of next.entries()) places.get(name)?.push(index) ?? places.set(name, [index]);
  return old.map(({ name }) => {
    const left = places.get(name) ?? [-1];
    return left.length > 1 ? (left.shift() as number) : left[0];
  });
}

/** The positions of the longest common subsequence. */
function matchUnits(a: readonly string[], b: readonly string[]): [number, number][] {
  const longest = Array.from({ length: a.length + 1 }, () => new Uint16Array(b.length + 1));
  for (let i = a.length - 1; i >= 0; i--) {
    for (let j = b.length - 1; j >= 0; j--) {
      longest[i][j] = a[i] === b[j] ? longest[i + 1][j + 1] + 1 : Math.max(longest[i + 1][j], longest[i][j + 1]);
    }
  }
  const pairs: [number, number][] = [];
  for (let [i, j] = [0, 0]; i < a.length && j < b.length; ) {
    if (a[i] === b[j]) pairs.push([i++, j++]);
    else if (longest[i + 1][j] >= longest[i][j + 1]) i++;
    else j++;
  }
  return pairs;
}

function isSameSize({ storage, dimensions }: Slot, other: Slot | undefined): boolean {
  const isAlike = other?.storage === storage && other.dimensions.length === dimensions.length;
  return isAlike && dimensions.every(({ length }, index) => length === other.dimensions[index].length);
}

export interface Carried {
  /** Those that still have a subject. */
  readonly events: DueEvent[];
  readonly lines: LinePair[];
}

export function carryOver(old: Runtime, next: Runtime, events: readonly DueEvent[]): Carried {
  const lines: LinePair[] = [];
  const numbers = successors(old.program, next.program);
  const [oldLayout, nextLayout] = [old.image.layout, next.image.layout];
  const [oldWords, nextWords] = [old, next].map(({ memory }) => new Int32Array(memory));

  /** Most fields are one number, for which a view would cost far more than the copy. */
  function copyBytes(from: number, to: number, bytes: number): void {
    const [source, target, count] = [from / BYTES_OF.i32, to / BYTES_OF.i32, bytes / BYTES_OF.i32];
    if (count > MOST_WORDS_SINGLY) nextWords.set(oldWords.subarray(source, source + count), target);
    else for (let word = 0; word < count; word++) nextWords[target + word] = oldWords[source + word];
  }

  /** A struct whose fields have changed size starts afresh. */
  function copy(from: Struct, to: Struct, names = Object.keys(from), fromBase = 0, toBase = 0): void {
    if (!names.every((name) => isSameSize(from[name], to[name]))) return;
    for (const name of names) {
      const { offset, storage, dimensions, isLine } = from[name];
      // Not `bytesOfSlot`, whose module would bring the units into a precompiled page.
      const bytes = dimensions.length ? dimensions[0].length * dimensions[0].stride : BYTES_OF[storage];
      copyBytes(fromBase + offset, toBase + to[name].offset, bytes);
      if (!isLine) continue;
      const rows = rowsOfSlot(next.memory, to[name], toBase);
      for (const [index, row] of rowsOfSlot(old.memory, from[name], fromBase).entries()) {
        lines.push({ old: row, next: rows[index] });
      }
    }
  }

  copy(oldLayout.machine, nextLayout.machine, ["buses", "frame", "noise"]);
  copy(oldLayout.host, nextLayout.host, ["clock", "noteCount"]);
  copy(oldLayout.sequencer, nextLayout.sequencer, ["currentVoice"]);
  carryPosition(old, next, numbers.sections);
  const { jumpWaits, jumpSection, jumpOn, jumpLoop } = old.stage.sequencer;
  const target = jumpWaits ? numbers.sections[jumpSection] : -1;
  if (target >= 0) requestJump(next.stage, target, jumpOn, jumpLoop);

  numbers.controls.forEach((to, from) => {
    if (to < 0) return;
    const wasHeld = old.program.controls[from].wanderFrames && !old.machine.wanderBlocks[from];
    for (const field of ["controls", "controlGoals", "controlBlocks", "wanderCounts"] as const) {
      next.machine[field][to] = old.machine[field][from];
    }
    if (wasHeld) next.machine.wanderBlocks[to] = 0;
  });

  const [oldStarts, nextStarts] = [old, next].map(({ program }) => firstVoices(program.instruments));
  numbers.instruments.forEach((to, from) => {
    if (to < 0) return;
    for (const field of ["muted", "soloed", "levels"] as const) next.host[field][to] = old.host[field][from];
    const [before, after] = [oldLayout.instruments[from], nextLayout.instruments[to]];
    const pairs = matchUnits(old.image.mnemonics[from], next.image.mnemonics[to]).map(([i, j]) => [
      before.instructions[i],
      after.instructions[j],
    ]);
    for (let voice = 0; voice < Math.min(before.voices.length, after.voices.length); voice++) {
      const bases = [old.voices[oldStarts[from] + voice].address, next.voices[nextStarts[to] + voice].address];
      next.host.lastUsed[nextStarts[to] + voice] = old.host.lastUsed[oldStarts[from] + voice];
      copy(before.voice, after.voice, VOICE_FIELDS, ...bases);
      for (const [unit, successor] of pairs) {
        copy({ ports: unit.ports }, { ports: successor.ports }, undefined, ...bases);
        for (const [call, state] of unit.states.entries()) copy(state, successor.states[call], undefined, ...bases);
      }
    }
  });

  const renumbered = events.map((event) => ({
    ...event,
    subject: event.kind === "stop" ? 0 : numbers[SUBJECTS[event.kind]][event.subject],
  }));
  return { events: renumbered.filter(({ subject }) => subject >= 0), lines };
}

/** A place in a section stays in that section, and a loop of one goes on being that, wherever the edit has moved it. */
function carryPosition(old: Runtime, next: Runtime, successorOf: readonly number[]): void {
  const { rows } = next.program.score;
  const [before, after] = [old.stage.tables.sections, next.stage.tables.sections];
  const startAt = (row: number): number => {
    const section = sectionOfRow(old.stage.tables, row);
    const to = successorOf[section] ?? -1;
    return to < 0 ? row : Math.min(after.row[to] + row - before.row[section], after.end[to] - 1);
  };
  const endAt = (row: number): number => (row ? startAt(row - 1) + 1 : 0);
  const { loopStart, loopEnd } = old.stage.sequencer;
  const closed = successorOf[before.end.indexOf(loopEnd)] ?? -1;
  // A loop to the end of the score goes on being that, unless it is a loop of the last section.
  const isToEnd = loopEnd === old.program.score.rows && (closed < 0 || loopStart < (before.row.at(-1) as number));
  const end = isToEnd ? rows : Math.min(closed < 0 ? endAt(loopEnd) : after.end[closed], rows);
  const start = isToEnd && !loopStart ? 0 : startAt(loopStart);
  if (loopEnd && start < end) setLoop(next.stage, start, end);
  const nextRow = endAt(old.stage.sequencer.nextRow);
  locateRow(next.stage, Math.min(nextRow, rows));
  const { ticksLeft } = old.machine;
  const rowEnd = old.machine.rowEnd + nextRow - old.stage.sequencer.nextRow;
  // A piece that had run out of rows takes up any new ones at once.
  const resumes = rowEnd > nextRow && nextRow < rows;
  next.machine.rowEnd = nextRow < rows ? nextRow : Math.max(rowEnd - Math.max(nextRow - rows, 0), rows);
  timeCurrentRow(next.stage);
  next.machine.ticksLeft = resumes ? 0 : Math.min(ticksLeft, next.machine.rowTicks);
}
