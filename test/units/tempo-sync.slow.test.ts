import { expect, test } from "vitest";
import { assemble, Rendering, render } from "../../src/index.ts";
import { playPacked } from "../support/packed.ts";
import { expectRoundTrip } from "../support/round-trip.ts";
import { IMPULSE, split } from "../support/sound.ts";
import { exactStart } from "../support/timing.ts";

test("for a whole hour, an arpeggio plays on the same frames as the score", () => {
  const beats = 174 * 61;
  const { program } = assemble(`.bpm 174 \n .rowsperbeat 8
    .instrument score \n ${IMPULSE} \n out \n .end
    .instrument arp \n arpeggio subdivision=1 \n ${IMPULSE} \n aux channel=1 \n .end
    .pattern beat x .*7 \n .track score beat*${beats}`);
  let [clicks, mismatches] = [0, 0];
  for (const chunk of new Rendering(program)) {
    for (let at = 0; at < chunk.length; at += 2) {
      if (chunk[at] > 0.5) clicks++;
      if (chunk[at] !== chunk[at + 1]) mismatches++;
    }
  }
  expect({ clicks, mismatches }).toEqual({ clicks: beats, mismatches: 0 });
});

test.each([
  ["delay times=1/8,3/16 feedback=0 pregain=0dB dry=0\nout", [0.5, 0.75]],
  ["echo time=1/8 feedback=0 tone=20kHz\nout.s", [0.5]],
])("%j follows the tempo", (unit, beats) => {
  const tempo = ".automation\nbpm 0:600 1bar:600 1bar:300 2bars:300 3bars:900\n.end";
  const { program } =
    assemble(`.instrument a\n${IMPULSE}\nout\n.end\n.instrument b\nin channel=master\npush\naux channel=aux2\n${unit}\n.end
    .pattern p x .*15\n.track a p*2 .*16 p\n${tempo}`);
  expectRoundTrip(program);
  const expected = [
    [0, 600],
    [16, 300],
    [48, 900],
  ].flatMap(([row, bpm]) => beats.map((count) => exactStart(program, row) + (count * 60 * 44100) / bpm));
  for (const audio of [render(program), playPacked(program, 1)]) {
    const { left } = split(audio);
    const echoes = [...left.keys()].filter(
      (at) => left[at] > 0.2 && left[at] > left[at - 1] && left[at] >= left[at + 1],
    );
    expect(echoes).toHaveLength(expected.length);
    for (const [index, frame] of echoes.entries()) expect(Math.abs(frame - expected[index])).toBeLessThan(2);
  }
});
