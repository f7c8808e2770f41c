// A piece that marks the start of each row, and the exact times of those starts.
import { assemble } from "../../src/index.ts";
import { IMPULSE } from "./sound.ts";

const BPM = 777;
const curve = [
  [0, 900],
  [5, 900],
  [13.5, 2000],
  [13.5, 400],
  [20, 400.0001],
  [27, 1300],
].map(([row, bpm]) => ({ row, bpm }));

export const TIMINGS = {
  swing: { swing: 0.6 },
  "a curve": { tempo: curve },
  "swing and a curve": { swing: 2 / 3, tempo: curve },
};

export function clicks(parts) {
  const { program } = assemble(
    `.bpm ${BPM} \n .instrument tick \n ${IMPULSE} \n out \n .end \n .pattern p C4*32 \n .track tick p`,
  );
  return { ...program, ...parts };
}

export function startsIn(signal) {
  return [...signal.keys()].filter((frame) => signal[frame] > 0.5);
}

export function exactStart({ swing = 0.5, tempo = [{ row: 0, bpm: BPM }] }, row) {
  const bpmAt = (place) => {
    const index = tempo.findLastIndex((point) => point.row <= place);
    const [from, to] = [tempo[index], tempo[index + 1]];
    return to ? from.bpm + ((to.bpm - from.bpm) * (place - from.row)) / (to.row - from.row) : from.bpm;
  };
  const [end, step] = [row % 2 ? row - 1 + 2 * swing : row, 1 / 300];
  let minutes = 0;
  for (let count = 0; count < Math.round(end / step); count++) minutes += step / 4 / bpmAt((count + 0.5) * step);
  return minutes * 60 * 44100;
}

/** The next frames of a player, interleaved. */
export function fill(player, frames) {
  const audio = new Float32Array(2 * frames);
  player.fill(audio);
  return audio;
}
