import { expect, test } from "vitest";
import { render } from "../../src/index.ts";
import { loadFile } from "../../src/node/index.ts";
import { withC3 } from "../support/pure-bank.ts";
import {
  averageSpectrum,
  between,
  centsFromScale,
  peak,
  pitchOf,
  RATE,
  renderText,
  rms,
  SCALES,
  split,
  strongestHertz,
} from "../support/sound.ts";

test.each([1, 3, 5, 7])(
  "with scale %d, every swarm note is within 10 cents of the scale, and inside its range",
  (scale) => {
    const { left } = withC3(`swarm voices=1 rate=1Hz vibrato=0ct scale=${scale} lowest=C#4 highest=Ab5 \n out`, 60);
    // The strongest line of each note's spectrum, to 3 cents.
    const pitches = Array.from({ length: 60 }, (_, note) => pitchOf(strongestHertz(between(left, note, note + 1))));
    for (const pitch of pitches) expect(centsFromScale(pitch, SCALES[scale - 1])).toBeLessThan(10);
    const allowed = Array.from({ length: 20 }, (_, index) => index + 1).filter(
      (pitch) => !centsFromScale(pitch, SCALES[scale - 1]),
    );
    expect(new Set(pitches.map(Math.round))).toEqual(new Set(allowed));
  },
);

/** The share of the power on each pitch class, from C. */
function pitchClasses(signal) {
  const spectrum = averageSpectrum(signal, 16384);
  const shares = new Array(12).fill(0);
  for (let bin = 20; bin < spectrum.length; bin++) {
    shares[(Math.round(pitchOf((bin * RATE) / 16384)) + 120) % 12] += spectrum[bin];
  }
  const total = shares.reduce((a, b) => a + b);
  return shares.map((share) => share / total);
}

function onVariedBank(line, options) {
  return renderText(`.include "cocoon" \n .bank "varied-bank" \n .instrument a \n ${line} \n out.s \n .end`, options)
    .left;
}

test.each([1, 2, 3])("on the varied bank, with seed %d, no pitch class has a quarter of Orchestra's power", (seed) => {
  expect(Math.max(...pitchClasses(onVariedBank("k88_orchestra", { seconds: 30, seed })))).toBeLessThan(0.25);
});

test.each(["0%", "12%", "20%"])("at %s of the varied bank, Swarm is in tune", (offset) => {
  const [c, , , , e, , , g] = pitchClasses(onVariedBank(`k88_swarm scale=prime offset=${offset}`, { seconds: 8 }));
  // A tone's first six harmonics are on these.
  expect(c + e + g).toBeGreaterThan(0.9);
});

test("the varied bank has no gap, stays below full scale, and its ends meet in silence", () => {
  const { left } = split(render(loadFile("programs/lib/varied-bank.iasm").program));
  for (let second = 0; second < 45; second++) expect(rms(between(left, second, second + 1))).toBeGreaterThan(0.04);
  expect(peak(left)).toBeLessThan(1);
  expect(Math.abs(left[0]) + Math.abs(left.at(-1))).toBeLessThan(0.001);
});
