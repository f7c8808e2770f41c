// Embeds the stretches of a WAV bank or of gm.dls that a program can read, and no others.

import { BANK_GUARD } from "../units/kit/machine.ts";
import { modulo } from "../units/kit/math.ts";
import { fullOf, tickValue } from "../units/kit/operands.ts";
import { hasTrait } from "../vm/program/instruction.ts";
import type { Program } from "../vm/program/program.ts";
import { stringLiteral } from "./js/data.ts";
import { fedPorts, type PatchUnit, patchOf, unitsOf } from "./js/patch.ts";
import type { EmbeddedSound } from "./js/translation.ts";

/** Fifteen bits to a character, which stays clear of the surrogates. */
const HALF_RANGE = 16383;
const MARGIN_FRAMES = 2;

/** Everything, if the answer depends on an operand that a send can move. */
function reachOf(
  { instruction: { unit, operands, settings } }: PatchUnit,
  fed: ReadonlySet<number>,
  frames: number,
): [number, number] {
  let isMoved = false;
  const values = { ...settings };
  unit.portNames.forEach((name, port) => {
    const operand = unit.operands[name];
    const get = (): number => {
      isMoved ||= fed.has(port);
      return operand ? tickValue(operand, operands[name] / fullOf(operand)) : 0;
    };
    Object.defineProperty(values, name, { get });
  });
  const reach = unit.reach?.(values, frames);
  return reach && !isMoved ? reach : [0, frames];
}

export interface Embedded extends EmbeddedSound {
  readonly embeddedFrames: number;
}

export function embedSound(program: Program, kind: "bank" | "samples", sound: Float32Array): Embedded | undefined {
  const units = unitsOf(patchOf(program));
  const fed = fedPorts(units);
  const readers = units.filter(({ instruction }) => hasTrait(instruction, `reads-${kind}`));
  if (!readers.length) return undefined;
  const isRead = new Uint8Array(sound.length + (kind === "bank" ? BANK_GUARD : 0));
  for (const reader of readers) {
    const [from, to] = reachOf(reader, fed.get(reader) as Set<number>, sound.length);
    const start = Math.floor(from) - MARGIN_FRAMES;
    for (let frame = start; frame < Math.min(to + MARGIN_FRAMES, start + sound.length); frame++) {
      isRead[kind === "bank" ? modulo(frame, sound.length) : frame] = 1;
    }
  }
  isRead.copyWithin(sound.length, 0);

  const sampleAt = (frame: number): number => sound[frame % sound.length];
  const peak = isRead.reduce((most, read, frame) => (read ? Math.max(most, Math.abs(sampleAt(frame))) : most), 0) || 1;
  const scale = Math.floor((HALF_RANGE / peak) * 100) / 100;
  const stretches: string[] = [];
  for (let start = isRead.indexOf(1); start >= 0; ) {
    const length = isRead.subarray(start).indexOf(0);
    const codes = Array.from(
      { length: length < 0 ? isRead.length - start : length },
      (_, at) => Math.round(sampleAt(start + at) * scale) + HALF_RANGE,
    );
    stretches.push(`[${start},${stringLiteral(codes)}]`);
    start = isRead.indexOf(1, start + codes.length);
  }
  const fill = `(e,[t,a])=>(e.set([...a].map(e=>(e.charCodeAt()-${HALF_RANGE})/${scale}),t),e)`;
  return {
    length: sound.length,
    embeddedFrames: isRead.subarray(0, sound.length).reduce((a, b) => a + b, 0),
    source: `[${stretches}].reduce(${fill},new Float32Array(${isRead.length}))`,
  };
}
