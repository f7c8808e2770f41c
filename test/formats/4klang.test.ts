import fc from "fast-check";
import { writeMidi } from "midi-file";
import { describe, expect, test } from "vitest";
import { arrange, InputError, import4klang, load, perform, readMidi, render, toScore } from "../../src/index.ts";
import { between, frequencyOf, peak, pitchOf, RATE, split } from "../support/sound.ts";

const [SET, ADD, MULTIPLY, POP] = [0, 16, 32, 64];
const OWN = 255;
const envelope = (release = 0) => [1, 0, 0, 128, release, 128];
const oscillator = ({ transpose = 64, detune = 64, gate = 0, color = 128, shape = 64, flags = 1 } = {}) => [
  2,
  transpose,
  detune,
  0,
  gate,
  color,
  shape,
  128,
  flags,
];
const delay = ({ rate = 0, depth = 0, time, sync = 0 }) => [5, 128, 0, 0, 0, rate, depth, 0, 0, time, sync, 0, 0];
const [pop, mulp, push] = [1, 3, 4].map((operation) => [6, operation]);
const store = (flags, slot, port, { amount = 128, list = OWN } = {}) => [7, amount, flags | POP, list, slot, port];
const constant = (value) => [11, 64 + 64 * value];
const out = [9, 128, 0];
const MIXER = [[10, 0], out];

function listBytes(slots, version) {
  const bytes = new Uint8Array(1024);
  for (const [index, slot] of slots.entries()) bytes.set(slot, index * (version < 14 ? 32 : 16));
  return bytes;
}

function instrument(slots, version = 14) {
  return Buffer.concat([Buffer.from(`4k${version}lead`.padEnd(68, "\0")), listBytes(slots, version)]);
}

function patch(lists, { polyphony = 1, global = MIXER } = {}) {
  const all = [...Array.from({ length: 16 }, (_, index) => lists[index] ?? []), global];
  return Buffer.concat([
    Buffer.from("4k14"),
    Uint8Array.of(polyphony, 0, 0, 0),
    Buffer.alloc(1024),
    ...all.map((slots) => listBytes(slots, 14)),
  ]);
}

function play(bytes, seconds = 0.1, conduct = (player) => player.noteOn(0, "A4")) {
  return split(render(import4klang(bytes).program, { seconds, conduct }));
}

describe("units", () => {
  test.each([
    [11, [2, 64, 64, 0, 30, 64, 128, 1]],
    [12, oscillator({ color: 30 })],
    [13, oscillator({ color: 30 })],
    [14, oscillator()],
  ])("a sine of version %d is whole", (version, sine) => {
    const { left } = play(instrument([envelope(), sine, mulp, push, out], version));
    expect(peak(left.map((sample, frame) => sample - Math.sin((2 * Math.PI * 440 * (frame + 1)) / RATE)))).toBeLessThan(
      0.01,
    );
  });

  test("a gate steps through the bits of its gate and color, and is shaped", () => {
    const gate = oscillator({ transpose: 76, gate: 0b0110, color: 0b1000_0000, shape: 96, flags: 32 | 16 });
    const { left } = play(instrument([envelope(), gate, mulp, push, out]), 0.31);
    const stepFrames = 1 / (2 * 0.000038) / 16;
    const steps = Array.from({ length: 16 }, (_, step) => Math.round(left[Math.round((step + 0.45) * stepFrames)]));
    expect(steps.join("")).toBe("0110000000000001");
    // Half-way up its slope, a drive of 3/4 makes 1/2 into 3/4.
    expect(left[Math.round(stepFrames / 2 + 256 * Math.LN2)]).toBeCloseTo(0.75, 1);
  });

  test("a stereo oscillator detunes left up, and a store moves both sides a semitone", () => {
    const { left, right } = play(
      instrument([envelope(), store(SET, 2, 2), oscillator({ detune: 96, flags: 65 }), out]),
    );
    expect(pitchOf(frequencyOf(left))).toBeCloseTo(9 + 1.5, 2);
    expect(pitchOf(frequencyOf(right))).toBeCloseTo(9 + 0.5, 2);
  });

  test("the chorus shortens the delay by (1 + sine)·1024·depth⁴ frames", () => {
    const click = [1, 0, 0, 0, 0, 128];
    const { left } = play(instrument([click, delay({ rate: 96, depth: 96, time: 100 }), push, out]));
    const heard = left.findIndex((sample) => sample > 0.5);
    const swing = (1 + Math.sin((2 * Math.PI * heard * 0.75 ** 4) / 1024)) * 1024 * 0.75 ** 4;
    expect(Math.abs(heard - (1600 - swing))).toBeLessThan(1.5);
  });

  test("a delay in note lengths is a dotted eighth at 100 BPM", () => {
    const { left } = play(instrument([[1, 0, 0, 0, 0, 128], delay({ time: 32, sync: 1 }), push, out]), 0.5);
    expect(left.findIndex((sample) => sample > 0.5)).toBe(0.45 * RATE);
  });

  test("the note is loaded as 0 to 1, and distortion clips", () => {
    expect(play(instrument([[6, 9], push, out])).left[9]).toBe(81 / 128);
    expect(play(instrument([constant(1), constant(1), [6, 2], [4, 64, 128, 0], push, out])).left[9]).toBe(1);
  });

  test("a filter that has closed on a level lets go of it when the voice is off", () => {
    // The second envelope opens the filter at first, and has closed it before the release.
    const opening = [[1, 0, 48, 0, 0, 128], store(SET, 3, 4)];
    const { left } = play(instrument([envelope(), ...opening, [3, 0, 128, 1], push, out]), 0.1, (player) => {
      player.noteOn(0, "A4");
      player.noteOff(0, "A4", { at: 2000 });
    });
    expect(left[1999]).toBeCloseTo(1, 2);
    expect(peak(left.subarray(2001))).toBe(0);
  });

  test("an oscillator with no envelope on it sounds only while the first envelope lasts", () => {
    const { left } = play(instrument([envelope(48), pop, oscillator(), push, out]), 0.1, (player) => {
      player.noteOn(0, "A4", { at: 441 });
      player.noteOff(0, "A4", { at: 882 });
    });
    // The release takes 2⁹ frames.
    expect([peak(between(left, 0, 0.01)), peak(left.subarray(882 + 513))]).toEqual([0, 0]);
    expect(peak(left.subarray(1250, 1390))).toBeCloseTo(1, 2);
  });
});

