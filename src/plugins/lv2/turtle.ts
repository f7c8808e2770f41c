// What an LV2 host reads about the plug-in before it loads it.
import { toIdentifier } from "../../compile/standalone/interface.ts";
import { crc32 } from "../../vm/ibc/crc32.ts";
import { UniqueNames } from "../../vm/program/names.ts";
import { CONTROL_DIVISOR, type Program } from "../../vm/program/program.ts";

export const DESCRIPTION_FILE = "plugin.ttl";

/** By symbol, in the order of their indices. Those of the controls follow. */
export const FIXED_PORTS = {
  // Being optional lets hosts that have no MIDI play the score.
  midi: [
    "a lv2:InputPort, atom:AtomPort",
    'lv2:name "MIDI"',
    "atom:bufferType atom:Sequence",
    "atom:supports midi:MidiEvent",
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

const PREFIXES = `@prefix atom: <http://lv2plug.in/ns/ext/atom#> .
@prefix doap: <http://usefulinc.com/ns/doap#> .
@prefix lv2: <http://lv2plug.in/ns/lv2core#> .
@prefix midi: <http://lv2plug.in/ns/ext/midi#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix urid: <http://lv2plug.in/ns/ext/urid#> .
`;

function quoted(text: string): string {
  return `"${text.replace(/[\p{Control}\p{Surrogate}]/gu, " ").replace(/["\\]/g, "\\$&")}"`;
}

function portsOf({ controls }: Program): { symbol: string; facts: readonly string[] }[] {
  const controlPorts = controls.map(({ name, initial }): [string, string[]] => [
    toIdentifier(name),
    [
      "a lv2:InputPort, lv2:ControlPort",
      `lv2:name ${quoted(name)}`,
      `lv2:default ${(initial / CONTROL_DIVISOR).toFixed(4)}`,
      "lv2:minimum 0.0",
      "lv2:maximum 1.0",
    ],
  ]);
  const symbols = new UniqueNames();
  return [...Object.entries(FIXED_PORTS), ...controlPorts].map(([name, facts]) => ({
    symbol: symbols.take(name.replace(/^(?=\d|$)/, "_")),
    facts,
  }));
}

/** It outlives edits to the sound, so saved sessions still find it, and changes with the ports, as LV2 requires. */
export function uriOf(program: Program, bundleName: string): string {
  const identity = JSON.stringify([bundleName, portsOf(program).map(({ symbol }) => symbol)]);
  return `urn:instar:${toIdentifier(bundleName)}:${crc32(Buffer.from(identity)).toString(16)}`;
}

export function printManifest(uri: string, binaryFile: string): string {
  return `${PREFIXES}\n<${uri}>\n  a lv2:Plugin ;\n  lv2:binary <${binaryFile}> ;\n  rdfs:seeAlso <${DESCRIPTION_FILE}> .\n`;
}

export function printDescription(program: Program, uri: string, name: string): string {
  const ports = portsOf(program).map(
    ({ symbol, facts }, index) =>
      `[\n    ${[...facts, `lv2:index ${index}`, `lv2:symbol "${symbol}"`].join(" ;\n    ")}\n  ]`,
  );
  return `${PREFIXES}
<${uri}>
  a lv2:Plugin, lv2:InstrumentPlugin ;
  doap:name ${quoted(name)} ;
  lv2:optionalFeature lv2:hardRTCapable, urid:map ;
  lv2:port ${ports.join(", ")} .
`;
}
