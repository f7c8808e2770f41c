// VST 3: a folder, with the library in a place that names its system and processor.
import { macBundle } from "../build/mac-bundle.ts";
import { PARAMETER_IDS, type Plugin, type PluginFormat } from "../core/plugin.ts";

const WINDOWS_PROCESSORS: Record<string, string> = { aarch64: "arm64", i686: "x86" };

function classIdOf({ digest }: Plugin): string {
  return digest.toString("hex", 0, 16).toUpperCase();
}

export const vst3: PluginFormat = {
  sources: ["abi.h", "instance.c", "processor.c", "component.c", "controller.c", "factory.c"].map(
    (file) => `vst3/${file}`,
  ),
  idOf: classIdOf,
  macros: (plugin) => ({
    CLASS_ID: `VST3_ID(${classIdOf(plugin).replace(/.{8}/g, "0x$&u, ").slice(0, -2)})`,
    FIRST_MIDI_ID: PARAMETER_IDS,
  }),
  bundle(plugin, { system, processor }, stem) {
    if (system === "macos") return macBundle(plugin, stem, "vst3");
    const library =
      system === "windows"
        ? `${WINDOWS_PROCESSORS[processor] ?? processor}-win/${stem}.vst3`
        : `${processor}-linux/${stem}.so`;
    return { library: `Contents/${library}`, texts: {} };
  },
};