describe("with a MIDI file", () => {
  const click = [1, 0, 0, 0, 0, 128];
  const tempo = (bpm) => ({ deltaTime: 0, type: "setTempo", microsecondsPerBeat: 6e7 / bpm });
  const key = (type, noteNumber, deltaTime = 0) => ({ deltaTime, type, channel: 0, noteNumber, velocity: 127 });

  /** What is heard when it is played as it is, and when it is made into a score first. */
  function heard(slots, events, options) {
    const tracks = [[...events, { deltaTime: 0, type: "endOfTrack" }]];
    const song = readMidi(Uint8Array.from(writeMidi({ header: { format: 0, numTracks: 1, ticksPerBeat: 1 }, tracks })));
    const arrangement = arrange(song, import4klang(instrument(slots)).program, options);
    const renders = [render(arrangement.program, perform(arrangement)), render(toScore(arrangement).program)];
    return renders.map((audio) => split(audio).left);
  }

  test.each([
    ["a beat", 40, 150, 0.4],
    ["3/4", 56, 150, 1.2],
    ["3/4", 56, 75, 2.4],
  ])("a delay of %s, setting %d, at %d BPM lasts %d s", (_, time, bpm, seconds) => {
    const events = [tempo(bpm), key("noteOn", 60), key("noteOff", 60, 4)];
    for (const left of heard([click, delay({ time, sync: 1 }), push, out], events)) {
      expect(left.findIndex((sample) => sample > 0.5)).toBe(Math.round(seconds * RATE));
    }
  });

  test("an LFO makes a cycle a beat, also when the tempo changes", () => {
    const events = [tempo(150), key("noteOn", 60), { ...tempo(240), deltaTime: 4 }, key("noteOff", 60, 4)];
    for (const left of heard([envelope(), oscillator({ flags: 17 }), mulp, push, out], events)) {
      expect(frequencyOf(between(left, 0.1, 1.5))).toBeCloseTo(2.5, 2);
      expect(frequencyOf(between(left, 1.7, 2.5))).toBeCloseTo(4, 2);
    }
  });

  test("a key below MIDI's first octave sounds at 4klang's pitch", () => {
    const events = [key("noteOn", 4), key("noteOff", 4, 1)];
    for (const left of heard([envelope(), oscillator({ transpose: 124 }), mulp, push, out], events, {
      transpose: -12,
    })) {
      expect(pitchOf(frequencyOf(between(left, 0, 0.4)))).toBeCloseTo(64 - 72, 1);
    }
  });
});

