// LV2: a folder with the library and its description.
import { LIBRARY_ENDINGS } from "../build/platforms.ts";
import { cString } from "../core/macros.ts";
import type { PluginFormat } from "../core/plugin.ts";
import { DESCRIPTION_FILE, FIXED_PORTS, printDescription, printManifest, uriOf } from "./turtle.ts";

export const lv2: PluginFormat = {
  sources: ["lv2/abi.h", "lv2/wrapper.c"],
  idOf: uriOf,
  macros(plugin) {
    const ports = [...Object.keys(FIXED_PORTS), "parameters"].map((port, index) => [
      `PORT_${port.toUpperCase()}`,
      index,
    ]);
    return { PLUGIN_URI: cString(uriOf(plugin)), ...Object.fromEntries(ports) };
  },
  bundle(plugin, { system }) {
    const library = `plugin.${LIBRARY_ENDINGS[system]}`;
    return {
      library,
      texts: { [DESCRIPTION_FILE]: printDescription(plugin), "manifest.ttl": printManifest(plugin, library) },
    };
  },
};
