// The inside of the line at the cursor: its signal, its operands as they are modulated, and a picture of its state.
import { operandDomain, realText, spell } from "../../asm/values/domains.ts";
import { fullOf } from "../../units/kit/operands.ts";
import { isDefined } from "../../vm/definitions/own-unit.ts";
import type { Status } from "../../vm/player/playback.ts";
import { type Instruction, mnemonicOf } from "../../vm/program/instruction.ts";
import { caption, clearedSurface, drawWaves, peakOf } from "../canvas.ts";
import type { NowPlaying } from "../deck.ts";
import { byId, element, latch, setText } from "../dom.ts";
import type { Workbench } from "../workbench.ts";
import { type OwnState, type Readout, readoutsOf } from "./own-state.ts";
import { pictureOf } from "./pictures.ts";
import { type Observation, observe, rangesOf } from "./watch.ts";

const AUDIO_FRAMES = 2048;

interface Gauge {
  readonly root: HTMLElement;
  readonly port: number;
  show(sent: number): void;
}

function gaugeFor(instruction: Instruction, port: number, isModulated: boolean): Gauge {
  const name = instruction.unit.portNames[port];
  const operand = instruction.unit.operands[name];
  const domain = operand && operandDomain(operand, instruction);
  const [readout, bar] = [element("output", { ariaLive: "off", ariaLabel: name }), element("i")];
  const title = operand?.doc ?? instruction.unit.ports[name];
  const className = isModulated ? "gauge modulated" : "gauge";
  const root = element("div", { className, title }, element("span", {}, name), readout, bar);
  function show(sent: number): void {
    if (!domain || !Number.isFinite(sent)) {
      setText(readout, sent.toFixed(3));
      return;
    }
    const written = instruction.operands[name];
    const moved = written + sent * fullOf(operand);
    const stored = operand.range ? Math.min(Math.max(moved, domain.min), domain.max) : moved;
    const [reading] = domain.readings;
    setText(readout, reading && stored !== written ? realText(reading, stored) : spell(domain, Math.round(stored)));
    bar.style.width = `${Math.min(Math.max((100 * stored) / domain.full, 0), 100)}%`;
  }
  show(0);
  return { root, port, show };
}

/** Audio is shown close up. A signal that does not cross zero in that time is slow, so all of it is shown. */
function drawSignal(signal: Observation["signal"]): void {
  const surface = clearedSurface(byId("signal"));
  const recent = signal.map((side) => side.subarray(-AUDIO_FRAMES));
  const peak = Math.max(0, ...recent.map(peakOf));
  const isSlow = recent.every((side) => side.every((sample) => sample * side[0] >= 0));
  drawWaves(surface, isSlow ? signal : recent, isSlow ? Math.max(1, peak) : Math.max(0.01, 1.1 * peak));
  const text = signal.length ? `peak ${peak.toPrecision(3)}` : "";
  caption(surface, text, surface.width - 6, 13, "right");
  byId("signal").ariaLabel = `Signal ${text}`;
}

export class Inspector {
  private gauges: Gauge[] = [];
  private readouts: Readout[] = [];
  private voice = 0;
  private readonly strikes = new Map<number, number>();
  private isPeeking = false;
  private readonly picker = byId<HTMLSelectElement>("inspected");
  private readonly picture = byId<HTMLCanvasElement>("picture");

  constructor(private readonly workbench: Workbench) {
    latch(byId("inspect"), (isOn) => workbench.setInspecting(isOn));
    this.picker.onchange = () => workbench.chooseUnit(this.picker.value ? Number(this.picker.value) : undefined);
    workbench.deck.on("load", (loaded) => this.layOut(loaded));
    workbench.deck.on("status", (status) => this.look(status));
  }

  private layOut(loaded?: NowPlaying): void {
    byId("inspector").classList.toggle("idle", !loaded?.inspection);
    if (!loaded?.inspection) {
      setText(byId("place"), "");
      return;
    }
    const { instrument, unit, units, isChosen, line, watch } = loaded.inspection;
    const instructions = loaded.code[instrument];
    const instruction = instructions[unit];
    setText(byId("place"), `${loaded.instruments[instrument]}, line ${line}`);
    const options = units.map((position) => new Option(mnemonicOf(instructions[position]), String(position)));
    this.picker.replaceChildren(...(units.length > 1 ? [new Option("whole line", "")] : []), ...options);
    this.picker.value = isChosen || units.length === 1 ? String(unit) : "";
    byId("inspector").classList.toggle("within-macro", isChosen && units.length > 1);

    const { portNames, operands } = instruction.unit;
    const isModulated = (port: number): boolean => watch.feeds.some((feed) => feed.port === port);
    const ports = [...portNames.keys()].filter((port) => portNames[port] in operands || isModulated(port));
    // Modulated ports come first.
    ports.sort((a, b) => Number(isModulated(b)) - Number(isModulated(a)));
    this.gauges = ports.map((port) => gaugeFor(instruction, port, isModulated(port)));
    this.readouts = readoutsOf(isDefined(instruction.unit) ? instruction.unit.definition.state : []);
    byId("gauges").replaceChildren(...[...this.gauges, ...this.readouts].map(({ root }) => root));
    const title = pictureOf(instruction.unit)?.title;
    Object.assign(this.picture, { hidden: !title, ariaLabel: title });
    if (this.workbench.deck.mode === "stopped") {
      drawSignal([]);
      clearedSurface(this.picture);
    }
  }

  private async look({ notes }: Status): Promise<void> {
    const { loaded, music } = this.workbench.deck;
    if (!loaded?.inspection || !music || this.isPeeking) return;
    const { instrument, unit, watch } = loaded.inspection;
    // Of several voices, the one that was struck last is shown.
    for (const { voice, strike } of notes.filter((note) => note.instrument === instrument)) {
      if (this.strikes.get(voice) !== strike) this.voice = voice;
      this.strikes.set(voice, strike);
    }
    this.isPeeking = true;
    const copies = await music.peek(rangesOf(watch, this.voice)).finally(() => {
      this.isPeeking = false;
    });
    if (loaded !== this.workbench.deck.loaded) return;
    const { signal, ports, state } = observe(watch, copies);
    drawSignal(signal);
    for (const { port, show } of this.gauges) if (ports.has(port)) show(ports.get(port) as number);
    for (const { show } of this.readouts) show(state as OwnState);
    const picture = pictureOf(loaded.code[instrument][unit].unit);
    picture?.draw(clearedSurface(this.picture), state as never, loaded.compiled.image.bank);
  }
}