describe("stores", () => {
  /** Each is stored to a `load` of 0, in the slot after them all. */
  function stored(...stores) {
    const slots = stores.flatMap(([flags, value, amount]) => [
      constant(value),
      store(flags, 2 * stores.length, 0, { amount }),
    ]);
    return [...play(instrument([...slots, constant(0), push, out])).left.subarray(0, 3)];
  }

  test.each([
    [
      "the last that sets wins",
      [
        [SET, 0.5],
        [SET, 0.25],
      ],
      [0.25, 0.25, 0.25],
    ],
    [
      "one adds to another",
      [
        [SET, 0.5],
        [ADD, 0.25],
      ],
      [0.75, 0.75, 0.75],
    ],
    [
      "one multiplies what is there",
      [
        [SET, 0.5],
        [ADD, 0.25],
        [MULTIPLY, 0.5, 96],
        [ADD, 0.5],
      ],
      [0.6875, 0.6875, 0.6875],
    ],
    ["with none that sets, they build up", [[ADD, 0.25]], [0.25, 0.5, 0.75]],
    [
      "or decay",
      [
        [MULTIPLY, 0.5],
        [ADD, 0.5],
      ],
      [0.5, 0.75, 0.875],
    ],
    ["an odd amount is exact", [[SET, 1, 65]], [1 / 64, 1 / 64, 1 / 64]],
  ])("%s", (_, stores, frames) => {
    expect(stored(...stores)).toEqual(frames);
  });

  test("one before the target overwrites one after it", () => {
    const slots = [constant(0.25), store(SET, 2, 0), constant(0), push, out, constant(1), store(SET, 2, 0)];
    expect(play(instrument(slots)).left[9]).toBe(0.25);
  });

  test("empty instruments count when one names its target, and a patch keeps its polyphony", () => {
    const bytes = patch([[envelope(), store(SET, 1, 0, { list: 2, amount: 80 })], [], [[], constant(0), push, out]], {
      polyphony: 2,
    });
    expect(import4klang(bytes).program.instruments.map(({ voices }) => voices)).toEqual([2, 2, 2, 1]);
    expect(play(bytes).left[9]).toBe(2 * 0.25);
  });
});

test("only the global list is heard, and it can read a bus twice", () => {
  const voice = [constant(0.5), push, [9, 128, 64]];
  expect(play(patch([voice], { global: [[10, 8], out] })).left[9]).toBe(0.25);
  expect(play(patch([voice], { global: [[10, 0], [10, 0], [6, 8], out] })).left[9]).toBe(1);
});

test("an instrument that feeds only the aux bus gets 4klang's reverb", () => {
  const { left, right } = play(instrument([[1, 0, 0, 0, 0, 128], push, [9, 0, 128]]));
  const firstEcho = (side) => side.findIndex((sample, frame) => frame && sample > 0.02);
  expect([left[0], firstEcho(left), firstEcho(right)]).toEqual([0.5, 1116, 1140]);
});

test("in an audition, an instrument that only steers plays along with the one that it opens", () => {
  const closed = [[1, 0, 0, 128, 0, 0], push, out];
  const { program } = import4klang(patch([closed, [envelope(), store(SET, 0, 2, { list: 0 })]]));
  expect(peak(render(program, { seconds: 0.1 }))).toBe(1);
});

test("what cannot be kept is named by instrument and unit", () => {
  const slots = [
    envelope(),
    [6, 77],
    delay({ time: 9, depth: 99 }),
    push,
    store(SET, 0, 1),
    push,
    store(SET, 0, 2, { list: 5 }),
    out,
  ];
  expect(import4klang(instrument(slots), "a.4ki").warnings).toEqual([
    expect.stringMatching(/^a.4ki: instrument "lead", unit 2 \(arithmetic\): warning: /),
    expect.stringMatching(/unit 3 \(delay\).*chorus is left out/),
    expect.stringMatching(/unit 5 \(store\).*port 1 of its target/),
    expect.stringMatching(/unit 7 \(store\).*does not hold/),
    expect.stringMatching(/unit 8 \(out\).*needs 2 signals and gets 1/),
  ]);
});

describe("bad files", () => {
  test.each([
    [instrument([]).subarray(0, 2), "cut short at offset 2"],
    [instrument([]).subarray(0, 700), "cut short at offset 700; a 4klang instrument has 1092 bytes"],
    [patch([]).subarray(0, 1092), "cut short at offset 1092; a 4klang patch has 18440 bytes"],
    [instrument([], 10), "says version 10"],
    [instrument([[], [77]]), "unit 2: error: its type, at offset 84, is 77"],
    [patch([], { polyphony: 9 }), "polyphony at offset 4 is 9"],
    [Buffer.from("some text"), "not a 4klang file"],
  ])("are refused with the place: %#", (bytes, message) => {
    expect(() => load(bytes, { path: "a.4ki" })).toThrow(message);
  });

  test("any units at all give a program, unless it passes a limit", () => {
    const byte = fc.oneof(fc.nat(7), fc.constantFrom(16, 32, 64, 255), fc.nat(255));
    const slot = fc
      .tuple(fc.oneof(fc.nat(12), fc.constant(7)), fc.array(byte, { minLength: 12, maxLength: 12 }))
      .map((parts) => parts.flat());
    const list = fc.array(slot, { maxLength: 12 });
    const imports = fc.property(fc.array(list, { maxLength: 3 }), list, (lists, global) => {
      expect(import4klang(patch(lists, { global })).program.instruments.length).toBeLessThanOrEqual(lists.length + 1);
    });
    fc.assert(imports, { seed: 1, numRuns: 100 });
    const stereoHolds = new Array(62).fill([4, 64, 9, 1]);
    expect(() => import4klang(instrument([[10, 0], ...stereoHolds, out]))).toThrow(InputError);
  });
});
