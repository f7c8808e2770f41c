// Ties units to the song's tempo: arpeggios to its rows, and times that are written in beats to its tempo curve.
import { curveSettings, VALUE_DIVISOR } from "../../units/kit/breakpoints.ts";
import { fullOf } from "../../units/kit/operands.ts";
import type { ListSetting } from "../../units/kit/settings.ts";
import { arpeggio } from "../../units/modulation/arpeggio.ts";
import { automate, steer } from "../../units/modulation/automation.ts";
import { type Code, type Instruction, type Target, targetsOf } from "../../vm/program/instruction.ts";
import type { Program, TempoPoint } from "../../vm/program/program.ts";
import { SendGraph } from "../../vm/program/sends.ts";
import type { AddedUnit } from "../build/curves.ts";
import type { DraftInstrument } from "../build/targets.ts";
import type { BeatTime } from "../build/unit-lines.ts";
import { textOf } from "../diagnostics.ts";
import { operandDomain, type Reading } from "../values/domains.ts";
import { nearestStored } from "../values/quantities.ts";
import type { Assembling } from "../values/stored-values.ts";
import { automationOf } from "./automation.ts";

/** A time is the inverse of the tempo, so a slope is followed in straight pieces, each over this much change. */
const TEMPO_CHANGE_PER_PIECE = 0.01;

/** Whether anything happens by the row. `.rows` alone only gives an endless piece a length. */
export function keepsTime(
  song: Pick<Program, "score" | "swing" | "tempo" | "meters" | "sections">,
  code: Code,
): boolean {
  const isAutomated = code.some((instructions) => instructions.some(({ unit }) => unit === automate || unit === steer));
  return isAutomated || [song.score.tracks.length, song.swing, song.tempo, song.meters, song.sections].some(Boolean);
}

/**
 * Turns on `synced` in each arpeggio whose line leaves it open. One with a tempo of its own stays free, and so does one
 * whose rate glides, since steps that are counted from the start of the song would then race.
 */
export function syncArpeggios(code: Code, isOpen: (instrument: number, position: number) => boolean): Code {
  const sends = new SendGraph(code);
  return code.map((instructions, instrument) =>
    instructions.map((instruction, position) => {
      if (instruction.unit !== arpeggio || !isOpen(instrument, position)) return instruction;
      const sendersTo = (port: string): Instruction[] =>
        sends
          .into(instrument, position)
          [arpeggio.portNames.indexOf(port)].map((send) => code[send.instrument][send.position]);
      const isZero = (name: string): boolean => !instruction.operands[name] && !sendersTo(name).length;
      const glides = sendersTo("subdivision").some(({ unit, settings }) => unit !== automate || !settings.steps);
      if (isZero("chance") || !isZero("tempo") || glides) return instruction;
      return { ...instruction, settings: { ...instruction.settings, synced: 1 } };
    }),
  );
}

function inPieces(tempo: readonly TempoPoint[]): TempoPoint[] {
  const most = Math.floor((curveSettings.points.maxLength - 1) / Math.max(tempo.length - 1, 1));
  return tempo.flatMap((to, index) => {
    const from = tempo[index - 1];
    if (!from || from.row === to.row || from.bpm === to.bpm) return [to];
    const count = Math.min(Math.ceil(Math.abs(Math.log(to.bpm / from.bpm)) / TEMPO_CHANGE_PER_PIECE), most);
    return Array.from({ length: count }, (_, piece) => {
      const bpm = from.bpm * (to.bpm / from.bpm) ** ((piece + 1) / count);
      return { row: from.row + ((to.row - from.row) * (bpm - from.bpm)) / (to.bpm - from.bpm), bpm };
    });
  });
}

/** How one argument follows the tempo. */
interface Follower {
  readonly instruction: Instruction;
  /** What the curve holds at a tempo; nothing if the time is then out of reach. */
  heldAt(bpm: number): number | undefined;
  /** What it holds where the time is too long, and too short. */
  readonly ends: readonly [slow: number, fast: number];
}

