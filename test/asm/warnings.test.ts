// Text that assembles but is seldom meant gets a warning at its line, and text that means it gets none.
import { expect, test } from "vitest";
import { assemble, disassemble } from "../../src/index.ts";

const voice = (body, more = "") => `.instrument a\n${body}\n.end\n${more}`;
const pair = (units) => voice(`analog\npan\n${units}\nout.s`);
const SOFT = ".pattern p C4 C4@50%\n.track a p";
const ROOM = ".instrument room\nin.s\nout.s\n.end";

/** `»` marks the line of each warning. */
const WARNED = [
  [voice("analog\n»out"), /only on the left/],
  [voice("analog\n»outaux auxgain=0"), /only on the left/],
  [pair("»svf\ngain.s"), /`svf` changes only the left/],
  [pair("adsr\n»mulp"), /`mulp` changes only the left/],
  [voice("analog.s\n»aux.s channel=aux2"), /nothing reads `aux2`/],
  [voice("analog.s\n»outaux.s"), /nothing reads `aux1`/],
  [voice("analog.s\nout.s", ROOM.replace("in.s", "»in.s")), /nothing writes to `aux1`/],
  [voice("adsr.s\nout.s", SOFT.replace(".track", "».track")), /no unit of `a` uses them/],
  [voice("w: lfo rate=1/4\n»send w.rate pop"), /keeps to the beat/],
  [pair("»gain.s gain=1"), /1 is 0.781% .*`100%`/],
  [pair("»delay.s pregain=1"), /`0dB`/],
  [pair("»gain.s gain=0.3%"), /rounds to 0% .*0.781%/],
  [pair("»gain.s gain=-39.5dB"), /rounds to -42.1dB .*-36.1dB/],
  [pair("»hold.s holdfreq=5Hz"), /rounds to 2.69Hz .*10.8Hz/],
  [voice("»oscillator.s transpose=7.4st\nout.s"), /rounds to \+7st .*\+8st/],
  [voice("»arpeggio subdivision=0.0001"), /rounds to 0/],
];

test.each(WARNED)("%j gets a warning", (marked, expected) => {
  const { warnings } = assemble(marked.replace("»", ""));
  expect(warnings.map(({ span }) => span.line)).toEqual([marked.split("»")[0].split("\n").length]);
  expect(`${warnings[0].message} ${warnings[0].hint}`).toMatch(expected);
});

test.each(WARNED)("the disassembly of %j gets none", (marked) => {
  expect(assemble(disassemble(assemble(marked.replace("»", "")).program)).warnings).toEqual([]);
});

test.each([
  voice("analog\nout\nnoise\naux channel=1"),
  voice("analog\nout", ".allow left_only"),
  pair("svf\nxch\nsvf cutoff=300Hz\nxch"),
  pair("addp\nsvf\npan"),
  pair("lfo\ngain gain=50%\npop"),
  voice("analog.s\noutaux.s auxgain=0"),
  voice("analog.s\noutaux.s", ROOM),
  ROOM,
  voice("adsr.s velocity=50%\nout.s", SOFT),
  voice("loadvelocity.s\nout.s", SOFT),
  pair("gain.s gain=0.8%\ngain.s gain=5%\nenvelope attack=1ms\npop"),
])("%j gets none", (text) => expect(assemble(text).warnings).toEqual([]));

test.each([
  [voice("dup"), /`push` copies/],
  [voice("SWAP.s"), /`xch` exchanges/],
  [voice("drop"), /`pop` drops/],
  [".allow left_onyl", /did you mean `left_only`/],
])("%j gets a hint", (text, hint) => expect(() => assemble(text)).toThrow(hint));
