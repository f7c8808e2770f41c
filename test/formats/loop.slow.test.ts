import { expect, test } from "vitest";
import { assemble, encodeWav, render } from "../../src/index.ts";
import { workspace } from "../support/command.ts";
import { midiFile, off, on, SINES, signature } from "../support/midi.ts";
import { between, decibels, peak, RATE, renderText, rms, sharpestBend, split } from "../support/sound.ts";

const PLUCK = "envelope attack=5ms decay=150ms sustain=0 \n oscillator gain=-12dB \n mulp";
const echoing = (times, more = "") => `.bpm 300
  .instrument a voices=2 \n ${PLUCK} \n pan \n aux.s \n .end
  .instrument echo \n ${more} \n in.s \n delay.s times=170ms,230ms feedback=110 damp=0 \n out.s \n .end
  .pattern p C4 . . - E4 . . - G4 . \n .track a p*${times}`;
const DRONE = ".instrument drone \n analog type=sine pedal gain=20% \n pan \n out.s \n .end";

/** The sharpest corner where the end meets the start, over the sharpest elsewhere. */
function seamRatio(signal) {
  const joint = Float32Array.from([...signal.subarray(-20), ...signal.subarray(0, 20)]);
  return sharpestBend(joint) / sharpestBend(signal);
}

test("a loop is what a long run of repeats settles to, though its tail goes round many times", () => {
  const { left } = renderText(echoing(1), { loop: true });
  const settled = renderText(echoing(40)).left.subarray(-left.length);
  expect(left).toHaveLength(RATE / 2);
  expect(peak(left.map((sample, frame) => sample - settled[frame]))).toBeLessThan(1e-4);
});

test.each([
  ["at another rate", echoing(1), { rate: 48_000 }],
  ["under `speed`", echoing(1, "loadval value=+10% \n speed"), {}],
  ["with a drone", `${echoing(1)} \n ${DRONE}`, {}],
  ["that is endless", DRONE, { seconds: 0.5 }],
  ["that cuts a score short", echoing(3), { seconds: 0.63 }],
])("a loop %s keeps its length and has no seam", (_, text, options) => {
  const [plain, looped] = [false, true].map((loop) => renderText(text, { ...options, loop }).left);
  expect(looped.length).toBe(plain.length);
  expect(seamRatio(plain)).toBeGreaterThan(3);
  expect(seamRatio(looped)).toBeLessThan(1.01);
});

test("noise keeps its level through the crossfade, and a note over it keeps its attack", () => {
  const hiss = ".instrument hiss \n noise gain=-30dB \n pan \n out.s \n .end";
  const text = `${hiss} \n .instrument a \n ${PLUCK} \n pan \n out.s \n .end \n .pattern p C4 .*15 \n .track a p`;
  const [plain, looped] = [false, true].map((loop) => renderText(text, { loop }).left);
  for (const from of [0, 0.2, 0.45, 0.8]) {
    const [before, after] = [plain, looped].map((signal) => rms(between(signal, from, from + 0.1)));
    expect(Math.abs(decibels(after / before))).toBeLessThan(0.5);
  }
});

test("the command marks the loop, in a file, a stem and a stream", () => {
  const text = echoing(1, "loadval value=+10% \n speed");
  const { run, read } = workspace({ "a.iasm": text });
  const { bytes } = run("render", "a.iasm", "--loop", "--pcm16", "-o", "-", "--stems", "stems");
  const audio = render(assemble(text).program, { loop: true });
  for (const file of [bytes, read("stems/a.wav")]) {
    expect(file.equals(encodeWav(audio, { pcm16: true, loop: true }))).toBe(true);
  }
  const chunk = bytes.subarray(44 + bytes.readUInt32LE(40));
  const fields = Array.from({ length: 16 }, (_, index) => chunk.readUInt32LE(4 + 4 * index));
  expect([bytes.readUInt32LE(4), chunk.toString("latin1", 0, 4)]).toEqual([bytes.length - 8, "smpl"]);
  expect(fields).toEqual([60, 0, 0, 22_676, 60, 0, 0, 0, 1, 0, 0, 0, 0, split(audio).left.length - 1, 0, 0]);
});

test("a MIDI file loops at the end of its last bar", () => {
  const { run } = workspace({ "a.iasm": SINES, "a.mid": midiFile([[signature(3, 4), on(60), 1700, off(60)]]) });
  expect(run("render", "a.iasm", "--midi", "a.mid", "--loop", "-o", "a.wav").stderr).toContain("length 3.00 s");
});