function followInOperand(instruction: Instruction, { name, beats }: BeatTime): Follower {
  const operand = instruction.unit.operands[name];
  const { readings, full } = operandDomain(operand, instruction);
  const { toReal } = readings.find(({ dimension }) => dimension === "seconds") as Reading;
  const step = VALUE_DIVISOR / fullOf(operand);
  const base = instruction.operands[name] * step;
  const [longest, shortest] = toReal(full) > toReal(0) ? [full * step, 0] : [0, full * step];
  return {
    instruction,
    heldAt(bpm) {
      const fine = nearestStored((each) => toReal(each / step), 0, full * step, (60 * beats[0]) / bpm);
      return fine === undefined ? undefined : fine - base;
    },
    ends: [longest - base, shortest - base],
  };
}

/** The list is stored as it is at the slowest tempo, so that its lines are long enough, and a port shortens it. */
function followInList(instruction: Instruction, { name, beats }: BeatTime, slowest: number): Follower {
  const { item } = instruction.unit.settings[name] as ListSetting;
  const secondsPerStep = (item.scales as Reading[])[0].toReal(1);
  const stepsAt = (count: number, bpm: number): number => (60 * count) / bpm / secondsPerStep;
  const storedBpm = Math.max(slowest, stepsAt(Math.max(...beats), 1) / item.max);
  const times = beats.map((count) => Math.max(Math.round(stepsAt(count, storedBpm)), 1));
  return {
    instruction: { ...instruction, settings: { ...instruction.settings, [name]: times } },
    heldAt: (bpm) => (bpm < storedBpm ? undefined : Math.round(VALUE_DIVISOR * (storedBpm / bpm - 1))),
    ends: [0, 0],
  };
}

/** A port that the program automates itself is left to that. */
export function followTempo(
  written: Code,
  automated: readonly AddedUnit[],
  instruments: readonly DraftInstrument[],
  tempo: readonly TempoPoint[] | undefined,
  { calculator, report }: Assembling,
): { code: Code; followers: AddedUnit[] } {
  if (!tempo?.some(({ bpm }) => bpm !== calculator.bpm)) return { code: written, followers: [] };
  const keyOf = (sender: number, { instrument = sender, unit, port }: Target): string =>
    `${instrument} ${unit} ${port}`;
  const taken = new Set(
    automated.flatMap(({ instrument, instruction }) =>
      targetsOf(instruction).map((target) => keyOf(instrument, target)),
    ),
  );
  const pieces = inPieces(tempo);
  const slowest = pieces.reduce((least, { bpm }) => Math.min(least, bpm), Number.POSITIVE_INFINITY);
  const followers: AddedUnit[] = [];

  function follow(instruction: Instruction, time: BeatTime, instrument: number, position: number): Instruction {
    const { name, port, origin } = time;
    const target = { voice: 0, unit: position, port: instruction.unit.portNames.indexOf(port) };
    if (taken.has(keyOf(instrument, target))) return instruction;
    const follower = name === port ? followInOperand(instruction, time) : followInList(instruction, time, slowest);
    const points = pieces.map(({ row, bpm }) => ({
      row,
      value: follower.heldAt(bpm) ?? follower.ends[Number(bpm > calculator.bpm)],
    }));
    if (follower.heldAt(slowest) === undefined && slowest < calculator.bpm) {
      const message = `at ${Number(slowest.toFixed(2))} beats a minute, \`${textOf(origin.span)}\` is more than \`${name}\` can be`;
      report.warn(origin, message, "it stops following the tempo at its longest");
    }
    followers.push(automationOf(instrument, target, points, false, origin));
    return follower.instruction;
  }

  const code = written.map((instructions, instrument) =>
    instructions.map((instruction, position) =>
      (instruments[instrument].drafts[position]?.beatTimes ?? []).reduce(
        (changed, time) => follow(changed, time, instrument, position),
        instruction,
      ),
    ),
  );
  return { code, followers };
}
