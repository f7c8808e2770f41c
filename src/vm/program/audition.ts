import { C4_NOTE as C4 } from "../../units/kit/machine.ts";
import { anyHasTrait } from "./instruction.ts";
import { firstVoices, HOLD, type Pattern, RELEASE, type Track } from "./program.ts";
import type { VerifiedProgram } from "./verify.ts";
import { verify } from "./verify.ts";

/** Notes, each with the seconds for which it is held and the seconds of rest after it. */
const PHRASE = [
  { note: C4 - 12, held: 0.4, rest: 0.1 },
  { note: C4 - 5, held: 0.4, rest: 0.1 },
  { note: C4, held: 2, rest: 1 },
];

/** Gives a program that waits for notes, and has no score, one in which each instrument plays a phrase in turn. */
export function withAudition(verified: VerifiedProgram): VerifiedProgram {
  const { program, code } = verified;
  if (program.score.rows || program.cues.length) return verified;
  if (anyHasTrait(code, "plays-itself") || !anyHasTrait(code, "follows-notes")) return verified;
  const rowsIn = (seconds: number): number => Math.ceil((seconds * program.bpm * program.rowsPerBeat) / 60);
  const holds = (count: number): number[] => new Array(count).fill(HOLD);
  const cells = PHRASE.flatMap(({ note, held, rest }) => [
    note,
    ...holds(rowsIn(held) - 1),
    RELEASE,
    ...holds(rowsIn(rest) - 1),
  ]);
  const patterns: Pattern[] = [{ cells: holds(cells.length) }, { cells }];
  const starts = firstVoices(program.instruments);
  const players = code.flatMap((units, index) => (anyHasTrait([units], "follows-notes") ? [index] : []));
  const heard = players.filter((index) => anyHasTrait([code[index]], "writes-bus"));
  const turns = Math.max(heard.length, 1);
  const tracks = players.map((index): Track => {
    // One that only steers others plays along with each of them.
    const uses = heard.includes(index) ? [...new Array(heard.indexOf(index)).fill(0), 1] : new Array(turns).fill(1);
    const order = uses.map((pattern) => ({ pattern, transpose: 0 }));
    return { firstVoice: starts[index], voices: program.instruments[index].voices, order };
  });
  const names = program.names && { ...program.names, patterns: [] };
  return verify({ ...program, names, score: { rows: cells.length * turns, patterns, tracks } });
}
