import { expect, test } from "vitest";
import { ALL_PASSES } from "../../src/compile/passes/selection.ts";
import { compileWasm } from "../../src/compile/targets/wasm/engine.ts";
import { assemble, createPlayer } from "../../src/index.ts";
import { viewSlot } from "../../src/vm/machine/views.ts";
import { verify } from "../../src/vm/program/verify.ts";
import { between, firstDifference, peak, RATE, split } from "../support/sound.ts";

const [AWAKE, RINGING, STILL, SILENT] = [0, 1, 2, 3];
const SHORT = "attack=1ms decay=5ms sustain=50% release=5ms";

/** The first instrument plays two short notes, half a second apart. */
function programOf(body, others = "", cells = "A4 - . . . C5 - . . .") {
  return assemble(`.bpm 150 \n .instrument a \n ${body} \n .end \n ${others} \n .pattern p ${cells} \n .track a p`)
    .program;
}

function next(player, seconds) {
  const audio = new Float32Array(2 * Math.round(seconds * RATE));
  player.render(audio);
  return audio;
}

function depthOf({ runtime: { memory, image } }) {
  const [{ voice, base }] = image.layout.instruments;
  return viewSlot(memory, voice.sleepDepth, base)[0];
}

const TONE = `envelope ${SHORT} \n oscillator unison=2 detune=80 \n mulp`;
const HISS = ".instrument b \n noise gain=8 \n pan \n out.s \n .end";

test.each([
  ["a plain note", STILL, `${TONE} \n pan \n out.s`],
  ["a note on adsr", STILL, "adsr release=20ms \n analog \n mulp \n pan \n out.s"],
  ["a filter that has rung out", STILL, `${TONE} \n filter frequency=3kHz resonance=64 \n pan \n out.s`],
  ["a filter that still rings", RINGING, `${TONE} \n filter frequency=200Hz resonance=1 \n pan \n out.s`],
  ["an echo", STILL, `${TONE} \n delay times=130ms feedback=100 \n pan \n out.s`],
  [
    "an echo that has had no note",
    SILENT,
    `${TONE} \n delay times=130ms feedback=100 \n pan \n out.s`,
    "",
    ". . . . . C5 - . . .",
  ],
  ["noise that another instrument shares", STILL, `envelope ${SHORT} \n noise \n mulp \n pan \n out.s`, HISS],
  [
    "an oscillator that is sent elsewhere",
    STILL,
    `oscillator \n send b.inlet.left \n envelope ${SHORT} \n mulp \n pan \n out.s`,
    ".instrument b \n inlet: receive \n pan \n out.s \n .end",
  ],
  [
    "a drum that is held",
    STILL,
    "envelope decay=9ms sustain=0 \n oscillator \n mulp \n pan \n out.s",
    "",
    "A4 . . . . C5 . . . .",
  ],
  [
    "a held note whose sustain is moved",
    AWAKE,
    "lfo rate=1Hz phase=50% \n send e.sustain pop \n e: envelope decay=1ms sustain=0 \n clip \n oscillator \n mulp \n pan \n out.s",
    "",
    "A4 . . . . . . . . .",
  ],
  [
    "a held note on adsr whose sustain is moved",
    AWAKE,
    "lfo rate=1Hz phase=50% \n send e.sustain pop \n e: adsr attack=1ms decay=1ms sustain=0% \n oscillator \n mulp \n pan \n out.s",
    "",
    "A4 . . . . . . . . .",
  ],
  [
    "a chorus that has run empty",
    SILENT,
    `envelope decay=9ms sustain=0 \n oscillator \n mulp \n pan \n moddelay.s time=9ms \n out.s`,
  ],
  ["an arpeggiator", STILL, `arpeggio subdivision=0.8 gate=10% \n ${TONE} \n pan \n out.s`, "", ". . . . . . . . . ."],
])("%s sleeps as deeply as it can, and sounds the same", (_, depth, ...text) => {
  const [fast, defined] = ["wasm", "interpreter"].map((engine) => createPlayer(programOf(...text), { engine }));
  expect(firstDifference(next(fast, 0.48), next(defined, 0.48))).toBe(-1);
  expect(depthOf(fast)).toBe(depth);
  const woken = next(fast, 0.3);
  expect(firstDifference(woken, next(defined, 0.3))).toBe(-1);
  expect(peak(between(split(woken).left, 0.02))).toBeGreaterThan(0.05);
});

test.each([
  ["mono", `${TONE} \n pan \n out.s`],
  ["legato", `${TONE} \n filter frequency=3kHz resonance=64 \n pan \n out.s`],
])("a %s voice rests between notes, and its phases run on", (mode, body) => {
  const program = programOf(`.mode ${mode} \n ${body}`);
  const [awake, resting] = [false, true].map((sleep) =>
    compileWasm(verify(program), { passes: { ...ALL_PASSES, sleep } }),
  );
  expect(resting.length).toBeGreaterThan(awake.length);
  const [found, expected] = ["wasm", "interpreter"].map((engine) => next(createPlayer(program, { engine }), 0.8));
  expect(peak(between(split(expected).left, 0.45, 0.49))).toBe(0);
  expect(peak(between(split(expected).left, 0.5))).toBeGreaterThan(0.05);
  expect(firstDifference(found, expected)).toBe(-1);
});

test("a snapshot of a sounding voice wakes it, and one of a sleeping voice plays on the same in either engine", () => {
  const program = programOf(`${TONE} \n pan \n out.s`);
  const [player, interpreter] = ["wasm", "interpreter"].map((engine) => createPlayer(program, { engine }));
  next(player, 0.05);
  const sounding = player.snapshot();
  const [rest, asleep, secondNote] = [next(player, 0.3), player.snapshot(), next(player, 0.4)];
  expect(depthOf(player)).toBe(STILL);
  player.restore(sounding);
  expect(firstDifference(next(player, 0.3), rest)).toBe(-1);
  interpreter.restore(asleep);
  expect(firstDifference(next(interpreter, 0.4), secondNote)).toBe(-1);
});

test.each(["filter frequency=2kHz resonance=64", "svf", "onepole", "ladder"])(
  "no denormal is left in a rung-out %s",
  (unit) => {
    const player = createPlayer(programOf(`.mode mono \n ${TONE} \n ${unit} \n pan \n out.s`, "", "A4 -"));
    next(player, 0.2);
    next(player, 1);
    const [{ voice, base }] = player.runtime.image.layout.instruments;
    const [state] = player.runtime.image.layout.instruments[0].instructions[3].states;
    expect(viewSlot(player.runtime.memory, voice.states, base).some(Boolean)).toBe(true);
    const values = Object.values(state).flatMap((slot) => [...viewSlot(player.runtime.memory, slot, base)]);
    expect(new Set(values)).toEqual(new Set([0]));
  },
);
