// Unity: a package with the library, a component, and the .meta files that say how to import them.
import { createHash } from "node:crypto";
import { macBundle } from "../build/mac-bundle.ts";
import type { System } from "../build/platforms.ts";
import { cString } from "../core/macros.ts";
import { type Bundle, bundleIdOf, engineNameOf, type Plugin, type PluginFormat } from "../core/plugin.ts";
import { printComponent, UNITY_COMMANDS, unityNamesOf } from "./component.ts";

/** Each system's library, and what Unity calls its editor and its player there. */
const PLATFORMS: Record<System, { file(name: string): string; editor: string; player: string; cpu: string }> = {
  windows: { file: (name) => `${name}.dll`, editor: "Windows", player: "Win64", cpu: "x86_64" },
  macos: { file: (name) => `${name}.bundle`, editor: "OSX", player: "OSXUniversal", cpu: "AnyCPU" },
  linux: { file: (name) => `lib${name}.so`, editor: "Linux", player: "Linux64", cpu: "x86_64" },
};

/** A mixer finds only the effects whose libraries are loaded at the start. */
function importerFor(system: System): string {
  const { editor, player, cpu } = PLATFORMS[system];
  return `PluginImporter:
  serializedVersion: 2
  isPreloaded: 1
  platformData:
  - first:
      Any:
    second:
      enabled: 0
      settings: {}
  - first:
      Editor: Editor
    second:
      enabled: 1
      settings:
        CPU: ${cpu}
        DefaultValueInitialized: true
        OS: ${editor}
  - first:
      Standalone: ${player}
    second:
      enabled: 1
      settings:
        CPU: ${cpu}
`;
}

/** Scenes refer to a file by its GUID, so that stays the same from one export to the next. */
function metaFile({ digest }: Plugin, path: string, rest = ""): [string, string] {
  const guid = createHash("sha256").update(digest).update(path).digest("hex").slice(0, 32);
  return [`${path}.meta`, `fileFormatVersion: 2\nguid: ${guid}\n${rest}`];
}

function printJson(value: object): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

function packageFor(plugin: Plugin, system: System): Bundle {
  const { className, libraryName } = unityNamesOf(plugin);
  const shared = {
    "package.json": printJson({
      name: `com.${bundleIdOf(plugin)}`,
      version: "1.0.0",
      displayName: plugin.title,
      description: "An effect for the audio mixer and its component, exported by Instar.",
      unity: "2020.3",
    }),
    [`Runtime/Instar.${className}.asmdef`]: printJson({ name: `Instar.${className}` }),
    [`Runtime/${className}.cs`]: printComponent(plugin),
  };
  const asset = `Plugins/${PLATFORMS[system].file(libraryName)}`;
  const inside = system === "macos" ? macBundle(plugin, libraryName, "unity") : { library: "", texts: {} };
  return {
    library: inside.library ? `${asset}/${inside.library}` : asset,
    texts: Object.fromEntries([
      ...Object.entries(shared).flatMap((file) => [file, metaFile(plugin, file[0])]),
      ...["Runtime", "Plugins"].map((folder) => metaFile(plugin, folder, "folderAsset: yes\n")),
      ...Object.entries(inside.texts).map(([path, text]) => [`${asset}/${path}`, text]),
      metaFile(plugin, asset, importerFor(system)),
    ]),
  };
}

export const unity: PluginFormat = {
  isForGames: true,
  sources: ["unity/abi.h", "unity/mailbox.c", "unity/wrapper.c"],
  idOf: engineNameOf,
  macros: (plugin) => ({ ENGINE_NAME: cString(engineNameOf(plugin)), COMMAND_KINDS: UNITY_COMMANDS.join(", ") }),
  bundle: (plugin, { system }) => packageFor(plugin, system),
};
