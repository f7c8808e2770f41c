const REDRAW_MS = 100;
const BAR_WIDTH = 30;
export const CLEAR_LINE = "\r\x1b[K";

/** Runs `action` with a bar on standard error, if that is a terminal. */
export async function withProgress<Result>(
  label: string,
  action: (show: (share: number) => void) => Promise<Result>,
): Promise<Result> {
  if (!process.stderr.isTTY) return action(() => {});
  let drawnAt = 0;
  try {
    return await action((share) => {
      if (performance.now() - drawnAt < REDRAW_MS) return;
      drawnAt = performance.now();
      const bar = "#".repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, ".");
      process.stderr.write(`${CLEAR_LINE}${label} [${bar}] ${Math.floor(100 * share)}%`);
    });
  } finally {
    process.stderr.write(CLEAR_LINE);
  }
}
