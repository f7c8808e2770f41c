// The loudness of what has been heard since the last edit, mute or solo.
import { Meter } from "../../analysis/meter.ts";
import type { Deck } from "../deck.ts";
import { byId, setText } from "../dom.ts";

const REPORTS_A_READING = 8;

export function setUpLoudness(deck: Deck): void {
  const readout = byId("loudness");
  let meter = new Meter();
  let reports = 0;
  const show = (): void =>
    setText(readout, `${Number.isFinite(meter.loudness) ? meter.loudness.toFixed(1) : "-∞"} LUFS`);
  const reset = (): void => {
    meter = new Meter();
    show();
  };
  readout.onclick = reset;
  deck.on("version", reset);
  deck.on("switch", reset);
  deck.on("output", ({ audio }) => {
    if (deck.mode === "stopped") return;
    meter.add(audio);
    if (++reports % REPORTS_A_READING === 0) show();
  });
}
