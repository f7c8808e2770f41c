// What the packer learns by running a program: its length, and which instruments it can do without.

import { Rendering } from "../render.ts";
import type { Sounds } from "../vm/player/image.ts";
import { anyHasTrait, type Code, targetsOf } from "../vm/program/instruction.ts";
import { firstVoices, type Program } from "../vm/program/program.ts";
import { verify } from "../vm/program/verify.ts";
import { flatTracks } from "./js/score.ts";
import type { Part } from "./js/translation.ts";

/** Those that wait for notes, get none, and steer nothing but themselves. */
function idleInstruments(program: Program, code: Code): number[] {
  const isPlayed = flatTracks(program, true).flatMap(({ voices, cells }) =>
    new Array(voices).fill(cells.some(Boolean)),
  );
  const starts = firstVoices(program.instruments);
  return [...code.keys()].filter((index) => {
    const has = (trait: Parameters<typeof anyHasTrait>[1]): boolean => anyHasTrait([code[index]], trait);
    const steers = code[index].flatMap(targetsOf).some(({ instrument = index }) => instrument !== index);
    const actsAlone = (["plays-itself", "reads-bus", "bends-time", "records-sync"] as const).some(has);
    return (
      !steers &&
      !actsAlone &&
      (!has("writes-bus") || (has("follows-notes") && !isPlayed.slice(starts[index], starts[index + 1]).includes(true)))
    );
  });
}

/** An endless program cannot be heard out, so only instruments that write to no bus are dropped from one. */
export function survey(program: Program, sounds: Sounds): Part {
  const code = verify(program).code;
  const idle = idleInstruments(program, code);
  const suspects = idle.filter((index) => anyHasTrait([code[index]], "writes-bus"));
  const unheard = idle.filter((index) => !suspects.includes(index));
  if (!program.score.rows) return { program, unheardInstruments: unheard };

  let everHeard = (_: number): boolean => true;
  const rendering = new Rendering(program, {
    ...sounds,
    conduct(player) {
      everHeard = (instrument) => player.status().levels[instrument] > 0;
    },
  });
  if (rendering.totalFrames !== undefined && !suspects.length) {
    return { program, frames: rendering.totalFrames, unheardInstruments: unheard };
  }
  const silent = new Set(suspects);
  // A meter takes longer than a chunk to fall to 0, so none that has risen is missed.
  for (const _ of rendering) for (const instrument of silent) if (everHeard(instrument)) silent.delete(instrument);
  return { program, frames: rendering.totalFrames, unheardInstruments: [...unheard, ...silent] };
}
