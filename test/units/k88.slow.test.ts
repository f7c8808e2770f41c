import { expect, test } from "vitest";
import { withC3 } from "../support/pure-bank.ts";
import { between, centsFromScale, pitchOf, SCALES, strongestHertz } from "../support/sound.ts";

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
