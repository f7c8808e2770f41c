import { existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Player, SAMPLE_RATE } from "../../src/index.ts";

export function printRow(name: string, cells: readonly (number | string)[]): void {
  const texts = cells.map((cell) => (typeof cell === "number" ? cell.toFixed(1) : cell).padStart(12));
  console.log(name.padEnd(18) + texts.join(""));
}

/** Marks the row above as past its limit, and makes the benchmark fail. */
export function reportMiss(cause: string): void {
  console.log(`MISSED: ${cause}`);
  process.exitCode = 1;
}

export function secondsOf(action: () => void): number {
  const started = performance.now();
  action();
  return (performance.now() - started) / 1000;
}

const second = new Float32Array(2 * SAMPLE_RATE);

export function timePlaying(player: Player, seconds: number): number {
  return secondsOf(() => {
    for (let done = 0; done < seconds; done++) player.fill(second);
  });
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export function columnMedians(rounds: readonly (readonly number[])[]): number[] {
  return rounds[0].map((_, column) => median(rounds.map((round) => round[column])));
}

export function filesIn(folder: string, ending: string): string[] {
  const files = existsSync(folder) ? readdirSync(folder) : [];
  return files.filter((file) => file.endsWith(ending)).map((file) => join(folder, file));
}

export async function inScratchFolder<Result>(action: (folder: string) => Result): Promise<Awaited<Result>> {
  const folder = mkdtempSync(join(tmpdir(), "instar-bench-"));
  try {
    return await action(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
