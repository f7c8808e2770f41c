// What an LV2 host reads about the plug-in before it loads it.
import { toIdentifier } from "../../compile/standalone/interface.ts";
import { crc32 } from "../../vm/ibc/crc32.ts";
import { UniqueNames } from "../../vm/program/names.ts";
import type { Plugin, PluginParameter } from "../core/plugin.ts";

export const DESCRIPTION_FILE = "plugin.ttl";

/** By symbol, in the order of their indices. Those of the parameters follow, and then an effect's inputs. */
export const FIXED_PORTS = {
  // Being optional lets hosts that have no MIDI play the score.
  midi: [
    "a lv2:InputPort, atom:AtomPort",
    'lv2:name "MIDI"',
    "atom:bufferType atom:Sequence",
    "atom:supports midi:MidiEvent, time:Position",
    "lv2:designation lv2:control",
    "lv2:portProperty lv2:connectionOptional",
  ],
  left: ["a lv2:OutputPort, lv2:AudioPort", 'lv2:name "Left"'],
  right: ["a lv2:OutputPort, lv2:AudioPort", 'lv2:name "Right"'],
  latency: [
    "a lv2:OutputPort, lv2:ControlPort",
    'lv2:name "Latency"',
    "lv2:designation lv2:latency",
    "lv2:portProperty lv2:reportsLatency, lv2:integer, lv2:connectionOptional",
  ],
};

const INPUT_PORTS = {
  left_in: ["a lv2:InputPort, lv2:AudioPort", 'lv2:name "Left in"', "lv2:portProperty lv2:connectionOptional"],
  right_in: ["a lv2:InputPort, lv2:AudioPort", 'lv2:name "Right in"', "lv2:portProperty lv2:connectionOptional"],
};

const PREFIXES = `@prefix atom: <http://lv2plug.in/ns/ext/atom#> .
@prefix doap: <http://usefulinc.com/ns/doap#> .
@prefix lv2: <http://lv2plug.in/ns/lv2core#> .
@prefix midi: <http://lv2plug.in/ns/ext/midi#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix time: <http://lv2plug.in/ns/ext/time#> .
@prefix urid: <http://lv2plug.in/ns/ext/urid#> .
`;

function quoted(text: string): string {
  return `"${text.replace(/[\p{Control}\p{Surrogate}]/gu, " ").replace(/["\\]/g, "\\$&")}"`;
}

function factsOf({ kind, name, initial }: PluginParameter): string[] {
  return [
    "a lv2:InputPort, lv2:ControlPort",
    `lv2:name ${quoted(name)}`,
    `lv2:default ${initial.toFixed(4)}`,
    "lv2:minimum 0.0",
    "lv2:maximum 1.0",
    ...(kind === "cue" ? ["lv2:portProperty lv2:toggled, lv2:connectionOptional"] : []),
  ];
}

function portsOf({ parameters, input }: Plugin): { symbol: string; facts: readonly string[] }[] {
  const parameterPorts = parameters.map((each): [string, string[]] => [toIdentifier(each.name), factsOf(each)]);
  const symbols = new UniqueNames();
  return [...Object.entries(FIXED_PORTS), ...parameterPorts, ...Object.entries(input ? INPUT_PORTS : {})].map(
    ([name, facts]) => ({
      symbol: symbols.take(name.replace(/^(?=\d|$)/, "_")),
      facts,
    }),
  );
}

/**
 * It outlives edits to the sound, so saved sessions still find it, and changes with the controls, as LV2 requires.
 * The ports after those are optional, which LV2 lets a plug-in gain.
 */
export function uriOf(plugin: Plugin): string {
  const ports = portsOf(plugin).slice(0, Object.keys(FIXED_PORTS).length + plugin.verified.program.controls.length);
  const identity = JSON.stringify([plugin.name, ports.map(({ symbol }) => symbol)]);
  return `urn:instar:${toIdentifier(plugin.name)}:${crc32(Buffer.from(identity)).toString(16)}`;
}

export function printManifest(plugin: Plugin, binaryFile: string): string {
  return `${PREFIXES}\n<${uriOf(plugin)}>\n  a lv2:Plugin ;\n  lv2:binary <${binaryFile}> ;\n  rdfs:seeAlso <${DESCRIPTION_FILE}> .\n`;
}

export function printDescription(plugin: Plugin): string {
  const ports = portsOf(plugin).map(
    ({ symbol, facts }, index) =>
      `[\n    ${[...facts, `lv2:index ${index}`, `lv2:symbol "${symbol}"`].join(" ;\n    ")}\n  ]`,
  );
  return `${PREFIXES}
<${uriOf(plugin)}>
  a lv2:Plugin${plugin.input ? "" : ", lv2:InstrumentPlugin"} ;
  doap:name ${quoted(plugin.title)} ;
  lv2:optionalFeature lv2:hardRTCapable, urid:map ;
  lv2:port ${ports.join(", ")} .
`;
}
