// The systems that a plug-in can be built for.

export const SYSTEMS = ["windows", "macos", "linux"] as const;

export type System = (typeof SYSTEMS)[number];

export interface Platform {
  readonly system: System;
  /** As `uname -m` prints it on Linux. */
  readonly processor: string;
}

export const LIBRARY_ENDINGS: Record<System, string> = { windows: "dll", macos: "dylib", linux: "so" };

const NODES_SYSTEMS: Partial<Record<NodeJS.Platform, System>> = { win32: "windows", darwin: "macos" };
const NODES_PROCESSORS: Partial<Record<NodeJS.Architecture, string>> = {
  x64: "x86_64",
  arm64: "aarch64",
  ia32: "i686",
  arm: "armv7l",
};

export function thisSystem(): System {
  return NODES_SYSTEMS[process.platform] ?? "linux";
}

/** A build for another system is for its usual processor. */
export function platformFor(system: System): Platform {
  return { system, processor: system === thisSystem() ? (NODES_PROCESSORS[process.arch] ?? process.arch) : "x86_64" };
}
