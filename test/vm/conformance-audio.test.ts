// The stored audio of the conformance suite, on the default engine. test/system/conformance.test.ts tries every engine.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { decodeSamples, readBytecode } from "../../src/index.ts";
import { readCases, SAMPLES_FILE } from "../../src/node/conformance/cases.ts";
import { compareSamples, readAudio } from "../../tools/compare/samples.ts";
import { playCase, SUITE } from "../../tools/conformance/files.ts";

const samples = decodeSamples(readFileSync(`${SUITE}/${SAMPLES_FILE}`));
/** Half a step of the stored 16 bits. */
const ROUNDING = { tolerance: 1.001 * 2 ** -16, misses: 0 };

test.each(readCases(SUITE).filter(({ mustBeRefused }) => !mustBeRefused))(
  "$name sounds as stored",
  ({ stem, cues }) => {
    const { audio } = playCase(readBytecode(readFileSync(`${stem}.ibc`)), cues, { samples });
    const { ok, text } = compareSamples(audio, readAudio(`${stem}.wav`), ROUNDING);
    expect(ok, text).toBe(true);
  },
);
