// The fields that a snapshot holds, and the values that each may have.

import type { Bounds } from "../../../units/kit/fields.ts";
import { ON } from "../../machine/routines/clock.ts";
import { HANDLE_RANGE, LARGEST_GAIN } from "../../machine/routines/sound-effects.ts";
import { LOOP } from "../../machine/routines/transport.ts";
import { rowsOfSlot, type TypedCells } from "../../machine/views.ts";
import type { Slot, Struct } from "../../program/layout.ts";
import type { Program } from "../../program/program.ts";
import type { Runtime } from "../runtime.ts";

export interface StateField {
  readonly rows: readonly TypedCells[];
  /** Without them any value is safe: it is a signal, or it is masked or clamped where it is used. */
  readonly bounds?: Bounds;
  readonly isLine?: boolean;
  /** For an echo's lines: how far back each can be read. */
  readonly lookBacks?: readonly number[];
}

/** Fields that come from the program, last only for a block, belong to one engine, or are other fields seen as one. */
const NOT_STATE = [
  "samples",
  "bank",
  "bpm",
  "rowsPerBeat",
  "rowTicks",
  "output",
  "outputCount",
  "syncCount",
  "states",
  "index",
  "sleepDepth",
  "nextRelease",
];

export const ZERO_TO_ONE: Bounds = { min: 0, max: 1 };
/** It leaves a double room to go on counting. */
export const COUNT: Bounds = { min: 0, max: 2 ** 52, isWhole: true };
export const BOUNDARY: Bounds = { min: ON.now, max: ON.section, isWhole: true };
export const LOOPING: Bounds = { min: LOOP.off, max: LOOP.keep, isWhole: true };
/** A pan to one side raises it by 3 dB. */
const SIDE_GAIN: Bounds = { min: 0, max: 1.5 * LARGEST_GAIN };

function machineBounds({ score: { rows }, sections }: Program): Record<string, Bounds> {
  return {
    controls: ZERO_TO_ONE,
    controlGoals: ZERO_TO_ONE,
    controlBlocks: COUNT,
    wanderBlocks: COUNT,
    nextRow: { min: 0, max: rows },
    loopStart: { min: 0, max: Math.max(rows - 1, 0) },
    loopEnd: { min: 0, max: rows },
    jumpSection: { min: 0, max: (sections?.length ?? 1) - 1 },
    jumpOn: BOUNDARY,
    jumpLoop: LOOPING,
    rowEnd: COUNT,
    clock: COUNT,
    nextCleanup: COUNT,
    lastUsed: COUNT,
    noteCount: COUNT,
    gate: ZERO_TO_ONE,
    velocity: ZERO_TO_ONE,
    fader: ZERO_TO_ONE,
    leftGain: SIDE_GAIN,
    rightGain: SIDE_GAIN,
    handle: { ...HANDLE_RANGE, min: 0 },
    releaseAt: COUNT,
  };
}

export function isWithin(value: number, { min, max, isWhole }: Bounds): boolean {
  return value >= min && value <= max && (!isWhole || Number.isInteger(value));
}

/** By the names under which they are stored. */
export function fieldsOf({ image: { program, layout, lookBacks }, memory, voices }: Runtime): Map<string, StateField> {
  const fields = new Map<string, StateField>();
  const boundsByName = machineBounds(program);
  const enter = (name: string, slot: Slot, base: number, more: Partial<StateField> = {}): void => {
    // A unit of the program's own may name its state in any script, and stored names are ASCII.
    const field = { rows: rowsOfSlot(memory, slot, base), bounds: slot.bounds, isLine: slot.isLine, ...more };
    fields.set(name.replace(/[^ -~]/gu, encodeURIComponent), field);
  };
  const enterOfMachine = (prefix: string, struct: Struct, base = 0): void => {
    for (const [name, slot] of Object.entries(struct)) {
      if (!NOT_STATE.includes(name))
        enter(`${prefix} ${name}`, slot, base, { bounds: boundsByName[name] ?? slot.bounds });
    }
  };
  for (const part of ["machine", "sequencer", "host"] as const) enterOfMachine(part, layout[part]);
  voices.forEach(({ instrument, address }, voice) => {
    enterOfMachine(`${voice}`, layout.instruments[instrument].voice, address);
    layout.instruments[instrument].instructions.forEach(({ ports, states }, unit) => {
      enter(`${voice}.${unit} ports`, ports, address);
      for (const [call, state] of states.entries()) {
        for (const [name, slot] of Object.entries(state)) {
          const more = { lookBacks: lookBacks[`${instrument}.${unit}.${call}`]?.[name] };
          enter(`${voice}.${unit}.${call} ${name}`, slot, address, more);
        }
      }
    });
  });
  return fields;
}
