// Finds instruments that get no notes, and velocities that no unit listens to.
import { FULL } from "../../units/kit/routines.ts";
import { anyHasTrait, hasTrait } from "../../vm/program/instruction.ts";
import { firstVoices, HOLD, instrumentName, type Track } from "../../vm/program/program.ts";
import type { VerifiedProgram } from "../../vm/program/verify.ts";
import type { Finding } from "./finding.ts";

/** A unit with this operand uses only that share of the velocity. */
const SENSITIVITY = "velocity";

function hearsVelocity({ code, sends }: VerifiedProgram, instrument: number): boolean {
  return code[instrument].some((instruction, position) => {
    const port = instruction.unit.portNames.indexOf(SENSITIVITY);
    const isDeaf = instruction.operands[SENSITIVITY] === 0 && !sends.into(instrument, position)[port].length;
    return !isDeaf && hasTrait(instruction, "reads-velocity");
  });
}

export function checkNotes(verified: VerifiedProgram): Finding[] {
  const { program, code } = verified;
  const { tracks, patterns } = program.score;
  const starts = firstVoices(program.instruments);
  const playedBy = ({ firstVoice, voices }: Track): number[] =>
    [...code.keys()].filter((at) => firstVoice < starts[at + 1] && firstVoice + voices > starts[at]);
  const cued = program.cues.flatMap(({ actions }) =>
    actions.flatMap((action) => (action.kind === "play" ? action.instrument : [])),
  );
  const played = new Set([...tracks.flatMap(playedBy), ...cued]);
  const findings: Finding[] = [];
  code.forEach((instructions, instrument) => {
    const needsNotes = anyHasTrait([instructions], "follows-notes") && !anyHasTrait([instructions], "plays-itself");
    if (!tracks.length || played.has(instrument) || !needsNotes) return;
    findings.push({
      check: "unplayed",
      instrument,
      message: "no track plays this instrument",
      hint: "give it a `.track`",
    });
  });

  const hasVelocities = patterns.map(({ cells, velocities }) =>
    velocities?.some((velocity, row) => velocity < FULL && cells[row] > HOLD),
  );
  tracks.forEach((each, track) => {
    if (!each.order.some(({ pattern }) => hasVelocities[pattern])) return;
    const instruments = playedBy(each);
    if (instruments.some((instrument) => hearsVelocity(verified, instrument))) return;
    const message = `this track has velocities, and no unit of \`${instrumentName(program, instruments[0])}\` uses them`;
    const hint = "give its `adsr` a `velocity=100%`, or multiply by `loadvelocity`";
    findings.push({ check: "unheard_velocity", track, message, hint });
  });
  return findings;
}
