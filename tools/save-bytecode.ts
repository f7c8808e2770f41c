// Saves V8's bytecode for the built command. V8 makes it only for functions that have run, so two short renders come first.
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { BUNDLE, loadBundle } from "../src/cli/launch.ts";

const SOINTU_SONG = `bpm: 100
rowsperbeat: 4
score:
  rowsperpattern: 16
  length: 1
  tracks:
    - { numvoices: 2, order: [0], patterns: [[64, 1, 0, 67]] }
patch:
  - numvoices: 2
    units:
      - { type: envelope, parameters: { stereo: 1, attack: 32, release: 64, sustain: 64, gain: 64 } }
      - { type: send, parameters: { amount: 80, port: 1, target: 1 } }
      - { type: oscillator, id: 1, parameters: { stereo: 1, transpose: 64, color: 128, shape: 64, gain: 64, unison: 3 } }
      - { type: mulp, parameters: { stereo: 1 } }
      - { type: delay, parameters: { stereo: 1, dry: 128 }, varargs: [1116, 1188] }
      - { type: out, parameters: { stereo: 1, gain: 128 } }
`;

const folder = pathToFileURL("dist/bin/");
const { script, run } = loadBundle(folder);
const scratch = mkdtempSync(join(tmpdir(), "instar-build-"));
writeFileSync(join(scratch, "song.yml"), SOINTU_SONG);
for (const input of [join(scratch, "song.yml"), "programs/first-light.iasm"]) {
  process.argv.splice(2, Number.POSITIVE_INFINITY, "render", input, "--seconds=5", "-o", join(scratch, "out.wav"));
  run();
  await once(process, "beforeExit");
}
rmSync(scratch, { recursive: true });
writeFileSync(new URL(BUNDLE.bytecode, folder), script.createCachedData());
