// Writes controls and cues as text.
import type { CueAction, Program } from "../../vm/program/program.ts";
import { CONTROL_OPTIONS, type Options, PLAY_OPTIONS, SET_OPTIONS } from "../build/control-options.ts";
import { spell } from "../values/domains.ts";
import { layOutRows, type Row } from "./columns.ts";
import { sectionText } from "./song-text.ts";

function spellOptions<Name extends string>(known: Options<Name>, values: Record<NoInfer<Name>, number>): string[] {
  const names = (Object.keys(known) as Name[]).filter((name) => values[name] !== known[name].fallback);
  return names.map((name) => `${name}=${spell(known[name].domain, values[name])}`);
}

export function controlLines({ controls }: Program): string[] {
  return controls.map(({ name, initial, smoothingFrames, wanderFrames }) => {
    const values = { default: initial, smoothing: smoothingFrames, wander: wanderFrames };
    return [".control", name, ...spellOptions(CONTROL_OPTIONS, values)].join(" ");
  });
}

export function cueBlocks(program: Program, instrumentNames: readonly string[]): string[][] {
  const { cues, controls } = program;
  function rowOf(action: CueAction): Row {
    const { kind, after, frames } = action;
    if (kind === "set") {
      const options = spellOptions(SET_OPTIONS, { to: action.value, over: frames, after });
      return { head: kind, arguments: [controls[action.control].name, ...options] };
    }
    const options = spellOptions(PLAY_OPTIONS, { note: action.note, velocity: action.velocity, length: frames, after });
    return { head: kind, arguments: [instrumentNames[action.instrument], ...options] };
  }
  return cues.map(({ name, on, goTo, actions }) => {
    const jump = goTo === undefined ? [] : [{ head: "goto", arguments: [sectionText(program, goTo)] }];
    return [`.cue ${name}${on ? ` on=${on}` : ""}`, ...layOutRows([...jump, ...actions.map(rowOf)]), ".end"];
  });
}
