// Writes a program as a plug-in for another program, or as a project that builds one.
import { basename, dirname, extname, join } from "node:path";
import { withOutputs } from "../node/outputs.ts";
import { InputError } from "../vm/errors.ts";
import type { Sounds } from "../vm/player/image.ts";
import type { Program } from "../vm/program/program.ts";
import { cmakeProject } from "./build/cmake.ts";
import { compileLibrary } from "./build/compiler.ts";
import { platformFor, SYSTEMS, type System, thisSystem } from "./build/platforms.ts";
import { clap } from "./clap/format.ts";
import { describePlugin, type PluginFormat } from "./core/plugin.ts";
import { printPlugin } from "./core/source.ts";
import { fmod } from "./fmod/format.ts";
import { lv2 } from "./lv2/format.ts";
import { unity } from "./unity/format.ts";
import { vst3 } from "./vst3/format.ts";

export type PluginFormatName = "clap" | "vst3" | "lv2" | "fmod" | "unity";

const PLUGIN_FORMATS: Record<PluginFormatName, PluginFormat> = { clap, vst3, lv2, fmod, unity };

export interface Lv2Options extends Sounds {
  /** Files that it may not replace. */
  readonly inputs?: readonly string[];
}

export interface PluginOptions extends Lv2Options {
  readonly format: PluginFormatName;
  /** What hosts and saved projects know it by; the output's name without its ending, unless given. */
  readonly name?: string;
  /** The system that it is for; this one, unless given. */
  readonly target?: System;
  /** Writes a CMake project in place of the plug-in. */
  readonly source?: boolean;
  /** Lets `instar studio --attach` see inside it. */
  readonly inspect?: boolean;
}

function writeFiles(
  root: string,
  files: Record<string, string | Uint8Array>,
  inputs: readonly string[],
): Promise<void> {
  return withOutputs(inputs, async (outputs) => {
    for (const [name, content] of Object.entries(files)) {
      const path = name ? join(root, name) : root;
      outputs.makeFolder(dirname(path));
      await outputs.open(path).write(typeof content === "string" ? Buffer.from(content) : content);
    }
  });
}

/** Writes the file or folder `path`, and returns the identifier by which hosts know the plug-in. */
export async function exportPlugin(program: Program, path: string, options: PluginOptions): Promise<string> {
  const stem = basename(path, extname(path));
  const { name = stem, target = thisSystem(), inspect = false, inputs = [], bank, samples } = options;
  const format = PLUGIN_FORMATS[options.format];
  if (!format) throw new InputError(`the format must be one of ${Object.keys(PLUGIN_FORMATS).join(", ")}`);
  if (!SYSTEMS.includes(target)) throw new InputError(`the target must be one of ${SYSTEMS.join(", ")}`);
  const plugin = describePlugin(program, name, format);
  const source = printPlugin(plugin, format, { bank, samples }, inspect);
  if (options.source) {
    await writeFiles(path, cmakeProject(plugin, format, source, format.isForGames ? "" : `.${options.format}`), inputs);
  } else {
    const { library, texts } = format.bundle(plugin, platformFor(target), stem);
    await writeFiles(path, { [library]: compileLibrary(source, target), ...texts }, inputs);
  }
  return format.idOf(plugin);
}

/** Writes the folder `path`, and returns the URI by which hosts know the plug-in. */
export function exportLv2(program: Program, path: string, options: Lv2Options = {}): Promise<string> {
  return exportPlugin(program, path, { ...options, format: "lv2" });
}
