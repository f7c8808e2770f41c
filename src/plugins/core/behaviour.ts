// What a program's code shows of how it should behave in a host.
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import { aux, outaux } from "../../units/stack/buses.ts";
import { anyHasTrait, type Code, hasTrait, type Instruction, isEffect } from "../../vm/program/instruction.ts";
import type { Layout } from "../../vm/program/layout.ts";
import type { VerifiedProgram } from "../../vm/program/verify.ts";

export interface InputBus {
  readonly bus: number;
  /** With 1, the bus gets the middle of the host's two sides. */
  readonly sides: number;
}

const MIDI_CHANNELS = 16;
const FIRST_AUX_BUS = 2;
const SHORTEST_PAUSE_FRAMES = SAMPLE_RATE / 4;

function busesOf({ unit, settings, sides }: Instruction): number[] {
  const first = unit === outaux ? FIRST_AUX_BUS : (settings.channel as number);
  return Array.from({ length: sides }, (_, side) => first + side);
}

/** A program is an effect if its first use of any bus is to read one that it cannot have filled itself. */
export function inputOf(code: Code): InputBus | undefined {
  const uses = code.flat().filter((each) => hasTrait(each, "reads-bus") || hasTrait(each, "writes-bus"));
  const firstWrite = uses.findIndex((each) => hasTrait(each, "writes-bus"));
  // The master is emptied after each frame, and an aux bus is not.
  const filled = uses.filter(({ unit }) => unit === aux || unit === outaux).flatMap(busesOf);
  const isInput = (bus: number): boolean => bus < FIRST_AUX_BUS || !filled.includes(bus);
  const [bus] = firstWrite > 0 ? busesOf(uses[0]) : [];
  if (bus === undefined || !isInput(bus)) return undefined;
  const left = bus - (bus % 2);
  const read = uses.filter((each) => hasTrait(each, "reads-bus")).flatMap(busesOf);
  return [left, left + 1].every((side) => read.includes(side) && isInput(side))
    ? { bus: left, sides: 2 }
    : { bus, sides: 1 };
}

/** The instruments that follow notes take the channels in turn. */
export function channelInstruments(code: Code): number[] {
  const playable = code.flatMap((instructions, index) => (anyHasTrait([instructions], "follows-notes") ? [index] : []));
  return Array.from({ length: MIDI_CHANNELS }, (_, channel) => playable[channel % playable.length] ?? -1);
}

/** Whether silence lasts until the host does something, so that there is no need to render it. */
export function canIdle({ program, code }: VerifiedProgram): boolean {
  const waitsForHost = (instructions: readonly Instruction[]): boolean =>
    isEffect(instructions) ||
    anyHasTrait([instructions], "follows-notes") ||
    !anyHasTrait([instructions], "writes-bus");
  const wanders = program.controls.some(({ wanderFrames }) => wanderFrames > 0);
  return code.every(waitsForHost) && !anyHasTrait(code, "plays-itself") && !wanders;
}

/** The frames of silence after which no echo can follow: a sound may pass through every unit's longest line in turn. */
export function longestPause({ instruments }: Layout): number {
  const delays = instruments
    .flatMap(({ instructions }) => instructions)
    .map(({ states: [state = {}] }) =>
      Math.max(0, ...Object.values(state).map(({ dimensions }) => dimensions.at(-1)?.length ?? 0)),
    );
  return delays.reduce((sum, frames) => sum + frames, SHORTEST_PAUSE_FRAMES);
}
