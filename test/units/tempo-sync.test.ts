// LFOs, arpeggios and delays against the song's time, and notes against the tempo that the text gives.
import { expect, test } from "vitest";
import { assemble, createPlayer, render, writeBytecode } from "../../src/index.ts";
import { playPacked, shareOff } from "../support/packed.ts";
import { expectRoundTrip } from "../support/round-trip.ts";
import { firstDifference, IMPULSE, split } from "../support/sound.ts";
import { exactStart, fill, startsIn, TIMINGS } from "../support/timing.ts";

function build(text) {
  const { program } = assemble(text);
  expectRoundTrip(program);
  return program;
}

function textOf({ swing, tempo }) {
  const curve = tempo?.map(({ row, bpm }) => `${row}rows:${bpm}`).join(" ");
  return `.bpm 777\n${swing ? `.swing ${swing}` : ""}\n${curve ? `.automation\nbpm ${curve}\n.end` : ""}\n`;
}

/** The score clicks on the left, and an arpeggio on the right. */
const clicks = (arpeggio, rows) => `.instrument score\n${IMPULSE}\nout\n.end
.instrument arp\narpeggio ${arpeggio}\n${IMPULSE}\naux channel=1\n.end
.pattern p x\n.track score p*${rows}\n`;

test.each(Object.entries(TIMINGS))("under %s, notes and arpeggios start within a frame of the formula", (_, timing) => {
  const program = build(textOf(timing) + clicks("subdivision=4", 32));
  for (const audio of [render(program), playPacked(program, 1)]) {
    const { left, right } = split(audio);
    expect(startsIn(left)).toHaveLength(32);
    expect(startsIn(right)).toEqual(startsIn(left));
    for (const [row, frame] of startsIn(left).entries())
      expect(Math.abs(frame - exactStart(timing, row))).toBeLessThan(0.51);
  }
});

test.each([
  ["1", 8],
  ["4/3", 6],
  ["1/3", 24],
])("an hour into the song, subdivision=%s is still on every %ith row", (subdivision, rows) => {
  const player = createPlayer(
    assemble(`.bpm 174\n.rowsperbeat 8\n${clicks(`subdivision=${subdivision}`, 84000)}`).program,
  );
  player.seek(83520);
  const { left, right } = split(fill(player, 1900 * 48));
  expect(startsIn(right)).toEqual(startsIn(left).filter((_, row) => row % rows === 0));
});

test("an arpeggio follows `speed`", () => {
  const speed = ".instrument s\nlfo rate=9Hz\nspeed\n.end\n.bpm 900\n.swing 70%\n";
  const { left, right } = split(render(build(speed + clicks("subdivision=2", 64))));
  expect(startsIn(right)).toEqual(startsIn(left).filter((_, row) => row % 2 === 0));
});

const WANDERING = `${textOf(TIMINGS["swing and a curve"])}.rows 32
.instrument arp\nsteps: arpeggio random chance=70% subdivision=4 accents=50% gate=100%\nloadnote\nadsr attack=0 release=0 sustain=100% velocity=100%\nmulp\nout\n.end
.instrument wave\nlfo rate=3/16 type=triangle\naux channel=1\n.end
.automation\nsteps.figure 0:down 1bar:threes\n.end`;

test("an arpeggio and an LFO are the same after a seek or a loop, on every engine", () => {
  const program = build(WANDERING.replace("70%", "100%"));
  const whole = render(program, { engine: "interpreter" });
  const [start, end] = [9, 22].map((row) => Math.round(exactStart(TIMINGS["swing and a curve"], row)));
  const player = createPlayer(program);
  fill(player, 777);
  player.loop(9, 22);
  player.seek(9);
  for (let pass = 0; pass < 2; pass++) {
    expect(firstDifference(fill(player, end - start), whole.subarray(2 * start, 2 * end))).toBe(-1);
  }
  expect(shareOff(playPacked(build(WANDERING), 2), render(build(WANDERING)))).toBe(0);
});

test("a loop of one step plays it each time", () => {
  const player = createPlayer(build(`.bpm 1500\n${clicks("subdivision=1", 16)}`));
  player.loop(0, 4);
  expect(startsIn(split(fill(player, 441 * 12)).right)).toEqual([0, 1764, 3528]);
});

test.each([
  ["1/4", 1],
  ["1/1", 4],
  ["1/12", 1 / 3],
  ["2bars", 6],
  ["1beat+1/8", 1.5],
])("an LFO at rate=%s has a cycle of %d beats, and no note restarts it", (rate, beats) => {
  const lfo = `.instrument a\nlfo rate=${rate}\nout\n.end\n.pattern p x\n.track a p*32`;
  const { left } = split(render(build(`.bpm 1500\n.meter 3\n${lfo}`)));
  expect(
    left.findIndex((sample, frame) => Math.abs(sample - Math.sin((2 * Math.PI * frame) / 1764 / beats)) > 1e-4),
  ).toBe(-1);
});

test("a time that the slowest tempo takes out of reach gets a warning", () => {
  const { warnings } = assemble(
    ".instrument a\nnoise.s\ndelay.s times=1/4\nout.s\n.end\n.automation\nbpm 0:120 1bar:30\n.end",
  );
  expect(warnings.map(({ message }) => message)).toEqual(["at 30 beats a minute, `1/4` is more than `times` can be"]);
});

test("a form moves an arpeggio's figure, which plays as the pattern of that name", () => {
  const arpeggio = (words) =>
    `.bpm 3000\n.control c\n.instrument a\ns: arpeggio length=9 ${words}\nloadnote\nout\n.end\n`;
  const formed = build(`${arpeggio("pattern=3,1")}.form c\ns.figure 0:written 0.3:threes 0.6:stairs\n.end`);
  for (const [c, pattern] of [
    [0, "3,1"],
    [0.4, "threes"],
    [1, "stairs"],
  ]) {
    const expected = render(build(arpeggio(`pattern=${pattern}`)), { seconds: 0.2 });
    expect(firstDifference(render(formed, { seconds: 0.2, controls: { c } }), expected)).toBe(-1);
  }
});

test.each([
  ".rows 8\n.instrument a\narpeggio\nlfo rate=128/2\ndelay times=1/4\nout\n.end",
  clicks("tempo=90", 4),
  clicks("synced=0", 4),
  clicks("chance=0", 4),
  clicks("\nlfo\nsend s.subdivision pop", 4).replace("arpeggio", "s: arpeggio"),
])("%j uses nothing new, and is still version 1", (text) => expect(writeBytecode(build(text))[4]).toBe(1));
