// A text with all that it needs to assemble, as plain data that a worker or a link can carry.
import type { AssembleOptions } from "../asm/assemble.ts";
import { EditedSource } from "../language/source.ts";

export interface Project {
  readonly name: string;
  readonly text: string;
  /** What it includes, by path from its own folder. */
  readonly files: Readonly<Record<string, string>>;
}

/** The path of what `from` calls `name`. It starts with `..` or `/` if that lies outside the project's folder. */
export function resolvePath(name: string, from: string): string {
  const steps = /^[/\\]/.test(name) ? [""] : from.split("/").slice(0, -1);
  for (const step of name.split(/[/\\]/)) {
    if (step === ".." && steps.length && steps.at(-1) !== "..") steps.pop();
    else if (step && step !== ".") steps.push(step);
  }
  return steps.join("/");
}

/** `onLookUp` is told each path that is tried, whether or not the project has it. */
export function assembleOptions({ name, text, files }: Project, onLookUp?: (path: string) => void): AssembleOptions {
  return {
    path: name,
    readInclude(wanted, from) {
      const base = resolvePath(wanted, from);
      for (const path of /\.iasm$/i.test(base) ? [base] : [`${base}.iasm`, base]) {
        if (path === name) return { path, text };
        onLookUp?.(path);
        if (Object.hasOwn(files, path)) return { path, text: files[path] };
      }
      return undefined;
    },
  };
}

export function sourceOf(project: Project, onLookUp?: (path: string) => void): EditedSource {
  return new EditedSource({ path: project.name, text: project.text }, assembleOptions(project, onLookUp).readInclude);
}

export function withEnding(name: string, ending: string): string {
  return `${name.replace(/\.[^./]*$/, "")}.${ending}`;
}
