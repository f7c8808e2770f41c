// Unsaved work, which the browser keeps through reloads and restarts.
// Any access may fail, since a browser may refuse storage altogether, or hold something there that is not ours.
import { attempt } from "../../vm/attempt.ts";
import { notify } from "../notices.ts";
import type { Project } from "../project.ts";

export interface SavedDraft extends Project {
  /** The version of the file on disk that it was edited from. */
  readonly version?: string;
}

const PREFIX = "instar.draft.";
const OPEN_DOCUMENT = "instar.open";

export function readDraft(key: string): SavedDraft | undefined {
  const draft = attempt(() => JSON.parse(localStorage.getItem(PREFIX + key) ?? ""));
  return typeof draft?.text === "string" ? draft : undefined;
}

export function draftKeys(): string[] {
  const keys = attempt(() => Object.keys(localStorage)) ?? [];
  return keys
    .filter((key) => key.startsWith(PREFIX))
    .map((key) => key.slice(PREFIX.length))
    .sort();
}

/** Returns whether the browser stored it. */
export function writeDraft(key: string, draft: SavedDraft): boolean {
  try {
    localStorage.setItem(PREFIX + key, JSON.stringify(draft));
    return true;
  } catch {
    notify("storage", "The browser will not keep unsaved text: its storage is full or off. Save before you leave.");
    return false;
  }
}

export function removeDraft(key: string): void {
  attempt(() => localStorage.removeItem(PREFIX + key));
}

/** Each tab comes back to its own document. */
export function lastOpened(): string | undefined {
  return attempt(() => sessionStorage.getItem(OPEN_DOCUMENT)) ?? undefined;
}

export function rememberOpened(key: string): void {
  attempt(() => sessionStorage.setItem(OPEN_DOCUMENT, key));
}
