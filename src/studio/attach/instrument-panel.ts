// One instrument of a running plug-in: its level, its held notes, and the state of one of its units.
import { type TypedCells, viewSlot } from "../../vm/machine/views.ts";
import { mnemonicOf } from "../../vm/program/instruction.ts";
import type { Struct } from "../../vm/program/layout.ts";
import { noteName } from "../../vm/program/names.ts";
import { instrumentName } from "../../vm/program/program.ts";
import type { VerifiedProgram } from "../../vm/program/verify.ts";
import { clearedSurface, hueName, peakOf } from "../canvas.ts";
import { element, setText } from "../dom.ts";
import { type Picture, pictureOf } from "../inspector/pictures.ts";
import { showLevel } from "../panels/meter.ts";
import { type NumberGauge, numberGauge } from "./gauge.ts";

/** Each has an item for each voice. */
export type VoiceColumns = Record<"key" | "gate" | "strikes" | "peak", TypedCells>;

export class InstrumentPanel {
  readonly root: HTMLElement;
  private readonly level = element("i");
  private readonly held = element("output", { ariaLive: "off", ariaLabel: "Held notes" });
  private readonly canvas = element("canvas", { role: "img" });
  private readonly numbers = element("div", { className: "gauges" });
  private readonly pictures: (Picture | undefined)[];
  private gauges = new Map<string, NumberGauge>();
  private unit = 0;
  private voice = 0;
  private strikes: ArrayLike<number> = [];

  constructor(
    { program, code }: VerifiedProgram,
    instrument: number,
    private readonly states: readonly Struct[],
    private readonly bank: Float32Array,
  ) {
    const name = instrumentName(program, instrument);
    this.pictures = code[instrument].map(({ unit }) => pictureOf(unit));
    const withState = [...states.keys()].filter((unit) => Object.keys(states[unit]).length);
    const options = withState.map((unit) => {
      const label = program.names?.labels[instrument][unit];
      return new Option(`${label ? `${label}: ` : ""}${mnemonicOf(code[instrument][unit])}`, String(unit));
    });
    const picker = element("select", { ariaLabel: `Unit of ${name}`, hidden: !options.length }, ...options);
    picker.onchange = () => this.choose(Number(picker.value));
    this.choose(withState.find((unit) => this.pictures[unit]) ?? withState[0] ?? 0);
    picker.value = String(this.unit);

    const heading = element("div", { className: "heading" }, element("h2", {}, name), this.held, picker);
    const meter = element("div", { className: "meter" }, this.level);
    this.root = element("section", { className: "panel", ariaLabel: name }, heading, meter, this.canvas, this.numbers);
    this.root.style.setProperty("--hue", `var(--${hueName(instrument)})`);
  }

  show(image: ArrayBuffer, { key, gate, strikes, peak }: VoiceColumns): void {
    showLevel(this.level, peakOf(peak));
    const names = Array.from(key, (note) => noteName(Math.round(note))).filter((_, voice) => gate[voice]);
    setText(this.held, names.join(" "));
    // Of several voices, the one that was struck last is shown.
    const struck = strikes.findLastIndex((count, voice) => count !== (this.strikes[voice] ?? 0));
    if (struck >= 0) this.voice = struck;
    this.strikes = strikes;

    const fields = Object.entries(this.states[this.unit] ?? {}).map(([name, slot]) => {
      const byVoice = viewSlot<ArrayLike<unknown>>(image, slot);
      return [name, byVoice[Math.min(this.voice, byVoice.length - 1)]];
    });
    const state = Object.fromEntries(fields);
    for (const [name, gauge] of this.gauges) gauge.show(state[name]);
    this.pictures[this.unit]?.draw(clearedSurface(this.canvas), state as never, this.bank);
  }

  private choose(unit: number): void {
    this.unit = unit;
    const title = this.pictures[unit]?.title;
    Object.assign(this.canvas, { hidden: !title, ariaLabel: title });
    // The first dimension is the voice.
    const numbers = Object.entries(this.states[unit] ?? {}).filter(([, slot]) => slot.dimensions.length === 1);
    this.gauges = new Map(numbers.map(([name]) => [name, numberGauge(name)]));
    this.numbers.replaceChildren(...Array.from(this.gauges.values(), ({ root }) => root));
  }
}
