// Where the music is: the clock, the bar and the slider.
import { barMapOf } from "../../asm/print/song-text.ts";
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import { anyHasTrait } from "../../vm/program/instruction.ts";
import { rowStartsOf } from "../../vm/program/timing.ts";
import type { Deck, NowPlaying } from "../deck.ts";
import { byId, setText } from "../dom.ts";
import { afterEachVersion, runJob } from "../jobs.ts";

const REST_MS = 400;

function clockText(frames?: number): string {
  if (frames === undefined) return "…";
  const seconds = Math.floor(frames / SAMPLE_RATE);
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
}

/** Both count from 1, as a musician's do. */
function barText({ program }: NowPlaying, row: number): string {
  const bars = barMapOf(program);
  const bar = Math.floor(bars.barAt(row));
  return `bar ${bar + 1}.${Math.floor((row - bars.rowOfBar(bar)) / program.rowsPerBeat) + 1}`;
}

function bendsTime(loaded: NowPlaying): boolean {
  return Boolean(loaded.program.score.rows && anyHasTrait(loaded.code, "bends-time"));
}

export function setUpPosition(deck: Deck): void {
  const position = byId<HTMLInputElement>("position");
  let frame = 0;
  /** Where `speed` bends the time, only a render can tell when each row starts. */
  let measuredStarts: readonly number[] = [];

  function show(): void {
    const { loaded, row } = deck;
    const rows = loaded?.program.score.rows ?? 0;
    position.max = String(Math.max(rows - 1, 0));
    if (!position.matches(":active")) position.valueAsNumber = row;
    byId<HTMLFieldSetElement>("score").disabled = !rows;
    if (!loaded || !rows) {
      setText(byId("clock"), `${clockText(deck.music ? frame : 0)} / ∞`);
      setText(byId("row"), "endless");
      return;
    }
    const startOf = bendsTime(loaded) ? (at: number) => measuredStarts[at] : rowStartsOf(loaded.program);
    setText(byId("clock"), `${clockText(row ? startOf(row) : 0)} / ${clockText(startOf(rows))}`);
    setText(byId("row"), `${barText(loaded, row)} · row ${row}`);
  }

  position.oninput = () => deck.seek(position.valueAsNumber);
  deck.on("status", (status) => {
    frame = status.frame;
  });
  afterEachVersion(deck, REST_MS, {
    forget() {
      measuredStarts = [];
    },
    async work(signal) {
      const { loaded } = deck;
      if (!loaded || !bendsTime(loaded)) return;
      const { bank, samples } = loaded.compiled.image;
      measuredStarts = await runJob("rowStarts", { program: loaded.program, sounds: { bank, samples } }, { signal });
      show();
    },
  });
  for (const event of ["status", "load", "mode", "seek"] as const) deck.on(event, show);
}
