// Writes the tempo curve, and the units that `.automation` made, as its lines.
import { AT_DIVISOR } from "../../units/kit/breakpoints.ts";
import { automate, steer } from "../../units/modulation/automation.ts";
import type { Instruction, Target } from "../../vm/program/instruction.ts";
import { LIMITS } from "../../vm/program/limits.ts";
import type { TempoPoint } from "../../vm/program/program.ts";
import type { VerifiedProgram } from "../../vm/program/verify.ts";
import { portScale } from "../build/curves.ts";
import { STEERED_VALUE, TEMPO } from "../song/automation.ts";
import type { BarMap } from "../song/meters.ts";
import { type Domain, spell } from "../values/domains.ts";
import { exactText } from "../values/quantities.ts";
import { layOutRows, type Row } from "./columns.ts";
import { barMapOf } from "./song-text.ts";
import type { UsableNames } from "./usable-names.ts";

export interface AutomationText {
  readonly lines: readonly string[];
  /** For each instrument, how many of its first units the lines stand for. */
  readonly unitCounts: readonly number[];
}

/** The tempo as steps, if it never slopes. */
function tempoWords(tempo: readonly TempoPoint[], bars: BarMap): string[] {
  const isStep = ({ row, bpm }: TempoPoint, at: number): boolean =>
    at % 2 === 0 || (bpm === tempo[at - 1].bpm && row === tempo[at + 1]?.row);
  const hasSteps = tempo.length > 1 && tempo.every(isStep);
  const points = hasSteps ? tempo.filter((_, at) => at % 2 === 0) : tempo;
  return [...(hasSteps ? ["steps"] : []), ...points.map(({ row, bpm }) => `${bars.placeText(row)}:${exactText(bpm)}`)];
}

/** Nothing if a line could not hold the points. */
function curveWords(
  { settings }: Instruction,
  bars: BarMap,
  { domain, fromPort = (held) => held }: { domain: Domain; fromPort?: (held: number) => number },
): string[] | undefined {
  const points = settings.points as readonly number[];
  const words = settings.steps ? ["steps"] : [];
  for (let at = 0; at < points.length; at += 2) {
    const [row, stored] = [points[at] / AT_DIVISOR, fromPort(points[at + 1])];
    const isStorable = Number.isInteger(stored) && stored >= domain.min && stored <= domain.full;
    if (!isStorable || row < 0 || row > LIMITS.rows.max) return undefined;
    words.push(`${bars.placeText(row)}:${spell(domain, stored)}`);
  }
  return words;
}

/** A unit stays in its instrument unless a line would assemble to the very same unit in the very same place. */
export function automationText({ program, code }: VerifiedProgram, names: UsableNames): AutomationText {
  const bars = barMapOf(program);
  const rows: Row[] = program.tempo ? [{ head: TEMPO, arguments: tempoWords(program.tempo, bars) }] : [];
  const cued = program.cues.flatMap(({ actions }) =>
    actions.flatMap((action) => (action.kind === "set" ? action.control : [])),
  );
  const claimed = new Set([TEMPO, ...cued.map((control) => program.controls[control].name)]);

  function controlRow(instruction: Instruction): Row | undefined {
    const { name, wanderFrames } = program.controls[instruction.settings.name as number];
    const words = !claimed.has(name) && !wanderFrames && curveWords(instruction, bars, { domain: STEERED_VALUE });
    return words ? { head: name, arguments: words } : undefined;
  }

  function portRow(instruction: Instruction, instrument: number): Row | undefined {
    const { instrument: other, unit, port } = instruction.settings.target as Target;
    if (other !== undefined) return undefined;
    const [absolute, relative] = [false, true].map((isRelative) => portScale(code[instrument][unit], port, isRelative));
    const head = `${names.instruments[instrument]}.${names.labels[instrument][unit]}.${absolute.name}`;
    if (absolute.isWhole && !instruction.settings.steps) return undefined;
    const words = !claimed.has(head) && curveWords(instruction, bars, absolute);
    if (words) return { head, arguments: words };
    const shares = curveWords(instruction, bars, relative);
    return shares && { head, arguments: ["relative", ...shares] };
  }

  const unitCounts = code.map((instructions, instrument) => {
    const count = instructions.findIndex((instruction, position) => {
      if (names.labels[instrument][position]) return true;
      const canSteer = !instrument && (!position || instructions[position - 1].unit === steer);
      const row =
        instruction.unit === automate
          ? portRow(instruction, instrument)
          : instruction.unit === steer && canSteer && controlRow(instruction);
      if (row) claimed.add(row.head as string);
      return !(row && rows.push(row));
    });
    return count < 0 ? instructions.length : count;
  });
  return { lines: rows.length ? [".automation", ...layOutRows(rows), ".end"] : [], unitCounts };
}
