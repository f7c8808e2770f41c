// The folder in which macOS keeps a library that programs load.
import { type Bundle, bundleIdOf, type Plugin } from "../core/plugin.ts";

function xmlText(text: string): string {
  return text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function macBundle(plugin: Plugin, stem: string, format: string): Bundle {
  const entries = Object.entries({
    CFBundleExecutable: stem,
    CFBundleIdentifier: `${bundleIdOf(plugin)}.${format}`,
    CFBundleName: stem,
    CFBundlePackageType: "BNDL",
    CFBundleSignature: "????",
    CFBundleVersion: "1",
  }).map(([key, value]) => `  <key>${key}</key><string>${xmlText(value)}</string>\n`);
  return {
    library: `Contents/MacOS/${stem}`,
    texts: {
      "Contents/Info.plist": `<?xml version="1.0" encoding="UTF-8"?>\n<plist version="1.0"><dict>\n${entries.join("")}</dict></plist>\n`,
      "Contents/PkgInfo": "BNDL????",
    },
  };
}
