import { expect, test } from "vitest";
import { assemble, createPlayer, disassemble, readBytecode, stripNames, writeBytecode } from "../../src/index.ts";
import { between, frequencyOf, peak, RATE, renderText, split } from "../support/sound.ts";

const showing = (options) => `.control x ${options} \n .instrument a \n control x \n out \n .end`;

test("a control starts at its default, and goes to a new value in a straight line over its smoothing", () => {
  const conduct = (player) => player.setControl("x", 1, { at: 6400 });
  const { left } = renderText(showing("default=0.2 smoothing=64000"), { seconds: 2, conduct });
  expect([0, 6399, 6400 + 31999, 6400 + 63999, 88199].map((frame) => left[frame])).toEqual(
    [0.2, 0.2, 0.6, 1, 1].map(Math.fround),
  );
});

test("with no smoothing it changes at its exact frame, and a value outside 0 to 1 is limited", () => {
  const { left } = renderText(showing("smoothing=0"), {
    seconds: 0.1,
    conduct: (player) => player.setControl("x", 7, { at: 1001 }),
  });
  expect([left.indexOf(1), peak(left)]).toEqual([1001, 1]);
});

test("a control wanders both ways, by its seed, until it is set, and again when it is released", () => {
  const conduct = (player) => {
    player.setControl("x", 0.5, { at: 4 * RATE, seconds: 0 });
    player.releaseControl("x", { at: 5 * RATE });
  };
  const [first, other] = [1, 2].map((seed) => renderText(showing("wander=100ms"), { seconds: 6, seed, conduct }).left);
  const free = between(first, 0, 4).toSorted();
  expect([free[0] < 0.1, free.at(-1) > 0.9]).toEqual([true, true]);
  expect(new Set(between(first, 4, 5))).toEqual(new Set([0.5]));
  expect(new Set(between(first, 5)).size).toBeGreaterThan(100);
  expect(other[RATE]).not.toBe(first[RATE]);
});

const FORM = `.control x \n .control y
  .instrument a
  tone: analog type=sine pedal transpose=+1st gain=25%
  out
  loadval value=0% \n key: quantise scale=prime \n aux channel=1
  .end
  .form x
    tone.transpose  0.2:-3st  0.6:+21st
    tone.gain       0:50%     1:100%
    a.key.semitone  0:-2      0.5:5
  .end
  .form y
    tone.gain relative 0:0%, 1:-25%
  .end`;

test.each([
  [{ x: 0, y: 0 }, 220, 0.5, -2],
  [{ x: 0.4, y: 0 }, 440, 0.7, -2],
  [{ x: 1, y: 1 }, 880, 0.75, 5],
])("at %j a form gives %d Hz, a level of %d and the key %d", (controls, hertz, level, key) => {
  const { left, right } = renderText(FORM, { controls, seconds: 0.3 });
  expect([frequencyOf(left), peak(left), 128 * right[0]]).toEqual([
    expect.closeTo(hertz, 2),
    expect.closeTo(level, 3),
    key,
  ]);
});

const CUES = `.control duck smoothing=1s
  .instrument horn \n envelope attack=0 sustain=128 release=0 \n loadvelocity \n mulp \n out \n control duck \n aux channel=1 \n .end
  .cue alarm
    play horn note=C3 length=300 after=100 velocity=50%
    set duck to=0.75 over=0 after=50
  .end`;

test("a cue plays and sets at its frames", () => {
  const { left, right } = renderText(CUES, { seconds: 0.1, conduct: (player) => player.cue("alarm", { at: 1000 }) });
  expect([left.indexOf(0.5), left.lastIndexOf(0.5), right.indexOf(0.75)]).toEqual([1100, 1399, 1050]);
});

test.each([FORM, CUES])("controls, forms and cues survive stripping and disassembly (%#)", (text) => {
  const bytes = writeBytecode(stripNames(assemble(text).program));
  expect(writeBytecode(assemble(disassemble(readBytecode(bytes))).program)).toEqual(bytes);
});

test.each([
  [".form tenson \n .end", /no control called `tenson`.*did you mean `tension`/s],
  [".form tension \n tone.gain 0:50% 2:0% \n .end", /2 is out of range for a position/],
  [".form tension \n tone.gain 1:50% 0:0% \n .end", /comes before the last/],
  [".form tension \n tone.gain 0:5Hz \n .end", /is a frequency/],
  [".form tension \n tone.type 0:saw \n .end", /is a setting/],
  [".form tension \n tone.gain \n .end", /a port and its points/],
  [".cue c \n plya a \n .end", /did you mean `play`/],
  [".cue c \n play b \n .end", /no instrument called `b`/],
  [".control tension", /already a control/],
])("`%s` is a mistake", (text, cause) => {
  expect(() => assemble(`.control tension \n .instrument a \n tone: analog \n out \n .end \n ${text}`)).toThrow(cause);
});

test("an unknown name gets an error that lists the known ones", () => {
  const player = createPlayer(assemble(FORM).program);
  expect(() => player.setControl("z", 1)).toThrow("there is no control `z`; the controls are: x, y");
  expect(() => player.setControl("x", Number.NaN)).toThrow(/must be a number/);
  expect(() => player.cue("go")).toThrow(/has no cues/);
  expect(() => player.noteOn("b", 60)).toThrow(/the instruments are: a/);
  const buffer = new Float32Array(200);
  player.render(buffer);
  expect(split(buffer).left.every(Number.isFinite)).toBe(true);
});
