// Finds the stretches of a WAV bank or of gm.dls that a program can read, and no others.

import { BANK_GUARD } from "../../units/kit/machine.ts";
import { modulo } from "../../units/kit/math.ts";
import { hasTrait, operandValues } from "../../vm/program/instruction.ts";
import type { VerifiedProgram } from "../../vm/program/verify.ts";
import { fedPorts, type PlannedUnit, patchOf, unitsOf } from "./patch.ts";

/** The length of Windows' file. */
export const GM_DLS_WORDS = 1_720_330;
const MARGIN_FRAMES = 2;

/** The frames that a unit can read: all of them, if the answer depends on an operand that a send can move. */
function reachOf({ instruction }: PlannedUnit, fed: ReadonlySet<number>, frames: number): [number, number] {
  const { unit, settings } = instruction;
  const operands = operandValues(instruction);
  let isMoved = false;
  const values = { ...settings };
  unit.portNames.forEach((name, port) => {
    const get = (): number => {
      isMoved ||= fed.has(port);
      return operands[name] ?? 0;
    };
    Object.defineProperty(values, name, { get });
  });
  const reach = unit.reach?.(values, frames);
  return reach && !isMoved ? reach : [0, frames];
}

/** What a player carries of a sound that is given and not rendered. */
export interface EmbeddedSound {
  /** The frames of the whole sound, and how many of them are in the stretches. */
  readonly length: number;
  readonly embeddedFrames: number;
  /** With the guard that follows a bank. */
  readonly guardedLength: number;
  readonly stretches: readonly { readonly start: number; readonly samples: readonly number[] }[];
}

export function embedSound(
  verified: VerifiedProgram,
  kind: "bank" | "samples",
  sound: Float32Array,
): EmbeddedSound | undefined {
  const units = unitsOf(patchOf(verified));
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

  const stretches: { start: number; samples: number[] }[] = [];
  isRead.forEach((read, frame) => {
    if (read && !isRead[frame - 1]) stretches.push({ start: frame, samples: [] });
    if (read) stretches[stretches.length - 1].samples.push(sound[frame % sound.length]);
  });
  const embeddedFrames = isRead.subarray(0, sound.length).reduce((a, b) => a + b, 0);
  return { length: sound.length, embeddedFrames, guardedLength: isRead.length, stretches };
}
