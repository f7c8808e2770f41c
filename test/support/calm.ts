import { render } from "../../src/index.ts";
import { shareOff } from "./packed.ts";
import { peak } from "./sound.ts";

/** Whether a change of a part in ten million leaves a program's sound alone. If not, no other arithmetic can follow it. */
export function isCalm(program, audio, samples) {
  const nudged = render(program, {
    samples,
    conduct: (player) => program.instruments.map((_, index) => player.bend(index, 1e-5)),
  });
  return peak(audio) < 100 && nudged.length === audio.length && shareOff(nudged, audio) < 0.002;
}
