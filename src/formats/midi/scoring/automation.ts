// Turns an arrangement's controllers and bends into automation. It goes in a new first instrument with one voice, so
// that each curve is read once a frame.

import { assemble } from "../../../asm/assemble.ts";
import { AT_DIVISOR, curveSettings, VALUE_DIVISOR } from "../../../units/kit/breakpoints.ts";
import { MODE, SAMPLE_RATE } from "../../../units/kit/machine.ts";
import { clamp } from "../../../units/kit/math.ts";
import { automate, steer } from "../../../units/modulation/automation.ts";
import {
  anyHasTrait,
  type Code,
  defaultInstruction,
  type Instruction,
  isTarget,
} from "../../../vm/program/instruction.ts";
import { LIMITS } from "../../../vm/program/limits.ts";
import { UniqueNames } from "../../../vm/program/names.ts";
import { CONTROL_DIVISOR, type Control, type Names, type Program } from "../../../vm/program/program.ts";
import { encodeStreams } from "../../../vm/program/streams.ts";
import { verify } from "../../../vm/program/verify.ts";
import type { Arrangement } from "../arrangement.ts";
import { bendsOf } from "../perform.ts";
import type { Grid } from "./grid.ts";

/** A control's value, from 0 to 1, until the next step. */
interface Step {
  readonly time: number;
  readonly value: number;
}

type NamedProgram = Program & { readonly names: Names };

const BEND_SEMITONES = { min: 2, max: 32 };
/** The times of bends are rounded to frames. */
const ONE_FRAME = 1 / SAMPLE_RATE;

function namesBeside(taken: readonly string[]): UniqueNames {
  const unique = new UniqueNames();
  for (const name of taken) unique.take(name);
  return unique;
}

/** For each control, its value as the notes begin and then its changes. */
function controlSteps({ song, program, moves }: Arrangement): Step[][] {
  const firstStarts = new Map(song.notes.toReversed().map(({ channel, start }) => [channel, start]));
  const curves = program.controls.map(({ initial }) => [{ time: 0, value: initial / CONTROL_DIVISOR }]);
  for (const { control, channel, time, value } of moves) {
    const steps = curves[control];
    if (steps.length === 1 && time <= (firstStarts.get(channel) ?? 0)) steps[0] = { time: 0, value };
    else steps.push({ time, value });
  }
  return curves;
}

/** Gives a function that makes a curve's stored points. A step that comes with a note stays ahead of it. */
function pointMaker({ song }: Arrangement, grid: Grid): (steps: readonly Step[]) => number[] {
  const lastStarts = new Map(song.notes.map(({ start }) => [grid.rowAt(start), start]));
  return (steps) => {
    const values = new Map<number, number>();
    for (const { time, value } of steps) {
      const [row, place] = [grid.rowAt(time), grid.placeAt(time)];
      const leadsNote = time <= (lastStarts.get(row) ?? -1) + ONE_FRAME;
      const rounded = Math.round(value * CONTROL_DIVISOR) / CONTROL_DIVISOR;
      values.set(
        Math.round((leadsNote ? Math.min(row, place) : place) * AT_DIVISOR),
        Math.round(rounded * VALUE_DIVISOR),
      );
    }
    const points = [...values].filter(([, value], index, all) => value !== all[index - 1]?.[1]);
    const stride = Math.ceil(points.length / (curveSettings.points.maxLength - 1));
    return points.filter((_, index) => index % stride === 0 || index === points.length - 1).flat();
  };
}

/** Units that bend a voice by a control, whose middle is no bend. */
function wheelUnits(control: number, semitones: number): Instruction[] {
  const body = `control wheel \n push \n addp \n loadval value=-100% \n addp \n bend range=${semitones}st`;
  const [[reader, ...rest]] = verify(assemble(`.control wheel \n .instrument bent \n ${body} \n .end`).program).code;
  return [{ ...reader, settings: { name: control } }, ...rest];
}

