// Random programs with random units, played for longer while their control moves and their notes bend.
import { expect, test } from "vitest";
import { render } from "../../src/index.ts";
import { unitsByName } from "../../src/units/registry.ts";
import { hostSource, playerBytes } from "../support/exported.ts";
import { compile, floatsOf, runQuietly, WARNINGS } from "../support/native.ts";
import { playPacked, shareOff } from "../support/packed.ts";
import { randomProgram, randomSource } from "../support/random-program.ts";
import { randomUnits } from "../support/random-unit.ts";
import { firstDifference, peak } from "../support/sound.ts";

const COUNT = 12;
/** The score then lasts 0.4 seconds. */
const REPEATS = 8;
const samples = Float32Array.from({ length: 2400 }, (_, index) => Math.sin(index / 20));
const ownUnits = randomUnits(2 * COUNT, 2000, { takesAnyInput: true });

/** The control wanders, and a `bend` unit bends, so both move even in a packed player, which has no host to do it. */
const programs = Array.from({ length: COUNT }, (_, index) => {
  const extras = [...ownUnits.slice(2 * index, 2 * index + 2), unitsByName.get("control"), unitsByName.get("bend")];
  return randomProgram(1000 + 5 * index, { extras, repeats: REPEATS });
});

/** The host's calls over about half a second, as `playerBytes` takes them. The score loops. */
function performanceOf({ seed, instruments }) {
  const { within, fraction, pick } = randomSource(seed);
  const instrument = () => within(0, instruments.length - 1);
  const events = [
    () => ["bend", instrument(), 4 * fraction() - 2],
    () => ["set_control", 0, fraction()],
    () => ["move_control", 0, fraction(), pick([0, 0.05])],
    () => ["release_control", 0],
    () => ["note_on", instrument(), within(40, 90), fraction()],
    () => ["note_off", instrument(), -1],
  ];
  return [["loop", 1], ...Array.from({ length: 24 }, () => [pick(events)(), ["render", within(1, 2000)]]).flat()];
}

/** Sointu's units can blow up, and the engines need not agree on what follows. */
function unlessUnstable(play) {
  let hasFaulted = false;
  const audio = play({ samples, engine: "interpreter", onFault: () => (hasFaulted = true) });
  return hasFaulted || peak(audio) > 1e6 ? undefined : audio;
}

test("WebAssembly and C give the interpreter's bytes", () => {
  let compared = 0;
  for (const program of programs) {
    const { seed } = program;
    const calls = performanceOf(program);
    const defined = unlessUnstable((options) => floatsOf(playerBytes(program, seed, calls, options)));
    if (!defined) continue;
    compared++;
    const fast = playerBytes(program, seed, calls, { samples });
    expect(firstDifference(floatsOf(fast), defined), `WebAssembly, seed ${seed}`).toBe(-1);
    const native = runQuietly(compile(hostSource(program, seed, calls, { samples }), ["-std=c99", ...WARNINGS]), []);
    expect(firstDifference(floatsOf(native), defined), `C, seed ${seed}`).toBe(-1);
  }
  expect(compared).toBeGreaterThan(0.7 * COUNT);
});

test("packed players, plain and unrolled, are close", () => {
  const differing = [];
  let compared = 0;
  for (const program of programs) {
    // The test above holds WebAssembly to the interpreter, which is far slower.
    const expected = unlessUnstable((options) => render(program, { ...options, engine: "wasm" }));
    const nudge = (player) => program.instruments.map((_, index) => player.bend(index, 1e-5));
    // If a change of a part in a million alters the sound, no other arithmetic can follow it.
    if (!expected || shareOff(render(program, { samples, conduct: nudge }), expected) > 0.002) continue;
    compared++;
    for (const unroll of [false, true]) {
      const off = shareOff(playPacked(program, program.seed, { samples, unroll }), expected, 0.01);
      if (off > 0.01) differing.push({ seed: program.seed, unroll, off });
    }
  }
  expect(differing).toEqual([]);
  expect(compared).toBeGreaterThan(0.5 * COUNT);
});
