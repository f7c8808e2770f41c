import { expect, test } from "vitest";
import { HIGHEST_HZ, LOWEST_HZ, mergeColumns, OVERVIEW_BANDS } from "../../src/analysis/overview.ts";
import { explainSilence } from "../../src/analysis/silence.ts";
import { assemble, Meter, Overview } from "../../src/index.ts";
import { verify } from "../../src/vm/program/verify.ts";

function sine(hertz, decibels, seconds, rate = 44100) {
  const amplitude = 10 ** (decibels / 20);
  return Float32Array.from(
    { length: 2 * seconds * rate },
    (_, index) => amplitude * Math.sin((2 * Math.PI * hertz * (index >> 1)) / rate),
  );
}

// The signals and results are those of EBU Tech 3341, cases 1 and 3, with shorter quiet parts.
test.each([44100, 48000])("a 1 kHz sine at -23 dBFS is -23 LUFS at %d Hz", (rate) => {
  const meter = new Meter(rate);
  meter.add(sine(1000, -23, 5, rate));
  expect(meter.loudness).toBeCloseTo(-23, 1);
  expect(meter.peak).toBeCloseTo(10 ** (-23 / 20), 3);
});

test("quiet passages are gated out", () => {
  const meter = new Meter();
  for (const part of [sine(1000, -36, 5), sine(1000, -23, 60), sine(1000, -36, 5)]) meter.add(part);
  expect(meter.loudness).toBeCloseTo(-23, 1);
});

test("the overview puts a tone at its frequency, level and time", () => {
  const overview = new Overview();
  for (const part of [new Float32Array(2 * 5 * 44100), sine(1000, -20, 5)]) overview.add(part);
  const at = (seconds) => mergeColumns([overview.columns[Math.floor((seconds * 44100) / overview.framesPerColumn)]]);
  const { bands, spectra } = at(5.1);
  const loudest = bands.indexOf(Math.max(...bands));
  expect((LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ) ** ((loudest + 0.5) / OVERVIEW_BANDS)) / 1000).toBeCloseTo(1, 1);
  expect(10 * Math.log10(bands[loudest] / spectra)).toBeCloseTo(-20, 0);
  expect(Math.max(...at(4.9).bands)).toBe(0);
});

test.each([
  ["loadnote \n speed", /no unit writes/],
  ["in.s \n out.s", /it is an effect/],
  ["noise \n aux", /only to aux buses/],
  ["noise \n outaux outgain=0", /only to aux buses/],
  ["noise gain=0 \n out", /check its gains/],
])("the silence of `%s` is explained", (body, reason) => {
  expect(explainSilence(verify(assemble(`.instrument a \n ${body} \n .end`).program).code)).toMatch(reason);
});
