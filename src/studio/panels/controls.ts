// A slider for each control, lying over the curves of its form, and a button for each cue.
import { CONTROL_DIVISOR, type Control } from "../../vm/program/program.ts";
import { box, caption, clearedSurface, hueName, keepDrawn, trace } from "../canvas.ts";
import type { Deck, NowPlaying } from "../deck.ts";
import { button, byId, element, setText } from "../dom.ts";
import { type Curve, curvesOf } from "./form-curves.ts";

/** Each instrument has a lane, in which each curve fills the height. */
function drawCurves(canvas: HTMLCanvasElement, curves: readonly Curve[]): void {
  const surface = clearedSurface(canvas);
  const lanes = [...new Set(curves.map(({ instrument }) => instrument))];
  const laneHeight = surface.height / lanes.length;
  lanes.forEach((lane, index) => {
    if (index % 2) box(surface, "line", 0, index * laneHeight, surface.width, laneHeight, 0.35);
    caption(surface, curves.find(({ instrument }) => instrument === lane)?.owner ?? "", 4, index * laneHeight + 10);
  });
  for (const { instrument, values } of curves) {
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const floor = lanes.length - 1 - lanes.indexOf(instrument);
    const heightAt = (index: number): number => floor + 0.12 + (0.76 * (values[index] - low)) / (high - low || 1);
    trace(surface, hueName(instrument), values.length, (index) => heightAt(index) / lanes.length);
  }
}

class Fader {
  readonly root: HTMLElement;
  private readonly slider: HTMLInputElement;
  private readonly readout = element("output", { ariaLive: "off" });
  private readonly canvas = element("canvas", { role: "img" });
  private readonly wander: HTMLButtonElement;
  private curves: readonly Curve[] = [];

  constructor(
    private readonly deck: Deck,
    readonly name: string,
  ) {
    this.slider = element("input", { type: "range", min: "0", max: "1", step: "0.005", ariaLabel: name });
    this.slider.oninput = () => this.hold(this.slider.valueAsNumber);
    const toggleWander = (): void => this.hold(deck.heldControls.has(name) ? undefined : this.slider.valueAsNumber);
    this.wander = button("Wander", toggleWander, { ariaLabel: `let ${name} wander` });
    const label = element("span", {}, name);
    const heading = element("div", { className: "fader-heading" }, label, this.readout, this.wander);
    const track = element("div", { className: "track" }, this.canvas, this.slider);
    this.root = element("div", { className: "fader" }, heading, track);
    keepDrawn(this.canvas, () => drawCurves(this.canvas, this.curves));
  }

  update({ initial, wanderFrames }: Control, curves: readonly Curve[]): void {
    this.curves = curves;
    this.root.classList.toggle("has-form", curves.length > 0);
    this.canvas.ariaLabel = `Curves of ${curves.map(({ owner, port }) => `${owner} ${port}`).join(", ")}`;
    this.slider.title = this.canvas.ariaLabel;
    this.wander.hidden = !wanderFrames;
    drawCurves(this.canvas, curves);
    if (!this.deck.music) this.show(this.deck.heldControls.get(this.name) ?? initial / CONTROL_DIVISOR);
  }

  show(value: number): void {
    if (!this.slider.matches(":active, :focus") || !this.deck.heldControls.has(this.name)) {
      this.slider.valueAsNumber = value;
    }
    this.wander.ariaPressed = String(!this.deck.heldControls.has(this.name));
    setText(this.readout, value.toFixed(2));
  }

  private hold(value?: number): void {
    this.deck.holdControl(this.name, value);
    this.show(this.slider.valueAsNumber);
  }
}

export function setUpControls(deck: Deck): void {
  let faders: Fader[] = [];
  deck.on("load", (loaded) => {
    const { controls = [], cues = [] } = loaded?.program ?? {};
    byId("controls").hidden = !controls.length && !cues.length;
    if (controls.map(({ name }) => name).join() !== faders.map(({ name }) => name).join()) {
      faders = controls.map(({ name }) => new Fader(deck, name));
      byId("faders").replaceChildren(...faders.map(({ root }) => root));
    }
    for (const [index, fader] of faders.entries()) fader.update(controls[index], curvesOf(loaded as NowPlaying, index));
    byId("cues").replaceChildren(
      ...cues.map(({ name }) => button(name, () => deck.whenSounding((music) => music.cue(name)))),
    );
  });
  deck.on("status", ({ controls }) => {
    for (const fader of faders) if (Object.hasOwn(controls, fader.name)) fader.show(controls[fader.name]);
  });
}
