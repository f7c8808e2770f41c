// Adds one of the standard library's presets to a text, as a new instrument.
import { assemble } from "../../asm/assemble.ts";
import type { Preset } from "../../asm/presets.ts";
import { layOutRows } from "../../asm/print/columns.ts";
import { MODE } from "../../units/kit/machine.ts";
import { anyHasTrait } from "../../vm/program/instruction.ts";
import { verify } from "../../vm/program/verify.ts";
import { keywordOf } from "../placed-statements.ts";
import type { EditedSource } from "../source.ts";
import type { TextChange } from "./changes.ts";
import { addStatement, unusedName } from "./statements.ts";

const INCLUDE = '.include "presets"';
/** Enough for a chord, or for a few notes to ring into each other. */
const VOICES = 4;

function instrumentText({ name: preset, parameters }: Preset, name: string, voices: number): string {
  const body = layOutRows([{ head: preset, arguments: parameters ? parameters.split(" ") : [] }, { head: "out.s" }]);
  return [`.instrument ${name}${voices > 1 ? ` voices=${voices}` : ""}`, ...body, ".end"].join("\n");
}

/** What plays by itself would play once for each voice, and a drum or a mono lead needs only one. */
function voicesFor(preset: Preset): number {
  const { program, code } = verify(assemble(`${INCLUDE}\n${instrumentText(preset, "trial", 1)}`).program);
  return preset.isDrum || anyHasTrait(code, "plays-itself") || program.instruments[0].mode !== MODE.poly ? 1 : VOICES;
}

/** A whole program of one preset. */
export function presetProgram(preset: Preset): string {
  return `; ${preset.doc}\n${INCLUDE}\n\n${instrumentText(preset, "voice", voicesFor(preset))}\n`;
}

export function addPreset(source: EditedSource, preset: Preset): { name: string; changes: TextChange[] } {
  const name = unusedName(preset.name.split("_").at(-1) as string, source.survey.declared("instrument"));
  const instrument = addStatement(source, "instrument", instrumentText(preset, name, voicesFor(preset)));
  // A macro must be defined before it is used.
  const isIncluded = source.placed.some(
    (placed) =>
      keywordOf(placed) === "include" &&
      placed.from <= instrument.from &&
      /"presets"/.test(source.file.text.slice(placed.from, placed.to)),
  );
  if (isIncluded) return { name, changes: [instrument] };
  const include = addStatement(source, "include", INCLUDE);
  const { insert } = instrument;
  const isInOrder = include.from < instrument.from;
  return {
    name,
    changes: isInOrder
      ? [include, instrument]
      : [{ ...instrument, insert: insert.replace(/^\n*/, `$&${INCLUDE}\n\n`) }],
  };
}
