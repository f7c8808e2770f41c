// A plug-in as one C file: the exported machine, the facts of its program as macros, the core, and a format's wrapper.
import { NATIVE_PASSES } from "../../compile/passes/selection.ts";
import { buildStandalone, type Extension } from "../../compile/standalone/build.ts";
import { DEFAULT_PREFIX, printC } from "../../compile/targets/c/file.ts";
import { BYTES_OF } from "../../units/kit/fields.ts";
import { BUS_COUNT } from "../../units/kit/machine.ts";
import type { Sounds } from "../../vm/player/image.ts";
import { ATTENUATION_DB, PASSBAND, PHASES, RATE_RANGE, STOPBAND } from "../../vm/player/resampler.ts";
import { anyHasTrait, isEffect } from "../../vm/program/instruction.ts";
import { BPM_RANGE, NO_SWING } from "../../vm/program/program.ts";
import type { VerifiedProgram } from "../../vm/program/verify.ts";
import { INSPECTION_SOURCES, inspectionMacros } from "../inspect/macros.ts";
import { pluginFiles } from "../sources.generated.ts";
import { canIdle, channelInstruments, longestPause } from "./behaviour.ts";
import { cList, cString, type Macros } from "./macros.ts";
import type { Plugin, PluginFormat } from "./plugin.ts";
import { paceFields } from "./routines.ts";

const HIGHEST_RATE = 768_000;
const CORE = ["converter", "knobs", "saved-state", "transport", "machine", "keyboard"].map((name) => `core/${name}.c`);

const EXTENSION: Extension = {
  fields: paceFields,
  beforeRun: "keepPace",
  entryPoints: {
    locate: {
      doc: "Goes to a row, which may be past the end.",
      parameters: { row: "int" },
      routine: "pluginLocate",
      canMakeDue: true,
    },
    pace: {
      doc: "Sets the tempo, and the timing of the row that the next frame is in.",
      parameters: { starts_row: "int", ticks_left: "float", row_ticks: "float", bpm: "float" },
      routine: "pluginPace",
    },
    feed: {
      doc: "Fills a bus for the next frame.",
      parameters: { bus: "int", signal: "float" },
      routine: "pluginFeed",
    },
    fade_instrument: {
      doc: "Scales what an instrument writes to buses.",
      parameters: { instrument: "int", level: "float" },
      routine: "pluginFade",
    },
    is_busy: {
      doc: "Whether a note, a cue or the score is under way.",
      parameters: {},
      result: "int",
      routine: "pluginIsBusy",
    },
  },
};

function instrumentRows({ code, layout }: VerifiedProgram): number[][] {
  return layout.instruments.map(({ base, voices, ports }, index) => {
    const playsItself = anyHasTrait([code[index]], "plays-itself") && !isEffect(code[index]);
    return [base, voices.stride, ports.offset, voices.length, Number(isEffect(code[index])), Number(playsItself)];
  });
}

function coreMacros({ verified, title, digest, parameters, input }: Plugin): Macros {
  const { program, code, layout } = verified;
  const parameterRows = parameters.map(({ id, kind, subject, initial, name, shortName }) => [
    id,
    `PARAMETER_${kind.toUpperCase()}`,
    subject,
    `(float)${initial}`,
    cString(name),
    cString(shortName),
  ]);
  return {
    PASSBAND,
    STOPBAND,
    ATTENUATION_DB,
    PHASES,
    LOWEST_RATE: RATE_RANGE.min,
    HIGHEST_RATE,
    LOWEST_BPM: BPM_RANGE.min,
    HIGHEST_BPM: BPM_RANGE.max,
    PLUGIN_TITLE: cString(title),
    PLUGIN_VERSION: cString("1.0.0"),
    PLUGIN_IDENTITY: `${digest.readUInt32BE()}u`,
    PARAMETERS: parameters.length,
    PARAMETER_LIST: cList(parameterRows),
    INSTRUMENT_LIST: cList(instrumentRows(verified)),
    CHANNEL_INSTRUMENTS: channelInstruments(code).join(", "),
    SCORE_ROWS: program.score.rows,
    SCORE_BPM: program.bpm,
    SCORE_SWING: program.swing ?? NO_SWING,
    ROWS_PER_BEAT: program.rowsPerBeat,
    FOLLOWS_TEMPO: Number(!anyHasTrait(code, "bends-time")),
    IS_EFFECT: Number(Boolean(input)),
    INPUT_BUS: input?.bus ?? 0,
    INPUT_SIDES: input?.sides ?? 0,
    BUSES_ADDRESS: layout.machine.buses.offset,
    BUSES_BYTES: BUS_COUNT * BYTES_OF.f32,
    CAN_IDLE: Number(canIdle(verified)),
    LONGEST_PAUSE_FRAMES: longestPause(layout),
  };
}

export function printPlugin(plugin: Plugin, format: PluginFormat, sounds: Sounds, isInspected: boolean): string {
  const { verified } = plugin;
  const standalone = buildStandalone(verified, sounds, NATIVE_PASSES, { extension: EXTENSION });
  const macros = {
    ...coreMacros(plugin),
    ...format.macros(plugin),
    ...(isInspected && inspectionMacros(verified.program, standalone.layout)),
  };
  return [
    pluginFiles["core/platform.c"],
    printC(verified.program, standalone, DEFAULT_PREFIX),
    ...Object.entries(macros).map(([name, value]) => `#define ${name} ${value}`),
    ...[...CORE, ...(isInspected ? INSPECTION_SOURCES : []), "core/synth.c", ...format.sources].map(
      (path) => `\n${pluginFiles[path]}`,
    ),
  ].join("\n");
}
