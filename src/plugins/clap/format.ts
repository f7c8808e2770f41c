// CLAP: one library, which macOS keeps in a bundle.
import { macBundle } from "../build/mac-bundle.ts";
import { cString } from "../core/macros.ts";
import { bundleIdOf, type PluginFormat } from "../core/plugin.ts";

export const clap: PluginFormat = {
  sources: ["clap/abi.h", "clap/wrapper.c"],
  idOf: bundleIdOf,
  macros: (plugin) => ({ PLUGIN_ID: cString(bundleIdOf(plugin)) }),
  bundle: (plugin, { system }, stem) =>
    system === "macos" ? macBundle(plugin, stem, "clap") : { library: "", texts: {} },
};
