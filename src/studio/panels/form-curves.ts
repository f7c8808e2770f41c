// The curves that a control moves, as points to draw.

import { curveAt } from "../../units/kit/breakpoints.ts";
import { follow } from "../../units/modulation/control.ts";
import { type Code, type Target, tickSettings } from "../../vm/program/instruction.ts";

const CURVE_POINTS = 240;

export interface Curve {
  readonly instrument: number;
  readonly owner: string;
  readonly port: string;
  readonly values: readonly number[];
}

type Playing = { code: Code; instruments: readonly string[] };

export function curvesOf({ code, instruments }: Playing, control: number): Curve[] {
  return code.flatMap((instructions, sender) =>
    instructions
      .filter(({ unit, settings }) => unit === follow && settings.control === control)
      .map(tickSettings)
      .map(({ target, points, steps }) => {
        const { instrument = sender, unit, port } = target as Target;
        const values = Array.from({ length: CURVE_POINTS }, (_, index) =>
          curveAt(points as number[], steps as number, index / (CURVE_POINTS - 1)),
        );
        const { portNames } = code[instrument][unit].unit;
        return { instrument, owner: instruments[instrument], port: portNames[port], values };
      }),
  );
}
