// What a plug-in's machine does beyond an export's. These keep to the subset of ticks, and are compiled into it.
import type { ExportStage } from "../../compile/standalone/export-stage.ts";
import { double, int, type ValuesOf } from "../../units/kit/fields.ts";
import { BUS_COUNT } from "../../units/kit/machine.ts";
import { clamp } from "../../units/kit/math.ts";
import { hasEnded, jumpToRow } from "../../vm/machine/routines/score.ts";
import { seekRow } from "../../vm/machine/routines/transport.ts";
import type { Stage } from "../../vm/machine/stage.ts";

/** The timing of the current row, as the host's tempo has it. */
export const paceFields = { isWaiting: int, ticksLeft: double, rowTicks: double, bpm: double };

interface PluginStage extends ExportStage {
  readonly extension: ValuesOf<typeof paceFields>;
}

export function pluginLocate(stage: Stage, row: number): void {
  if (row < stage.tables.rows) seekRow(stage, row);
  else jumpToRow(stage, row);
}

export function pluginPace(
  stage: PluginStage,
  startsRow: number,
  ticksLeft: number,
  rowTicks: number,
  bpm: number,
): void {
  const pace = stage.extension;
  stage.ticksLeft[0] = startsRow ? 0 : ticksLeft;
  pace.isWaiting = 1;
  pace.ticksLeft = ticksLeft;
  pace.rowTicks = rowTicks;
  pace.bpm = bpm;
}

/** Runs after a row may have started, and puts the host's timing in place of the score's. */
export function keepPace(stage: PluginStage): void {
  const pace = stage.extension;
  if (!pace.isWaiting) return;
  pace.isWaiting = 0;
  stage.ticksLeft[0] = pace.ticksLeft;
  stage.rowTicks[0] = pace.rowTicks;
  stage.machine.bpm = pace.bpm;
}

export function pluginFeed({ machine }: Stage, bus: number, signal: number): void {
  machine.buses[clamp(bus, 0, BUS_COUNT - 1) | 0] = signal;
}

export function pluginFade({ tables, voices }: Stage, instrument: number, level: number): void {
  const { firstVoice } = tables.instruments;
  const end = firstVoice[instrument + 1];
  for (let index = firstVoice[instrument]; index < end; index++) voices[index].voice.fader = level;
}

export function pluginIsBusy(stage: PluginStage): boolean {
  const { voiceCount, rows } = stage.tables;
  let heldNotes = 0;
  for (let index = 0; index < voiceCount; index++) heldNotes += stage.voices[index].voice.gate;
  const requests = stage.running.count + stage.waiting.count + stage.sequencer.jumpWaits;
  return heldNotes + requests > 0 || (rows > 0 && !hasEnded(stage));
}
