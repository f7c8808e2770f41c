// SoX writes each kind of WAV file, and its own reading is the reference.
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { decodeWav } from "../../src/index.ts";
import { workspace } from "../support/command.ts";
import { peak } from "../support/sound.ts";

const ENCODINGS = [
  "-e ima-adpcm",
  "-e ms-adpcm",
  "-e a-law",
  "-e mu-law",
  "-e unsigned -b 8",
  "-b 24",
  "-b 32",
  "-B -b 16",
  "-e float -b 64",
];

test.each(ENCODINGS.flatMap((encoding) => [1, 2].map((channels) => [encoding, channels])))(
  "a file of `%s` in %d channels is read as SoX reads it",
  (encoding, channels) => {
    const { path, read } = workspace({});
    const sox = (line) => execFileSync("sox", ["-R", "-V1", ...line.split(" ")], { cwd: path(".") });
    sox(`-r 44100 -c ${channels} -n ${encoding} in.wav synth 0.3 square 50-4000 whitenoise fade t 0.2`);
    sox("in.wav -e float -b 32 -L out.raw");
    const theirs = new Float32Array(Uint8Array.from(read("out.raw")).buffer);
    const ours = decodeWav(read("in.wav"));
    expect(ours).toHaveLength(theirs.length / channels);
    expect(peak(ours)).toBeGreaterThan(0.5);
    const mean = (frame) => (theirs[frame * channels] + theirs[frame * channels + channels - 1]) / 2;
    expect(peak(ours.map((sample, frame) => sample - mean(frame)))).toBeLessThan(1e-6);
  },
);
