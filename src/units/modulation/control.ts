import { curveAt, curveSettings } from "../kit/breakpoints.ts";
import { defineUnit } from "../kit/define.ts";
import { controlName, portTarget } from "../kit/settings.ts";
import { action, LEFT, sharedSource } from "../kit/shapes.ts";
import { addToPorts } from "../stack/send.ts";

export const control = defineUnit({
  name: "control",
  doc: "Pushes the value of one of the program's controls, from 0 to 1.",
  shape: sharedSource,
  settings: { name: controlName("The control. `name=` can be left out.") },
  example: "control tension \n send tone.cutoff amount=25% pop \n noise \n tone: svf \n pan \n out.s",
  tick: ({ name, machine }) => machine.controls[name],
});

export const follow = defineUnit({
  name: "follow",
  doc: "Adds a curve of a control to a port. Each line of a `.form` becomes one, with its values worked out.",
  shape: action,
  monoOnly: true,
  settings: { target: portTarget("The port."), control: controlName("The position on the curve."), ...curveSettings },
  example: "follow tone.cutoff control=tension points=0:-0.2,1:0.3 \n noise \n tone: svf \n pan \n out.s",
  tick({ target, control, points, steps, machine }) {
    addToPorts(target, LEFT, curveAt(points, steps, machine.controls[control]));
  },
});
