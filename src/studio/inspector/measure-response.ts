// Measures what an envelope or a filter does by playing the unit alone, so that the picture needs no formula of its own.
import FFT from "fft.js";
import { assemble } from "../../asm/assemble.ts";
import { render } from "../../render.ts";
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import { toDecibels } from "../../units/kit/scales.ts";
import { type Instruction, wiringOf } from "../../vm/program/instruction.ts";
import type { Program } from "../../vm/program/program.ts";
import { decodeStreams, encodeStreams } from "../../vm/program/streams.ts";
import { ENVELOPE_STAGES, RESPONSE_HERTZ, realValue, responseKindOf, type UnitResponse } from "./response-kinds.ts";

const STAGE_POINTS = 48;
const FILTER_POINTS = 200;
const FFT_SIZE = 16384;
const SUSTAIN_SECONDS = 0.2;
const LONGEST_STAGE_SECONDS = 30;
/** So quiet that a filter's drive does not colour it. */
const IMPULSE = 2 ** -10;
const SECOND_IMPULSE_FRAME = 5003;

/** Plays a C4 on the unit, after a source that gives `formula`, and returns the left side. */
function playAlone(instruction: Instruction, formula: string, heldSeconds: number, seconds: number): Float32Array {
  const { program } = assemble(
    `.unit source -> y\n y = ${formula}\n.end\n.instrument alone\n source\n out gain=128\n.end`,
  );
  const [[source, out]] = decodeStreams(program);
  const mono = { ...instruction, sides: 1 };
  const alone = { ...program, ...encodeStreams([[...(wiringOf(mono).needs ? [source] : []), mono, out]]) };
  const audio = render(alone, {
    seconds,
    conduct(player) {
      player.noteOn("alone", "C4");
      player.noteOff("alone", "C4", { at: Math.round(heldSeconds * SAMPLE_RATE) });
    },
  });
  return audio.filter((_, index) => index % 2 === 0);
}

function measureEnvelope(instruction: Instruction): UnitResponse {
  const lengths = ENVELOPE_STAGES.map((name) =>
    name === "sustain"
      ? SUSTAIN_SECONDS
      : Math.min(realValue(instruction, name, "seconds") ?? 0, LONGEST_STAGE_SECONDS),
  );
  const startOf = (stage: number): number => lengths.slice(0, stage).reduce((sum, length) => sum + length, 0);
  const levels = playAlone(instruction, "0", startOf(3), startOf(4) + 0.01);
  const stages = lengths.map((length, stage) =>
    Array.from(
      { length: STAGE_POINTS + 1 },
      (_, point) => levels[Math.floor((startOf(stage) + (length * point) / STAGE_POINTS) * SAMPLE_RATE)],
    ),
  );
  return { kind: "envelope", stages };
}

/** A unit that answers a later impulse differently, such as a chorus, has no one response. */
function measureFilter(instruction: Instruction): UnitResponse | undefined {
  const [first, second] = [0, SECOND_IMPULSE_FRAME].map((frame) => {
    const seconds = (frame + FFT_SIZE + 1) / SAMPLE_RATE;
    const left = playAlone(instruction, `frame == ${frame} ? ${IMPULSE} : 0`, seconds, seconds);
    return Array.from(left.subarray(frame, frame + FFT_SIZE), (sample) => sample / IMPULSE);
  });
  const energyOf = (signal: readonly number[]): number => signal.reduce((sum, sample) => sum + sample ** 2, 0);
  if (!(energyOf(first.map((sample, index) => sample - second[index])) < 0.01 * energyOf(first))) return undefined;
  const fft = new FFT(FFT_SIZE);
  const bins = fft.createComplexArray();
  fft.realTransform(bins, second);
  const decibels = Array.from({ length: FILTER_POINTS }, (_, point) => {
    const hertz = RESPONSE_HERTZ.min * (RESPONSE_HERTZ.max / RESPONSE_HERTZ.min) ** (point / (FILTER_POINTS - 1));
    const bin = Math.round((hertz * FFT_SIZE) / SAMPLE_RATE);
    return toDecibels(Math.hypot(bins[2 * bin], bins[2 * bin + 1]));
  });
  return { kind: "filter", decibels };
}

export function measureResponse(program: Program, instrument: number, position: number): UnitResponse | undefined {
  const instruction = decodeStreams(program)[instrument][position];
  const kind = responseKindOf(instruction);
  return kind && (kind === "envelope" ? measureEnvelope(instruction) : measureFilter(instruction));
}
