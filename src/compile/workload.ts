// A guess at the work that each voice does, from its code and the score.
import { SAMPLE_RATE } from "../units/kit/machine.ts";
import { fullOf, tickValue } from "../units/kit/operands.ts";
import type { Scale } from "../units/kit/scales.ts";
import type { LoadedProgram } from "../vm/engine.ts";
import type { Instruction } from "../vm/instruction.ts";
import { firstVoices, HOLD, RELEASE, ticksPerRow } from "../vm/program.ts";
import { type Block, walk } from "./ir.ts";
import { separateSteady } from "./passes/steady-groups.ts";

/** A delay line never sleeps, and its memory is slower than its code suggests. */
const STATEMENTS_PER_LINE = 16;

/** In statements a frame, on average over the score. `frames` has the code of a voice of each instrument. */
export function workOfVoices(loaded: LoadedProgram, frames: readonly Block[]): number[] {
  const { program, layout } = loaded;
  const starts = firstVoices(program.instruments);
  return frames.flatMap((frame, instrument) => {
    const lines = new Set<object>(
      layout.instruments[instrument].instructions
        .flatMap(({ states }) => states.flatMap((state) => Object.values(state)))
        .filter(({ isLine }) => isLine),
    );
    let [all, ofLines] = [0, 0];
    walk(
      separateSteady(frame).flatMap(({ rest }) => rest),
      (statement) => {
        all++;
        if (statement.kind === "load" && lines.has(statement.place.region)) ofLines += STATEMENTS_PER_LINE;
      },
    );
    const sleepless = Math.min(ofLines, all);
    return Array.from(
      { length: program.instruments[instrument].voices },
      (_, voice) => sleepless + (all - sleepless) * awakeShare(loaded, instrument, starts[instrument] + voice),
    );
  });
}

/** The seconds that an operand of an envelope stands for. */
function secondsOf({ unit, operands }: Instruction, name: string): number {
  const operand = unit.operands[name];
  const [scale] = [operand.scale].flat() as Scale[];
  return scale.toReal(tickValue(operand, operands[name] / fullOf(operand)));
}

/** A voice that no note starts may never be silent. */
function awakeShare({ program, code }: LoadedProgram, instrument: number, voice: number): number {
  const { rows, tracks, patterns } = program.score;
  const track = tracks.find(({ firstVoice, voices }) => firstVoice <= voice && voice < firstVoice + voices);
  const envelopes = code[instrument].filter(({ unit }) => unit.isSpent && unit.operands.release);
  if (!track || !envelopes.length) return 1;
  const releaseSeconds = Math.min(...envelopes.map((envelope) => secondsOf(envelope, "release")));
  const tailRows = (releaseSeconds * SAMPLE_RATE) / ticksPerRow(program);
  let [awakeRows, until, notes, isHeld] = [0, 0, 0, false];
  const cells = track.order.flatMap(({ pattern }) => patterns[pattern].cells);
  for (let row = 0; row < rows; row++) {
    const cell = cells[row] ?? HOLD;
    // A track's notes take its voices in turn.
    if (cell !== HOLD) isHeld = cell !== RELEASE && track.firstVoice + (++notes % track.voices) === voice;
    if (isHeld) until = row + 1 + tailRows;
    awakeRows += Math.min(Math.max(until - row, 0), 1);
  }
  return awakeRows / rows;
}
