import { expect, test } from "vitest";
import { assemble, disassemble, writeBytecode } from "../../src/index.ts";
import { amplitudeAt, between, cents, decibels, frequencyOf, play, rms, wrap } from "../support/sound.ts";

const sent = (amount, port, receiver) =>
  `loadval \n send it.${port} amount=${amount} pop \n ${receiver} \n pan \n out.s`;

test.each([
  ["24st", "analog type=sine", 2400],
  ["-7st", "analog type=sine", -700],
  ["30ct", "analog type=sine", 30],
  ["1oct", "oscillator", 1200],
  ["+7st", "oscillator transpose=-12st", -500],
])("amount=%s moves the pitch of %s by that much", (amount, unit, expected) => {
  const body = sent(amount, "transpose", `it: ${unit}`);
  expect(cents(frequencyOf(play(body).left), 440)).toBeCloseTo(expected, 0);
  const { program } = assemble(wrap(body));
  expect(writeBytecode(assemble(disassemble(program)).program)).toEqual(writeBytecode(program));
});

test.each([
  ["2oct", "svf cutoff=110Hz", "cutoff", "svf cutoff=440Hz"],
  ["+330Hz", "svf cutoff=110Hz", "cutoff", "svf cutoff=440Hz"],
  ["2oct", "filter frequency=16", "frequency", "filter frequency=32"],
])("amount=%s on %s is as if it were written there", (amount, unit, port, written) => {
  const level = (body) => decibels(amplitudeAt(between(play(body, { seconds: 0.3 }).left, 0.1), 440));
  expect(level(sent(amount, port, `oscillator \n it: ${unit}`))).toBeCloseTo(
    level(`oscillator \n ${written} \n pan \n out.s`),
    1,
  );
});

test("an amount in decibels moves a level", () => {
  const level = (amount) => decibels(rms(play(sent(amount, "gain", "it: oscillator gain=64")).left));
  expect(level("-9dB") - level("64")).toBeCloseTo(-9, 3);
});

test("an amount that fits its byte needs no new bytecode", () => {
  const versionOf = (amount) => writeBytecode(assemble(wrap(sent(amount, "transpose", "it: analog"))).program)[4];
  expect(["24st", "7st"].map(versionOf)).toEqual([1, 2]);
});

test.each([
  ["2oct", "gain", "`2oct` is an interval, which does not measure `gain`"],
  ["+20dB", "gain", "`+20dB` would move `gain` out of its range"],
  ["5Hz", "frequency", "`5Hz` is a frequency, which does not measure `frequency`"],
])("amount=%s on %s is explained", (amount, port, message) => {
  expect(() => assemble(wrap(sent(amount, port, "it: oscillator")))).toThrow(message);
});

test("an interval can be a ratio of frequencies", () => {
  expect(cents(frequencyOf(play("analog type=sine transpose=3.5x \n out").left), 3.5 * 440)).toBeCloseTo(0, 0);
});
