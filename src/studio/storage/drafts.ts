// Unsaved work, which the browser keeps through reloads and restarts.
import { notify } from "../notices.ts";
import type { Project } from "../project.ts";

export interface SavedDraft extends Project {
  /** The version of the file on disk that it was edited from. */
  readonly version?: string;
}

const PREFIX = "instar.draft.";
const OPEN_DOCUMENT = "instar.open";

/** A browser may refuse storage altogether, or hold something there that is not ours. */
function reading<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export function readDraft(key: string): SavedDraft | undefined {
  const draft = reading(() => JSON.parse(localStorage.getItem(PREFIX + key) ?? ""));
  return typeof draft?.text === "string" ? draft : undefined;
}

export function draftKeys(): string[] {
  const keys = reading(() => Object.keys(localStorage)) ?? [];
  return keys
    .filter((key) => key.startsWith(PREFIX))
    .map((key) => key.slice(PREFIX.length))
    .sort();
}

/** Returns whether it is safe. */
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
  reading(() => localStorage.removeItem(PREFIX + key));
}

/** Each tab comes back to its own document. */
export function lastOpened(): string | undefined {
  return reading(() => sessionStorage.getItem(OPEN_DOCUMENT)) ?? undefined;
}

export function rememberOpened(key: string): void {
  reading(() => sessionStorage.setItem(OPEN_DOCUMENT, key));
}
