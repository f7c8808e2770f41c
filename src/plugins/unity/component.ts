// The C# component, with a program's names in it.
import { constantsOf, toIdentifier } from "../../compile/standalone/interface.ts";
import { UniqueNames } from "../../vm/program/names.ts";
import type { Plugin } from "../core/plugin.ts";
import { pluginFiles } from "../sources.generated.ts";

/** What the component can ask of the wrapper, in the order of their numbers. */
export const UNITY_COMMANDS = [
  "SET_CONTROL",
  "MOVE_CONTROL",
  "RELEASE_CONTROL",
  "CUE",
  "CUE_ON",
  "GO_TO",
  "LOOP",
  "RESTART",
  "NOTE_ON",
  "NOTE_OFF",
  "PLAY_NOTE",
  "BEND",
].map((name) => `COMMAND_${name}`);

/** Each takes the constants that have its prefix. */
const ENUMS = {
  CONTROL_: "public enum Control",
  CUE_: "public enum Cue",
  INSTRUMENT_: "public enum Instrument",
  SECTION_: "public enum Section",
  ON_: "public enum On",
  COMMAND_: "enum Command",
  EVENT_: "enum EventKind",
  FIELD_: "enum Field",
};

/** It starts with a capital or `_`, so it is no keyword. */
function pascalCase(name: string): string {
  const joined = toIdentifier(name)
    .toLowerCase()
    .replace(/(?:^|_+)(.?)/g, (_, letter) => letter.toUpperCase());
  return /^[A-Z]/.test(joined) ? joined : `_${joined}`;
}

export function unityNamesOf({ name }: Plugin): { className: string; libraryName: string } {
  // Unity takes a library for an audio plug-in only if its name starts so.
  return { className: `${pascalCase(name)}Player`, libraryName: `AudioPluginInstar${pascalCase(name)}` };
}

export function printComponent(plugin: Plugin): string {
  const constants = [
    ...constantsOf(plugin.verified.program),
    ...UNITY_COMMANDS.map((name, number) => [name, number] as const),
  ];
  const enums = Object.entries(ENUMS).map(([prefix, heading]) => {
    const unique = new UniqueNames();
    const members = constants
      .filter(([name]) => name.startsWith(prefix))
      .map(([name, number]) => `${unique.take(pascalCase(name.slice(prefix.length)))} = ${number}`);
    return `${heading} { ${members.join(", ")} }`;
  });
  const { className, libraryName } = unityNamesOf(plugin);
  return pluginFiles["unity/component.cs"]
    .replace("CLASS_NAME", className)
    .replaceAll("LIBRARY_NAME", libraryName)
    .replace("ENUMS", enums.join("\n        "));
}
