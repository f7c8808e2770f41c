// The picture of the inspected envelope or filter, with points that turn its operands.
import { stepsTo } from "../../language/dials.ts";
import { clamp } from "../../units/kit/math.ts";
import { fullOf } from "../../units/kit/operands.ts";
import type { Instruction } from "../../vm/program/instruction.ts";
import type { NowPlaying } from "../deck.ts";
import { byId, drawing, element, setStyle } from "../dom.ts";
import { LatestJob } from "../jobs.ts";
import { MARKED_HERTZ } from "../panels/displays.ts";
import { followDrag } from "../views/dragging.ts";
import type { LineEditor } from "./line-editor.ts";
import {
  ENVELOPE_STAGES,
  frequencyOperandOf,
  RESPONSE_HERTZ,
  realValue,
  responseKindOf,
  type UnitResponse,
} from "./response-kinds.ts";

/** Places go from 0 to 1, from the left and from the bottom. */
interface ResponsePoint {
  readonly x: number;
  readonly y: number;
  /** The operands that a drag across and a drag up turn. */
  readonly across: string;
  readonly up?: string;
}

interface Figure {
  readonly line: readonly (readonly [x: number, y: number])[];
  readonly points: readonly ResponsePoint[];
}

const DECIBELS = { min: -48, max: 24 };
/** A stage is drawn this wide at its longest. Its width follows its knob, so that a short one can be seen. */
const STAGE_WIDTH = 0.28;
const SUSTAIN_WIDTH = 0.13;
const OCTAVES = Math.log2(RESPONSE_HERTZ.max / RESPONSE_HERTZ.min);

function xOfHertz(hertz: number): number {
  return clamp(Math.log2(hertz / RESPONSE_HERTZ.min) / OCTAVES, 0, 1);
}

function envelopeFigure({ unit, operands }: Instruction, stages: readonly (readonly number[])[]): Figure {
  const shareOf = (name: string): number =>
    name in operands ? Math.min(operands[name] / fullOf(unit.operands[name]), 1) : 0;
  const widths = ENVELOPE_STAGES.map((name) => (name === "sustain" ? SUSTAIN_WIDTH : STAGE_WIDTH * shareOf(name)));
  const startOf = (stage: number): number => widths.slice(0, stage).reduce((sum, width) => sum + width, 0);
  const line = stages.flatMap((levels, stage) =>
    levels.map(
      (level, point) => [startOf(stage) + (widths[stage] * point) / (levels.length - 1), clamp(level, 0, 1)] as const,
    ),
  );
  const points = ENVELOPE_STAGES.flatMap((across, stage) => {
    const y = clamp(stages[stage].at(-1) ?? 0, 0, 1);
    return across === "sustain"
      ? []
      : { x: startOf(stage + 1), y, across, up: across === "decay" ? "sustain" : undefined };
  });
  return { line, points };
}

function filterFigure(instruction: Instruction, decibels: readonly number[]): Figure {
  const heights = decibels.map((level) => clamp((level - DECIBELS.min) / (DECIBELS.max - DECIBELS.min), 0, 1));
  const across = frequencyOperandOf(instruction) as string;
  const x = xOfHertz(realValue(instruction, across, "hertz") as number);
  const up = ["resonance", "gain", "q"].find((name) => name in instruction.operands);
  return {
    line: heights.map((y, point) => [point / (heights.length - 1), y]),
    points: [{ x, y: heights[Math.round(x * (heights.length - 1))], across, up }],
  };
}

export class ResponseView {
  private readonly root = byId("response");
  private readonly picture = drawing(1, 1);
  private readonly measuring = new LatestJob("response");
  private key = "";

  constructor(private readonly editor: LineEditor) {
    editor.composer.deck.on("load", (loaded) => this.measure(loaded));
  }

  private async measure(loaded?: NowPlaying): Promise<void> {
    const { instrument = -1, unit = -1, units = [] } = loaded?.inspection ?? {};
    const instruction = loaded?.code[instrument]?.[unit];
    const isDrawn = loaded && instruction && responseKindOf(instruction);
    const key = isDrawn
      ? JSON.stringify([instrument, unit, instruction.operands, instruction.settings, instruction.unit.name])
      : "";
    if (key === this.key) return;
    this.key = key;
    const response =
      isDrawn && (await this.measuring.ask({ program: loaded.program, instrument, unit }).catch(() => undefined));
    if (key !== this.key) return;
    this.root.hidden = !response;
    // The units within a macro are not written on this line, so they have no points.
    if (instruction && response) this.draw(instruction, response, units.length === 1);
  }

  private draw(instruction: Instruction, response: UnitResponse, hasPoints: boolean): void {
    const isEnvelope = response.kind === "envelope";
    const { line, points } = isEnvelope
      ? envelopeFigure(instruction, response.stages)
      : filterFigure(instruction, response.decibels);
    this.picture.path.setAttribute("d", `M${line.map(([x, y]) => `${x} ${1 - y}`).join("L")}`);
    this.root.ariaLabel = isEnvelope ? "The envelope" : "The frequency response";
    const handles = points.map((point) => {
      const handle = element("span", {
        className: "point",
        title: [point.across, point.up].filter(Boolean).join(", "),
      });
      handle.onpointerdown = (down) => this.drag(down, point, isEnvelope);
      return setStyle(handle, { x: point.x, y: point.y });
    });
    const marks = Object.entries(isEnvelope ? {} : MARKED_HERTZ).map(([label, hertz]) =>
      setStyle(element("small", {}, label), { x: xOfHertz(hertz) }),
    );
    this.root.replaceChildren(...marks, this.picture.root, ...(hasPoints ? handles : []));
  }

  private drag(down: PointerEvent, point: ResponsePoint, isEnvelope: boolean): void {
    const [across, up] = [point.across, point.up].map((name) =>
      this.editor.arguments.find(({ entry }) => entry.name === name),
    );
    const { width, height } = this.root.getBoundingClientRect();
    const gesture = this.editor.composer.startGesture();
    const turned = (argument: typeof across, by: number, measure = argument?.dial?.shareAt) =>
      argument?.dial && measure && by ? [argument.set(argument.dial.textAt(stepsTo(measure(0) + by, measure)))] : [];
    const placeAt = (steps: number): number => xOfHertz(across?.dial?.amountAt?.(steps) ?? 0);
    followDrag(down, {
      move: ({ dx, dy }) =>
        gesture.update(() => [
          ...(isEnvelope ? turned(across, dx / width / STAGE_WIDTH) : turned(across, dx / width, placeAt)),
          ...turned(up, -dy / height),
        ]),
      end: gesture.end,
    });
  }
}
