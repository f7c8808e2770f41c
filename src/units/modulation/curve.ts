import { curveAt, curveSettings } from "../kit/breakpoints.ts";
import { defineUnit } from "../kit/define.ts";
import { effect } from "../kit/shapes.ts";

export const curve = defineUnit({
  name: "curve",
  doc: "Maps a signal through a breakpoint curve. After a saw `lfo` that runs once, it is an envelope of any shape.",
  shape: effect,
  settings: curveSettings,
  example: "lfo type=saw once rate=2Hz \n curve points=-1:0,-0.9:1,0:0.2,0.5:0.6,1:0 \n analog \n mulp \n pan \n out.s",
  tick: ({ input, points, steps }) => curveAt(points, steps, input),
});
