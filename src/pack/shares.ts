// The parts that a player's size is divided into.

export interface Share {
  readonly group: "unit" | "code" | "instrument" | "table" | "score" | "sound" | "page";
  readonly name: string;
  readonly bytes: number;
}

/** Shares of one name are added up, and all are scaled to whole bytes that make `total`. */
export function apportion(shares: readonly Share[], total: number): Share[] {
  const merged = new Map<string, Share>();
  for (const share of shares) {
    const key = `${share.group} ${share.name}`;
    merged.set(key, { ...share, bytes: share.bytes + (merged.get(key)?.bytes ?? 0) });
  }
  const scale = total / shares.reduce((sum, { bytes }) => sum + bytes, 0);
  let running = 0;
  return [...merged.values()].map((share) => {
    const before = Math.round(running);
    running += scale * share.bytes;
    return { ...share, bytes: Math.round(running) - before };
  });
}
