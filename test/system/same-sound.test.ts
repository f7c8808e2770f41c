// It needs only Node, and is here for its length.
import { expect, test } from "vitest";
import { ALL_PASSES } from "../../src/compile/passes/selection.ts";
import { compileWasm, createWasmEngine } from "../../src/compile/targets/wasm/engine.ts";
import { createPlayer } from "../../src/index.ts";
import { units } from "../../src/units/registry.ts";
import { engineOfModule } from "../../src/vm/machine/engine.ts";
import { Player } from "../../src/vm/player/player.ts";
import { prepare } from "../../src/vm/player/prepare.ts";
import { verify } from "../../src/vm/program/verify.ts";
import { randomProgram, randomSource } from "../support/random-program.ts";
import { firstDifference, peak } from "../support/sound.ts";

const FRAMES = 1200;
const samples = Float32Array.from({ length: 3000 }, (_, index) => Math.sin(index * index));

function inBlocks(player, nextSize) {
  const audio = new Float32Array(2 * FRAMES);
  for (let done = 0; done < FRAMES; ) done += player.render(audio.subarray(2 * done, 2 * (done + nextSize())));
  return audio;
}

test.each(["wasm", "interpreter"])("on %s, a render does not depend on the block size", (engine) => {
  for (let seed = 0; seed < units.length; seed += engine === "wasm" ? 1 : 4) {
    const random = randomSource(seed);
    const [whole, ...others] = [() => FRAMES, () => 1, () => random.within(1, 700)].map((nextSize) =>
      Buffer.from(inBlocks(createPlayer(randomProgram(seed), { engine, samples }), nextSize).buffer),
    );
    for (const other of others) expect(other.equals(whole), `seed ${seed}`).toBe(true);
  }
});

test("turning any pass off changes the code and not the sound", () => {
  const changed = Object.fromEntries(Object.keys(ALL_PASSES).map((pass) => [pass, 0]));
  for (let seed = 0; seed < units.length; seed++) {
    const prepared = prepare(verify(randomProgram(seed)), createWasmEngine, { samples });
    const playWith = (passes) => {
      const binary = compileWasm(prepared, { passes });
      const player = new Player(prepared, () => engineOfModule(new WebAssembly.Module(binary)));
      return { binary, audio: inBlocks(player, () => FRAMES) };
    };
    const on = playWith(ALL_PASSES);
    for (const pass of Object.keys(ALL_PASSES)) {
      const off = playWith({ ...ALL_PASSES, [pass]: false });
      if (firstDifference(on.binary, off.binary) >= 0) changed[pass]++;
      if (peak(off.audio) < 1e6) expect(firstDifference(on.audio, off.audio), `${pass}, seed ${seed}`).toBe(-1);
    }
  }
  for (const [pass, count] of Object.entries(changed)) expect(count, pass).toBeGreaterThan(5);
});
