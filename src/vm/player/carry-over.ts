// Carries state from a program into its edited successor: instruments and controls by name, units by their order.
import { BYTES_OF } from "../../units/kit/fields.ts";
import { locateRow, timeCurrentRow } from "../machine/routines/score.ts";
import { rowsOfSlot } from "../machine/views.ts";
import type { Slot, Struct } from "../program/layout.ts";
import { firstVoices, instrumentName, type Program } from "../program/program.ts";
import type { DueEvent } from "./agenda.ts";
import type { LinePair } from "./crossfade.ts";
import { namesControl } from "./events.ts";
import type { Runtime } from "./runtime.ts";
import { setLoop } from "./sequencer.ts";

const VOICE_FIELDS = ["note", "gate", "strikes", "key", "pitch", "bend", "velocity", "root", "fader"];
const MOST_WORDS_SINGLY = 64;

/** For each of the old program's instruments and controls, its number in the new one, or -1. */
function successors(old: Program, next: Program): { instruments: number[]; controls: number[] } {
  const names = next.instruments.map((_, index) => instrumentName(next, index));
  return {
    instruments: old.instruments.map((_, index) => names.indexOf(instrumentName(old, index))),
    controls: old.controls.map(({ name }) => next.controls.findIndex((control) => control.name === name)),
  };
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
  carryPosition(old, next);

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
    subject: numbers[namesControl(event) ? "controls" : "instruments"][event.subject],
  }));
  return { events: renumbered.filter(({ subject }) => subject >= 0), lines };
}

function carryPosition(old: Runtime, next: Runtime): void {
  const { rows } = next.program.score;
  const { loopStart: start, loopEnd: end, nextRow } = old.stage.sequencer;
  // A loop over the whole score goes on being that.
  const nextEnd = end === old.program.score.rows ? rows : Math.min(end, rows);
  if (end && start < nextEnd) setLoop(next.stage, start, nextEnd);
  locateRow(next.stage, Math.min(nextRow, rows));
  const { ticksLeft, rowEnd } = old.machine;
  // A piece that had run out of rows takes up any new ones at once.
  const resumes = rowEnd > nextRow && nextRow < rows;
  next.machine.rowEnd = nextRow < rows ? nextRow : Math.max(rowEnd - Math.max(nextRow - rows, 0), rows);
  timeCurrentRow(next.stage);
  next.machine.ticksLeft = resumes ? 0 : Math.min(ticksLeft, next.machine.rowTicks);
}
