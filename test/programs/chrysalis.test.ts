import { execFileSync } from "node:child_process";
import { pathToFileURL } from "node:url";
import { deflateRawSync } from "node:zlib";
import { expect, test } from "vitest";
import { createPlayer, stripNames, writeBytecode } from "../../src/index.ts";
import { loadFile } from "../../src/node/index.ts";
import { workspace } from "../support/command.ts";
import { randomSource } from "../support/random-program.ts";
import { firstDifference } from "../support/sound.ts";

const { program } = loadFile("programs/chrysalis.iasm");
const FRAMES = 30000;

function conducted(options) {
  const player = createPlayer(program, { seed: 9, ...options });
  player.setControl("tension", 0.7, { at: 1001, seconds: 0.05 });
  player.noteOn("line", "G4", { at: 7777 });
  player.mute("storm", true, { at: 15003 });
  player.setControl("tension", 1, { at: 20011 });
  return player;
}

function inBlocks(player, nextSize, frames = FRAMES) {
  const audio = new Float32Array(2 * frames);
  for (let done = 0; done < frames; ) done += player.render(audio.subarray(2 * done, 2 * (done + nextSize())));
  return audio;
}

const whole = inBlocks(conducted(), () => FRAMES);

test("it is at most 2,048 bytes, stripped and deflated", () => {
  expect(deflateRawSync(writeBytecode(stripNames(program))).length).toBeLessThanOrEqual(2048);
});

test("any size of block, and either engine, gives the same bytes with the same timed events", () => {
  const random = randomSource(1);
  for (const size of [() => 1, () => 128, () => 4096, () => random.within(1, 999)]) {
    expect(firstDifference(inBlocks(conducted(), size), whole)).toBe(-1);
  }
  expect(
    firstDifference(
      inBlocks(conducted({ engine: "interpreter" }), () => 500, 9000),
      whole.subarray(0, 18000),
    ),
  ).toBe(-1);
});

test("a snapshot goes on in a new process with the same bytes, and with the events that were waiting", () => {
  const player = conducted();
  inBlocks(player, () => 500, 12345);
  const { path } = workspace({ "piece.ibc": writeBytecode(stripNames(program)), saved: player.snapshot() });
  const script = `import { readFileSync } from "node:fs";
    import { createPlayer, readBytecode } from ${JSON.stringify(pathToFileURL("dist/lib/index.js"))};
    const player = createPlayer(readBytecode(readFileSync(process.argv[1])));
    player.restore(readFileSync(process.argv[2]));
    const audio = new Float32Array(${2 * (FRAMES - 12345)});
    player.render(audio);
    process.stdout.write(new Uint8Array(audio.buffer));`;
  const bytes = execFileSync(process.execPath, ["--input-type=module", "-e", script, path("piece.ibc"), path("saved")]);
  expect(firstDifference(new Float32Array(Uint8Array.from(bytes).buffer), whole.subarray(2 * 12345))).toBe(-1);
});
