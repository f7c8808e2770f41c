// All that the machine's routines work on between blocks. The routines keep to the subset of ticks, so `Player` calls them as they are,
// and an export has them compiled into it.
import type { Cells, ValuesOf } from "../../units/kit/fields.ts";
import type { Machine } from "../../units/kit/machine.ts";
import type { hostFields, LaidOutProgram, sequencerFields } from "../program/layout.ts";
import { type Tables, tablesOf } from "./tables.ts";
import { viewSlot, viewStruct } from "./views.ts";
import { type VoiceHandle, voiceHandles } from "./voices.ts";

export type HostState = ValuesOf<ReturnType<typeof hostFields>>;

/** Members of `machine` that every block uses, as arrays of one, since its accessors would box them. */
export const BLOCK_CELLS = ["frame", "ticksLeft", "rowTicks", "rowEnd", "outputCount", "syncCount"] as const;

export interface Stage extends Readonly<Record<(typeof BLOCK_CELLS)[number], Cells>> {
  readonly tables: Tables;
  readonly machine: Machine;
  readonly sequencer: ValuesOf<ReturnType<typeof sequencerFields>>;
  readonly host: HostState;
  readonly voices: readonly VoiceHandle[];
  /** The whole memory, seen in two ways. */
  readonly floats: Cells;
  readonly doubles: Cells;
}

export function viewStage(loaded: LaidOutProgram, memory: ArrayBuffer): Stage {
  const { program, layout } = loaded;
  const [frame, ticksLeft, rowTicks, rowEnd, outputCount, syncCount] = BLOCK_CELLS.map((name) =>
    viewSlot(memory, layout.machine[name]),
  );
  return {
    tables: tablesOf(loaded),
    machine: viewStruct(memory, layout.machine),
    sequencer: viewStruct(memory, layout.sequencer),
    host: viewStruct(memory, layout.host),
    voices: voiceHandles(program, layout, memory),
    floats: new Float32Array(memory),
    doubles: new Float64Array(memory),
    frame,
    ticksLeft,
    rowTicks,
    rowEnd,
    outputCount,
    syncCount,
  };
}
