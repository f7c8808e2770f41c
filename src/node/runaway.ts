// Finds the unit in which a NaN or an infinity started. Engines notice one only where it reaches a bus, so this plays
// the piece again, and watches every unit on the interpreter for the moments before.
import { setImmediate } from "node:timers/promises";
import { createPlayer, Rendering, type RenderOptions } from "../render.ts";
import type { Surroundings } from "../units/kit/define.ts";
import { BLOCK_FRAMES, RUNAWAY, SAMPLE_RATE } from "../units/kit/machine.ts";
import { createInterpreter } from "../vm/machine/interpreter.ts";
import type { Fault } from "../vm/player/guard.ts";
import type { Player } from "../vm/player/player.ts";
import type { Prepared } from "../vm/player/prepare.ts";
import type { Code } from "../vm/program/instruction.ts";
import { instrumentName } from "../vm/program/program.ts";

export interface UnitPlace {
  readonly instrument: number;
  readonly position: number;
}

/** Long enough for a runaway to come through a short delay, and short enough for the interpreter. */
const WATCHED_FRAMES = SAMPLE_RATE / 4;
/** Each costs a stretch on the interpreter, and the first is mostly the cause of the rest. */
const MOST_TRACED = 3;

function watched(code: Code, onRunaway: (place: UnitPlace, voice: number) => void): Code {
  return code.map((instructions, instrument) =>
    instructions.map((instruction, position) => {
      function tick(frame: Surroundings<unknown>): unknown {
        const result = instruction.unit.tick(frame) as number | Record<string, number> | undefined;
        const signals = typeof result === "number" ? [result] : Object.values(result ?? {});
        if (signals.some((signal) => !(Math.abs(signal) < RUNAWAY)))
          onRunaway({ instrument, position }, frame.voice.index);
        return result;
      }
      return { ...instruction, unit: { ...instruction.unit, tick } };
    }),
  );
}

async function advance(player: Player, frames: number): Promise<void> {
  const chunk = new Float32Array(2 * WATCHED_FRAMES);
  for (let left = frames; left > 0; left -= WATCHED_FRAMES) {
    player.fill(chunk.subarray(0, 2 * Math.min(left, WATCHED_FRAMES)));
    await setImmediate();
  }
}

/** The faults must be in the order of time, and `options` those of the render that met them. */
export async function traceRunaways(
  prepared: Prepared,
  faults: readonly Fault[],
  { engine, seed, controls, conduct, seconds, sweep }: RenderOptions,
): Promise<Map<Fault, UnitPlace>> {
  const { program, code, sends } = prepared;
  const places = new Map<Fault, UnitPlace>();
  const firsts = faults.filter((fault) => faults.find(({ instrument }) => instrument === fault.instrument) === fault);
  if (!firsts.length) return places;
  const { player } = new Rendering(program, { engine, seed, controls, conduct, seconds, sweep, prepared });
  let reached = 0;
  for (const fault of firsts.slice(0, MOST_TRACED)) {
    const end = Math.round(fault.seconds * SAMPLE_RATE) + BLOCK_FRAMES;
    const start = Math.max(end - WATCHED_FRAMES, 0);
    await advance(player, start - reached);
    reached = start;

    const own = code.findIndex((_, at) => instrumentName(program, at) === fault.instrument);
    const senders = new Set([own]);
    // The loop also visits what it adds, so it finds senders of senders.
    for (const each of senders) for (const send of sends.all) if (send.receiver === each) senders.add(send.instrument);
    const onRunaway = (place: UnitPlace, voice: number): void => {
      const canBeCause = place.instrument === own ? voice + 1 === fault.voice : senders.has(place.instrument);
      if (canBeCause && !places.has(fault)) places.set(fault, place);
    };
    const createEngine = () => createInterpreter({ ...prepared, code: watched(code, onRunaway) });
    const watcher = createPlayer(program, { seed, prepared, createEngine });
    watcher.restore(player.snapshot());
    await advance(watcher, end - start);
  }
  return places;
}