/** The program's own curves keep their beats on the new rows. */
function regrid(instruction: Instruction, ratio: number): Instruction {
  if (instruction.unit !== steer && instruction.unit !== automate) return instruction;
  const points = (instruction.settings.points as number[]).map((item, at) =>
    at % 2 ? item : Math.round(item * ratio),
  );
  return { ...instruction, settings: { ...instruction.settings, points } };
}

function withFirstInstrument(program: NamedProgram, code: Code, units: readonly Instruction[]): NamedProgram {
  const renumber = ({ settings, ...instruction }: Instruction): Instruction => {
    const moved = Object.entries(settings).map(([name, value]) => {
      const isOutward = isTarget(value) && value.instrument !== undefined;
      return [name, isOutward ? { ...value, instrument: value.instrument + 1 } : value];
    });
    return { ...instruction, settings: Object.fromEntries(moved) };
  };
  const { instruments, labels } = program.names;
  return {
    ...program,
    ...encodeStreams([units, ...code.map((instructions) => instructions.map(renumber))]),
    instruments: [{ voices: 1, mode: MODE.poly }, ...program.instruments],
    cues: program.cues.map((cue) => ({
      ...cue,
      actions: cue.actions.map((each) => (each.kind === "play" ? { ...each, instrument: each.instrument + 1 } : each)),
    })),
    names: {
      ...program.names,
      instruments: [namesBeside(instruments).take("automation"), ...instruments],
      labels: [units.map(() => ""), ...labels],
    },
  };
}

/** The song's timing is to replace the program's own, so the result has no swing, tempo curve or meters. */
export function withAutomation(
  arrangement: Arrangement,
  grid: Grid,
  instruments: readonly string[],
): { program: NamedProgram; losses: string[] } {
  const { swing, tempo, meters, ...program } = arrangement.program;
  const pointsOf = pointMaker(arrangement, grid);
  const ratio = grid.rowsPerBeat / program.rowsPerBeat;
  const code = verify(arrangement.program).code.map((instructions) => instructions.map((each) => regrid(each, ratio)));
  const curves = controlSteps(arrangement).map(pointsOf);
  const controls: Control[] = [...program.controls];
  const unique = namesBeside(controls.map(({ name }) => name));
  const losses: string[] = [];

  const wheels = new Map<string, number>();
  for (const [instrument, bends] of bendsOf(arrangement)) {
    const name = instruments[instrument];
    const widest = bends.reduce((most, { semitones }) => Math.max(most, Math.abs(semitones)), 0);
    if (!widest || anyHasTrait([code[instrument]], "bends-pitch")) continue;
    const range = clamp(Math.ceil(widest), BEND_SEMITONES.min, BEND_SEMITONES.max);
    if (widest > range) losses.push(`${name} bends by more than ${range} semitones, at which its score stops`);
    const steps = bends.map(({ time, semitones }) => ({ time, value: clamp(0.5 + semitones / range / 2, 0, 1) }));
    const points = pointsOf([{ time: 0, value: 0.5 }, ...steps]);
    const control = wheels.get(String(points)) ?? controls.length;
    if (control === LIMITS.controls.max) {
      losses.push(`there is no control left for the bends of ${name}, so they are left out`);
      continue;
    }
    wheels.set(String(points), control);
    curves[control] = points;
    controls[control] ??= { name: unique.take(`bend_${name}`), initial: 0, smoothingFrames: 0, wanderFrames: 0 };
    code[instrument].push(...wheelUnits(control, range));
  }

  const steers = curves.flatMap((points, name) => {
    const isMoving = points.length > 2;
    const initial = Math.round((points[1] / VALUE_DIVISOR) * CONTROL_DIVISOR);
    controls[name] = { ...controls[name], initial, ...(isMoving && { wanderFrames: 0 }) };
    return isMoving ? [{ ...defaultInstruction(steer, 1), settings: { name, points, steps: 1 } }] : [];
  });
  const labels = code.map((units, index) => units.map((_, unit) => program.names?.labels[index]?.[unit] ?? ""));
  const names = { title: program.names?.title ?? "", instruments, labels, patterns: [] };
  const controlled = { ...program, ...encodeStreams(code), controls, names };
  return { program: steers.length ? withFirstInstrument(controlled, code, steers) : controlled, losses };
}
