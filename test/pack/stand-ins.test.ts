// Each second version that src/pack/js/stand-ins.ts lists, against the first.
import { describe, expect, test } from "vitest";
import { assemble, pack, render } from "../../src/index.ts";
import { operators } from "../../src/units/cocoon/operators.ts";
import { designUnits, largestError } from "../support/design-units.ts";
import { evaluate, playPacked, shareOff } from "../support/packed.ts";
import { peak } from "../support/sound.ts";
import { clicks, startsIn, TIMINGS } from "../support/timing.ts";

const instrument = (name, body) => `.instrument ${name} \n ${body.replaceAll(";", "\n")} \n .end`;
const song = (text) => assemble(`.bpm 900 \n ${text}`).program;
const NOTES = ".pattern notes A4 C5@50% . - E5 G4 . - \n .track a notes notes+3";
const TONE = "envelope attack=1ms; oscillator type=sine; mulp; out";

function expectClose(actual, expected) {
  expect(peak(expected)).toBeGreaterThan(0.01);
  expect(actual).toHaveLength(expected.length);
  expect(shareOff(actual, expected)).toBe(0);
}

test("pack writes a script that plays the song", async () => {
  const program = song(`${instrument("a", TONE)} \n ${NOTES}`);
  const { bytes, size } = await pack(program, { effort: 0 });
  expect(size).toBeLessThan(800);
  expectClose(evaluate(bytes), render(program));
});

const SONGS = {
  "sines, powers and truncated phases": instrument("a", TONE),
  "logarithms, and powers in doubles": instrument("a", "lfo rate=20Hz; send f.cutoff pop; analog; f: svf; out"),
  "a waveshaper at both ends of its amount": instrument(
    "a",
    `${TONE}; loadval value=64; distort drive=128; loadval value=128; distort drive=0; addp; out`,
  ),
  "sends from a sample oscillator without samples, and from what is added to it": instrument(
    "a",
    `oscillator.s type=sample; push; send.s tone.detune pop; lfo rate=9Hz; addp; send tone.color pop; tone: oscillator; pan; out.s`,
  ),
  "a sample oscillator without samples": instrument("a", `${TONE}; oscillator type=sample sample=9,9,9; out`),
  "the spacing of modulators": instrument("a", operators.example),
  "the search of a long curve": instrument(
    "a",
    `lfo rate=20Hz; curve points=${Array.from({ length: 20 }, (_, at) => `${at / 10 - 1}:${(at % 3) / 4}`)}; out`,
  ),
  "the sequencer with several voices": instrument("a voices=3", TONE),
  "the sequencer in mono mode": instrument("a mode=mono", `glide time=5ms; ${TONE}`),
  "the sequencer in legato mode, with a bend": instrument("a mode=legato", `lfo rate=20Hz; bend; ${TONE}`),
  "the sequencer at a changed speed": instrument("a", `loadval value=+25%; speed; ${TONE}`),
  "ports in other voices": `${instrument("b", "lfo rate=20Hz; send a.o.gain pop")}
    ${instrument("a voices=2", "o: oscillator gain=50%; out")}`,
  "noise beside an instrument that is left out": `${instrument("b", "envelope; noise; mulp; out")}
    ${instrument("a", "noise; out")}`,
  "a wandering control": `.control x wander=10ms \n ${instrument("a", "control x; out")}`,
};

describe.each([false, true])("unrolled: %s", (unroll) => {
  test.each(Object.entries(SONGS))("%s", (_, text) => {
    const program = song(`${text} \n ${NOTES}`);
    expectClose(playPacked(program, 1, { unroll }), render(program));
  });
});

test("a control glides to a new value as fast as it does in a Player", () => {
  const program = song(`.control x default=1 smoothing=50ms \n ${instrument("a", "control x; out")}`);
  const next = playPacked(program, 1);
  const heard = Float32Array.from([...next(640), ...next(3770, { x: 0.25 })]);
  const conduct = (player) => player.setControl("x", 0.25, { at: 640 });
  expectClose(heard, render(program, { seconds: 0.1, conduct }));
  expect(heard[2 * (640 + 1102)]).toBeCloseTo(0.625, 1);
  expect(heard.at(-2)).toBeCloseTo(0.25, 5);
});

test("a rendered bank is read as the engines read it", () => {
  const bank = song(`${instrument("a", "oscillator type=sine; pan panning=40; out.s")} \n ${NOTES}`);
  const text = `.bank "sound.wav" \n ${instrument("a", "sampler; out")} \n ${NOTES}`;
  const program = { ...song(text), bank: { program: bank } };
  expectClose(playPacked(program, 1), render(program));
});

test("a timeline has the rows, notes and sync values", () => {
  const program = song(`${instrument("a", `loadval value=+25%; sync; pop; ${TONE}`)} \n ${NOTES}`);
  const { timeline } = playPacked(program, 1, { timeline: true });
  // A row is 735 frames long.
  expect(timeline[0]).toEqual({ frame: 0, row: 0, notes: [69], syncs: [0.25] });
  expect(timeline[3]).toEqual({ frame: 768, row: 1, notes: [72], syncs: [0.25] });
  expect(timeline[9]).toMatchObject({ row: 3, notes: [0] });
});

test.each(Object.entries(TIMINGS))("the sequencer under %s starts each row on the engine's frame", (_, timing) => {
  const program = clicks(timing);
  expect(startsIn(playPacked(program, 1))).toEqual(startsIn(render(program)));
});

test.each([{}, TIMINGS["swing and a curve"]])("the beat and the tempo, with the timing %j and no track", (timing) => {
  const body = `now; send it.gain amount=10% pop; arpeggio subdivision=7.3; it: ${TONE}`;
  const program = {
    ...song(`.rows 32 \n .unit now -> y \n y = beat % 1 \n .end \n ${instrument("a", body)}`),
    ...timing,
  };
  expectClose(playPacked(program, 2), render(program));
});

test("a `.unit` with steps keeps every bit of its arithmetic", () => {
  const { text, expected } = designUnits.bytebeat;
  expect(largestError(playPacked(assemble(text).program, 3), expected)).toBe(0);
});
