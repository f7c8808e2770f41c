// Play, stop, the loop and the seed.
import { rowsAt } from "../../language/song.ts";
import { SEED_RANGE } from "../../vm/program/program.ts";
import type { Deck } from "../deck.ts";
import { byId, isPressed, latch } from "../dom.ts";
import { announce, complain } from "../notices.ts";
import { withSeed } from "../seed.ts";
import type { Composer } from "../views/composer.ts";
import type { Workbench } from "../workbench.ts";

export function togglePlaying(deck: Deck): void {
  if (deck.mode === "playing") deck.pause();
  else deck.start("playing").catch(complain);
}

/** Plays from the pattern, the block or the section at the cursor, once or over and over. */
export function playFromCursor(composer: Composer, isLooped: boolean): void {
  composer.refresh();
  const { song, deck, editor } = composer;
  const rows = song && rowsAt(song, editor.cursor);
  if (!rows) {
    announce("Put the cursor on a pattern that is played, on a track's pattern or on a section.");
    return;
  }
  if (isLooped || isPressed(byId("loop"))) deck.setLoop(isLooped ? { start: rows.start, end: rows.end } : { start: 0 });
  deck.seek(isLooped ? rows.start : rows.row);
  deck.start("playing").catch(complain);
}

function setUpLoop(deck: Deck): void {
  const fields = ["loop-start", "loop-end"].map((id) => byId<HTMLInputElement>(id));
  const apply = (): void => {
    const [start = 0, end] = fields.map(({ value, validity }) => (value && validity.valid ? Number(value) : undefined));
    deck.setLoop(isPressed(byId("loop")) ? { start, end } : undefined);
  };
  latch(byId("loop"), apply);
  for (const field of fields) field.onchange = apply;
  deck.on("loop", (rows) => {
    byId("loop").ariaPressed = String(Boolean(rows));
    if (rows) [fields[0].value, fields[1].value] = [String(rows.start || ""), String(rows.end ?? "")];
  });
  apply();
}

/** The seed is written into the text, so that what is saved, shared and downloaded is what was heard. */
function setUpSeed(workbench: Workbench): void {
  const field = byId<HTMLInputElement>("seed");
  field.max = String(SEED_RANGE.max);
  const write = (seed: number): void => workbench.editor.replaceText(withSeed(workbench.document.project, seed));
  field.onchange = () => field.reportValidity() && write(field.valueAsNumber);
  byId("reseed").onclick = () => write(Math.floor(Math.random() * 10_000));
  workbench.deck.on("load", (loaded) => {
    field.value = String(loaded?.program.seed ?? 0);
  });
}

export function setUpTransport(workbench: Workbench, composer: Composer): void {
  const { deck } = workbench;
  byId("play").onclick = () => togglePlaying(deck);
  byId("stop").onclick = () => deck.stop();
  deck.on("mode", (mode) => {
    byId("play").ariaPressed = String(mode === "playing");
  });
  byId("play-here").onclick = () => playFromCursor(composer, false);
  byId("loop-here").onclick = () => playFromCursor(composer, true);
  setUpLoop(deck);
  setUpSeed(workbench);
}
