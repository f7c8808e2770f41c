// A strip for each instrument: its level, a knob for its output's gain, mute and solo.

import { operandDomain, spell } from "../../asm/values/domains.ts";
import { argumentsOn, type LineArgument, outputOf } from "../../language/edits/argument-edits.ts";
import { hueName } from "../canvas.ts";
import { byId, element, latch, setStyle } from "../dom.ts";
import { knobFor, showKnob } from "../inspector/knob.ts";
import type { Composer } from "../views/composer.ts";
import { showLevel } from "./meter.ts";

export function setUpMixer(composer: Composer): void {
  const { deck } = composer;
  let bars: HTMLElement[] = [];
  let knobs: HTMLElement[] = [];
  let shown = "";

  /** The first operand of the unit that writes to the master bus is its gain there. */
  function gainOf(instrument: number): LineArgument | undefined {
    const { song } = composer;
    const output = song && outputOf(song, instrument);
    return (
      song &&
      output &&
      argumentsOn(song.source, output.line).find(({ entry }) => entry.name in output.instruction.operands)
    );
  }

  function strip(name: string, index: number): HTMLElement {
    const switches = (["mute", "solo"] as const).map((kind) => {
      const ariaPressed = String(deck.switches[kind].has(name));
      const properties = { className: kind, ariaLabel: `${kind} ${name}`, title: kind, ariaPressed };
      const toggle = element("button", properties, kind[0].toUpperCase());
      latch(toggle, (isOn) => deck.setSwitch(kind, name, isOn));
      return toggle;
    });
    const meter = element("div", { className: "meter" }, bars[index]);
    const label = element("span", { title: name }, name);
    return setStyle(element("div", { className: "strip" }, label, meter, knobs[index], ...switches), {
      hue: `var(--${hueName(index)})`,
    });
  }

  function showGains(): void {
    const { song } = composer;
    for (const [index, knob] of song ? knobs.entries() : []) {
      const instruction = song && outputOf(song, index)?.instruction;
      knob.style.visibility = instruction ? "" : "hidden";
      if (!instruction) continue;
      const [[name, operand]] = Object.entries(instruction.unit.operands);
      const domain = operandDomain(operand, instruction);
      showKnob(knob, spell(domain, instruction.operands[name]), instruction.operands[name] / domain.full);
    }
  }

  deck.on("load", (loaded) => {
    const names = loaded?.instruments ?? [];
    if (names.join() === shown) return;
    shown = names.join();
    bars = names.map(() => element("i"));
    knobs = names.map((name, index) => knobFor(composer, `gain of ${name}`, () => gainOf(index)));
    byId("strips").replaceChildren(...names.map(strip));
  });
  composer.watch(showGains);
  deck.on("status", ({ levels }) => {
    for (const [index, bar] of bars.entries()) showLevel(bar, deck.mode === "stopped" ? 0 : (levels[index] ?? 0));
  });
  deck.on("mode", () => {
    for (const bar of bars) showLevel(bar, 0);
  });
}
