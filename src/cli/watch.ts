// Follows the files that a program was read from, so that no save is missed, however soon it comes.

import { statSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { attempt } from "../vm/attempt.ts";

/** Polling follows a file that an editor replaces, which a watch on the file itself would lose. */
const POLL_MS = 100;
/** The clock that dates files lags the true one by up to this. */
const CLOCK_LAG_MS = 20;

export interface FilesRead {
  readonly paths: readonly string[];
  /** `Date.now()` before the first of them was read. */
  readonly began: number;
}

function lookAt(path: string): { stamp: string; changedAt: number } {
  const stats = attempt(() => statSync(path));
  if (!stats) return { stamp: "missing", changedAt: 0 };
  return { stamp: [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join(), changedAt: stats.ctimeMs };
}

/** Until `signal` aborts, calls `reload` when a file has changed, and then follows the files that it returns too. */
export async function watchFiles(
  first: FilesRead,
  reload: () => Promise<readonly string[]>,
  signal: AbortSignal,
): Promise<void> {
  const stamps = new Map<string, string>();
  const follow = ({ paths, began }: FilesRead): void => {
    for (const path of paths.filter((candidate) => !stamps.has(candidate))) {
      const { stamp, changedAt } = lookAt(path);
      stamps.set(path, changedAt < began - CLOCK_LAG_MS ? stamp : "perhaps saved after it was read");
    }
  };
  follow(first);
  while (await setTimeout(POLL_MS, true, { signal }).catch(() => false)) {
    const began = Date.now();
    let hasChanged = false;
    for (const [path, known] of stamps) {
      const { stamp } = lookAt(path);
      hasChanged ||= stamp !== known;
      stamps.set(path, stamp);
    }
    if (hasChanged) follow({ paths: await reload(), began });
  }
}
