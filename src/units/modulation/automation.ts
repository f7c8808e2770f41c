// Curves over the song's time. They keep no state, so a seek or a loop finds them where playing through would.
import { curveAt, curveSettings } from "../kit/breakpoints.ts";
import { defineUnit } from "../kit/define.ts";
import { rowOf } from "../kit/machine.ts";
import { clamp } from "../kit/math.ts";
import { controlName, portTarget } from "../kit/settings.ts";
import { action, LEFT } from "../kit/shapes.ts";
import { addToPorts } from "../stack/send.ts";

export const automate = defineUnit({
  name: "automate",
  doc: "Adds a curve over the song's rows to a port. A port's line in `.automation` becomes one.",
  shape: action,
  monoOnly: true,
  settings: { target: portTarget("The port."), ...curveSettings },
  example: "automate tone.cutoff points=0:-0.2,2:0.3 \n noise \n tone: svf \n pan \n out.s",
  tick({ target, points, steps, machine }) {
    addToPorts(target, LEFT, curveAt(points, steps, rowOf(machine)));
  },
});

export const steer = defineUnit({
  name: "steer",
  doc: "Sets a control from a curve over the song's rows. A control's line in `.automation` becomes one.",
  shape: action,
  monoOnly: true,
  settings: { name: controlName("The control. `name=` can be left out."), ...curveSettings },
  example: "steer tension points=0:0.2,2:1 \n noise \n control tension \n mulp \n pan \n out.s",
  tick({ name, points, steps, machine }) {
    machine.controls[name] = clamp(curveAt(points, steps, rowOf(machine)), 0, 1);
  },
});
