// Play, stop, the position, the loop and the seed.
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import { SEED_RANGE } from "../../vm/program/program.ts";
import { rowStartsOf } from "../../vm/program/timing.ts";
import type { Deck } from "../deck.ts";
import { byId, isPressed, latch, setText } from "../dom.ts";
import { complain } from "../notices.ts";
import { withSeed } from "../seed.ts";
import type { Workbench } from "../workbench.ts";

function clockText(frames: number): string {
  const seconds = Math.floor(frames / SAMPLE_RATE);
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
}

export function togglePlaying(deck: Deck): void {
  if (deck.mode === "playing") deck.pause();
  else deck.start("playing").catch(complain);
}

function setUpPosition(deck: Deck): void {
  const position = byId<HTMLInputElement>("position");
  let frame = 0;
  const show = (): void => {
    const program = deck.loaded?.program;
    const rows = program?.score.rows ?? 0;
    const timeOf = (row: number): string => clockText(program ? rowStartsOf(program)(row) : 0);
    position.max = String(Math.max(rows - 1, 0));
    if (!position.matches(":active")) position.valueAsNumber = deck.row;
    byId<HTMLFieldSetElement>("score").disabled = !rows;
    setText(byId("clock"), rows ? `${timeOf(deck.row)} / ${timeOf(rows)}` : `${clockText(deck.music ? frame : 0)} / ∞`);
    setText(byId("row"), rows ? `row ${deck.row}` : "endless");
  };
  position.oninput = () => {
    deck.seek(position.valueAsNumber);
    show();
  };
  deck.on("status", (status) => {
    frame = status.frame;
    show();
  });
  deck.on("load", show);
  deck.on("mode", show);
}

function setUpLoop(deck: Deck): void {
  const fields = ["loop-start", "loop-end"].map((id) => byId<HTMLInputElement>(id));
  const apply = (): void => {
    const [start = 0, end] = fields.map(({ value, validity }) => (value && validity.valid ? Number(value) : undefined));
    deck.setLoop(isPressed(byId("loop")) ? { start, end } : undefined);
  };
  latch(byId("loop"), apply);
  for (const field of fields) field.onchange = apply;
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

export function setUpTransport(workbench: Workbench): void {
  const { deck } = workbench;
  byId("play").onclick = () => togglePlaying(deck);
  byId("stop").onclick = () => deck.stop();
  deck.on("mode", (mode) => {
    byId("play").ariaPressed = String(mode === "playing");
  });
  setUpPosition(deck);
  setUpLoop(deck);
  setUpSeed(workbench);
}
