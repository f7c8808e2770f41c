// A strip for each instrument: its level, mute and solo.
import { hueName } from "../canvas.ts";
import type { Deck } from "../deck.ts";
import { byId, element, latch } from "../dom.ts";
import { showLevel } from "./meter.ts";

export function setUpMixer(deck: Deck): void {
  let bars: HTMLElement[] = [];
  let shown = "";

  function strip(name: string, index: number): HTMLElement {
    const switches = (["mute", "solo"] as const).map((kind) => {
      const ariaPressed = String(deck.switches[kind].has(name));
      const properties = { className: kind, ariaLabel: `${kind} ${name}`, title: kind, ariaPressed };
      const toggle = element("button", properties, kind[0].toUpperCase());
      latch(toggle, (isOn) => deck.setSwitch(kind, name, isOn));
      return toggle;
    });
    const meter = element("div", { className: "meter" }, bars[index]);
    const row = element("div", { className: "strip" }, element("span", { title: name }, name), meter, ...switches);
    row.style.setProperty("--hue", `var(--${hueName(index)})`);
    return row;
  }

  deck.on("load", (loaded) => {
    const names = loaded?.instruments ?? [];
    if (names.join() === shown) return;
    shown = names.join();
    bars = names.map(() => element("i"));
    byId("strips").replaceChildren(...names.map(strip));
  });
  deck.on("status", ({ levels }) => {
    for (const [index, bar] of bars.entries()) showLevel(bar, deck.mode === "stopped" ? 0 : (levels[index] ?? 0));
  });
  deck.on("mode", () => {
    for (const bar of bars) showLevel(bar, 0);
  });
}
