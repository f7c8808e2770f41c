// An LV2 bundle: the C export, a synthesizer around it and a wrapper around that, with their description.
import { basename, extname, join } from "node:path";
import { exportC } from "../../export.ts";
import { withOutputs } from "../../node/outputs.ts";
import type { Sounds } from "../../vm/player/image.ts";
import { ATTENUATION_DB, PASSBAND, PHASES, RATE_RANGE, STOPBAND } from "../../vm/player/resampler.ts";
import { anyHasTrait } from "../../vm/program/instruction.ts";
import { CONTROL_DIVISOR, type Program } from "../../vm/program/program.ts";
import { verify } from "../../vm/program/verify.ts";
import { compileLibrary } from "./compiler.ts";
import { converterSource, synthSource, wrapperSource } from "./sources.generated.ts";
import { DESCRIPTION_FILE, FIXED_PORTS, printDescription, printManifest, uriOf } from "./turtle.ts";

export interface Lv2Options extends Sounds {
  /** Files that it may not replace. */
  readonly inputs?: readonly string[];
}

const MIDI_CHANNELS = 16;
const HIGHEST_RATE = 768_000;
const LIBRARY_ENDINGS: Partial<Record<NodeJS.Platform, string>> = { win32: "dll", darwin: "dylib" };

/** The instruments that follow notes take the channels in turn. */
function channelInstruments(program: Program): number[] {
  const playable = verify(program).code.flatMap((code, instrument) =>
    anyHasTrait([code], "follows-notes") ? [instrument] : [],
  );
  return Array.from({ length: MIDI_CHANNELS }, (_, channel) => playable[channel % playable.length] ?? -1);
}

function printPlugin(program: Program, uri: string, sounds: Sounds): string {
  const ports = [...Object.keys(FIXED_PORTS), "controls"].map((port, index) => [`PORT_${port.toUpperCase()}`, index]);
  const definitions = Object.entries({
    PASSBAND,
    STOPBAND,
    ATTENUATION_DB,
    PHASES,
    LOWEST_RATE: RATE_RANGE.min,
    HIGHEST_RATE,
    CHANNEL_INSTRUMENTS: channelInstruments(program).join(", "),
    CONTROL_DEFAULTS: [...program.controls.map(({ initial }) => initial / CONTROL_DIVISOR), 0].join(", "),
    PLUGIN_URI: `"${uri}"`,
    ...Object.fromEntries(ports),
  }).map(([name, value]) => `#define ${name} ${value}`);
  return [exportC(program, sounds), ...definitions, converterSource, synthSource, wrapperSource].join("\n");
}

/** Writes the folder `path`, and returns the URI by which hosts know the plug-in. */
export async function exportLv2(
  program: Program,
  path: string,
  { inputs = [], ...sounds }: Lv2Options = {},
): Promise<string> {
  const name = basename(path, extname(path));
  const uri = uriOf(program, name);
  const binaryFile = `plugin.${LIBRARY_ENDINGS[process.platform] ?? "so"}`;
  const files = {
    [binaryFile]: compileLibrary(printPlugin(program, uri, sounds)),
    [DESCRIPTION_FILE]: Buffer.from(printDescription(program, uri, program.names?.title || name)),
    "manifest.ttl": Buffer.from(printManifest(uri, binaryFile)),
  };
  await withOutputs(inputs, async (outputs) => {
    outputs.makeFolder(path);
    for (const [file, content] of Object.entries(files)) await outputs.open(join(path, file)).write(content);
  });
  return uri;
}
