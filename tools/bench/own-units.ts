// The time of two filters that are written as `.unit`s, over that of the built-in ones.
import { assemble, createPlayer } from "../../src/index.ts";
import { FILTER_PIECES, REWRITTEN_FILTERS } from "./rewritten-filters.ts";
import { median, printRow, reportMiss, timePlaying } from "./table.ts";

const MOST_RATIO = 1.1;

export function benchOwnUnits(): void {
  printRow("as a .unit", ["× the time"]);
  for (const [name, piece] of Object.entries(FILTER_PIECES)) {
    const [builtIn, own] = [piece, REWRITTEN_FILTERS + piece].map((text) => createPlayer(assemble(text).program));
    // In turn, so that a slow second of the machine falls on both.
    const ratio = median(Array.from({ length: 41 }, () => timePlaying(own, 10) / timePlaying(builtIn, 10)));
    printRow(name, [ratio.toFixed(2)]);
    if (ratio > MOST_RATIO) reportMiss(`more than ${MOST_RATIO} times the built-in unit's time`);
  }
}
