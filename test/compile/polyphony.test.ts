// Voices that play in the same loops, envelopes that settle, and peaks that are taken afterwards.
import { expect, test } from "vitest";
import { sizeOf } from "../../src/compile/ir/ir.ts";
import { buildModule } from "../../src/compile/module.ts";
import { ALL_PASSES } from "../../src/compile/passes/selection.ts";
import { assemble, createPlayer } from "../../src/index.ts";
import { verify } from "../../src/vm/program/verify.ts";
import { randomSource } from "../support/random-program.ts";
import { firstDifference, peak } from "../support/sound.ts";

const ROWS = 24;
const FRAMES = 9000;

/** Each voice has a track of its own, on which notes come and go at random. */
function programOf(body, voices) {
  const random = randomSource(voices);
  const tracks = Array.from({ length: voices }, (_, voice) => {
    const cells = Array.from({ length: ROWS }, () => random.pick([random.within(50, 90), "-", "-", ".", ".", "."]));
    return `.pattern p${voice} ${cells.join(" ")}\n.track a p${voice}`;
  });
  const others = ".instrument b\ninlet: receive\npan\nout.s\nin.s\nout.s\n.end";
  const instrument = `.instrument a voices=${voices}\n${body.replaceAll(",", "\n")}\n.end`;
  return assemble([".bpm 1777", instrument, others, ...tracks].join("\n")).program;
}

/** The audio, and each voice's peak after each call. */
function play(program, engine, nextSize) {
  const [player, audio, peaks] = [createPlayer(program, { engine }), new Float32Array(2 * FRAMES), []];
  for (let start = 0, end = 0; start < audio.length; start = end) {
    end = start + 2 * nextSize();
    player.fill(audio.subarray(start, end));
    peaks.push(...player.runtime.voices.map((voice) => voice.peak[0]));
  }
  return { audio, peaks };
}

const ENVELOPE = "adsr attack=1ms decay=3ms sustain=60% release=2ms";
const VOICES = {
  "a fixed filter": `${ENVELOPE}, analog, svf, mulp, pan, out.s`,
  "a swept filter": `${ENVELOPE}, send tone.cutoff amount=20%, analog, tone: svf, mulp, pan, out.s`,
  "a filter that rings on": `${ENVELOPE}, analog, mulp, filter frequency=5kHz resonance=64, pan, outaux.s`,
  "two outputs": `${ENVELOPE}, analog, mulp, push, pan, out.s, onepole, pan, out.s`,
  noise: "envelope attack=1ms decay=2ms release=2ms, noise, mulp, pan, out.s",
  "a send that goes on in its sleep": `oscillator, send b.inlet.left, ${ENVELOPE}, mulp, pan, out.s`,
  "an echo": `${ENVELOPE}, analog, mulp, delay times=1ms feedback=20%, pan, out.s`,
  "no sleep": `.mode mono, ${ENVELOPE}, analog, mulp, pan, out.s`,
};

test.each(Object.keys(VOICES).flatMap((name) => [3, 13].map((voices) => [name, voices])))(
  "with %s, %i voices have the interpreter's samples and peaks",
  (name, voices) => {
    const program = programOf(VOICES[name], voices);
    const [alone, jammed] = [false, true].map((jamVoices) =>
      sizeOf(buildModule(verify(program), { passes: { ...ALL_PASSES, jamVoices } }).routines[0].body),
    );
    expect(jammed).toBeGreaterThan(1.5 * alone);
    const [expected, found] = ["interpreter", "wasm"].map((engine) => {
      const random = randomSource(1);
      return play(program, engine, () => random.pick([1, 2, 3, 64, random.within(1, 200)]));
    });
    expect(peak(expected.audio)).toBeGreaterThan(0.1);
    expect(firstDifference(found.audio, expected.audio)).toBe(-1);
    expect(firstDifference(found.peaks, expected.peaks)).toBe(-1);
  },
);

test("a settled envelope follows a control that moves its sustain", () => {
  const { program } = assemble(`.control x smoothing=1ms
    .instrument a
      control x
      send level.sustain amount=-30% pop
      level: ${ENVELOPE}
      send tone.cutoff amount=20%
      analog
      tone: svf
      mulp
      pan
      out.s
    .end`);
  const [expected, found] = ["interpreter", "wasm"].map((engine) => {
    const [player, audio] = [createPlayer(program, { engine }), new Float32Array(8000)];
    player.noteOn("a", 60);
    player.fill(audio.subarray(0, 4002));
    player.setControl("x", 1);
    player.fill(audio.subarray(4002));
    return audio;
  });
  expect(peak(expected.subarray(7000))).toBeLessThan(0.7 * peak(expected.subarray(3000, 4000)));
  expect(firstDifference(found, expected)).toBe(-1);
});
