// One running plug-in: its controls, its output, its notes, and a panel for each instrument.
import { type ImagePlan, planImage } from "../../analysis/inspection.ts";
import { readBytecode } from "../../vm/ibc/file.ts";
import { viewSlot, viewStruct } from "../../vm/machine/views.ts";
import { type VerifiedProgram, verify } from "../../vm/program/verify.ts";
import { box, clearedSurface, drawWaves, hueName, peakOf } from "../canvas.ts";
import { byId } from "../dom.ts";
import { type NumberGauge, numberGauge } from "./gauge.ts";
import { InstrumentPanel, type VoiceColumns } from "./instrument-panel.ts";
import { fetchPart, type Listed } from "./requests.ts";

const ROLL_COLUMNS = 240;
const LEAST_KEYS_SHOWN = 24;

interface HeldNote {
  readonly instrument: number;
  readonly key: number;
}

export class InstanceView {
  private readonly controls: NumberGauge[];
  private readonly panels: InstrumentPanel[];
  /** The notes that were held at each look, oldest first. */
  private readonly history: HeldNote[][] = [];

  private constructor(
    verified: VerifiedProgram,
    private readonly plan: ImagePlan,
    bank: Float32Array,
  ) {
    this.controls = verified.program.controls.map(({ name }) => numberGauge(name, true));
    this.panels = plan.instruments.map(({ units }, index) => new InstrumentPanel(verified, index, units, bank));
    byId("values").replaceChildren(...this.controls.map(({ root }) => root));
    byId("instruments").replaceChildren(...this.panels.map(({ root }) => root));
  }

  static async open({ id, title, fingerprint }: Listed): Promise<InstanceView> {
    const [bytecode, bank] = await Promise.all([fetchPart(id, "program"), fetchPart(id, "bank")]);
    const verified = verify(readBytecode(new Uint8Array(bytecode)));
    const plan = planImage(verified.layout);
    if (plan.fingerprint !== fingerprint)
      throw new Error(`${title} was exported by another version of Instar. Export it again.`);
    return new InstanceView(verified, plan, new Float32Array(bank));
  }

  show(image: ArrayBuffer): void {
    const values = viewSlot(image, this.plan.controls);
    for (const [index, gauge] of this.controls.entries()) gauge.show(values[index]);
    const voices = this.plan.instruments.map((instrument) => viewStruct<VoiceColumns>(image, instrument.voices));
    for (const [index, panel] of this.panels.entries()) panel.show(image, voices[index]);
    this.drawScope(viewSlot<Float32Array>(image, this.plan.scope));
    this.drawNotes(voices);
  }

  private drawScope(audio: Float32Array): void {
    const sides = [0, 1].map((side) => audio.filter((_, index) => index % 2 === side));
    drawWaves(clearedSurface(byId("scope")), sides, Math.max(0.05, 1.1 * peakOf(audio)));
  }

  private drawNotes(voices: readonly VoiceColumns[]): void {
    const { history } = this;
    history.push(
      voices.flatMap(({ key, gate }, instrument) =>
        Array.from(key, (each) => ({ instrument, key: each })).filter((_, voice) => gate[voice]),
      ),
    );
    if (history.length > ROLL_COLUMNS) history.shift();
    const keys = [...new Set(history.flat().map(({ key }) => key))];
    const [lowest, highest] = [Math.min(...keys), Math.max(...keys)];
    const surface = clearedSurface(byId("notes"));
    const [width, height] = [
      surface.width / ROLL_COLUMNS,
      surface.height / Math.max(highest - lowest + 3, LEAST_KEYS_SHOWN),
    ];
    history.forEach((notes, column) => {
      const x = surface.width - (history.length - column) * width;
      for (const { instrument, key } of notes) {
        box(
          surface,
          hueName(instrument),
          x,
          surface.height / 2 - (key - (lowest + highest - 1) / 2) * height,
          width + 0.5,
          height,
        );
      }
    });
  }
}
