import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decodeWav, InputError, load, readMidi } from "../../src/index.ts";
import { workspace } from "../support/command.ts";
import { cc, keysHeard, midiFile, off, on, playMidi, SINE, SINES, spansOf, tempo, wheel } from "../support/midi.ts";
import { amplitudeAt, between, frequencyOf, pitchOf, RATE } from "../support/sound.ts";

const notesOf = (...file) =>
  readMidi(midiFile(...file)).notes.map(({ key, start, end }) => [
    key,
    Math.round(1000 * start),
    Math.round(1000 * end),
  ]);
const pitchBetween = (signal, from, to) => pitchOf(frequencyOf(between(signal, from, to)));

describe("time", () => {
  test("notes start and end on their frames, across a change of tempo in another track", () => {
    const signal = playMidi(
      midiFile([
        [200, tempo(60)],
        [70, on(69), 100, off(69), 80, on(69), 100, off(69)],
      ]),
    );
    const [first, second] = spansOf(signal);
    expect([first[1], second[1]]).toEqual([7497, 22_050]);
    expect(Math.abs(first[0] - 0.07 * RATE) + Math.abs(second[0] - 0.3 * RATE)).toBeLessThanOrEqual(2);
  });

  test("the tempo is that of most beats, though no two share one and a fermata lasts longest", () => {
    const rubato = Array.from({ length: 8 }, (_, beat) => [tempo(117 + beat), on(60), 500, off(60)]).flat();
    const countIn = [tempo(240), 10_000];
    expect(readMidi(midiFile([[...countIn, ...rubato, tempo(10), on(60), 500, off(60)]])).bpm).toBe(120);
  });

  test("SMPTE time ignores the tempo, and 29 frames are 29.97", () => {
    const track = [tempo(30), 3000, on(60), 3000, off(60)];
    expect(notesOf([track], { framesPerSecond: 25, ticksPerFrame: 40 })).toEqual([[60, 3000, 6000]]);
    expect(notesOf([track], { framesPerSecond: 29, ticksPerFrame: 100 })).toEqual([[60, 1001, 2002]]);
  });

  test("the tracks of format 2 play in turn, each at its own tempo", () => {
    const tracks = [
      [tempo(60), on(60), 100, off(60)],
      [on(62), 100, off(62)],
    ];
    expect(notesOf(tracks, { format: 2, ticksPerBeat: 500 })).toEqual([
      [60, 0, 200],
      [62, 200, 300],
    ]);
  });
});

describe("a channel", () => {
  test.each([
    ["the pedal holds a note", [cc(64, 127), on(60), 100, off(60), 200, cc(64, 0), 50], [[60, 0, 300]]],
    [
      "a key struck again under the pedal",
      [cc(64, 127), on(60), 10, off(60), 10, on(60), 10, cc(64, 0), 10, off(60)],
      [
        [60, 0, 20],
        [60, 20, 40],
      ],
    ],
    [
      "all notes off",
      [on(60), on(64), 100, cc(123, 0), 50],
      [
        [60, 0, 100],
        [64, 0, 100],
      ],
    ],
    [
      "sostenuto holds only the keys that were down, however often it is sent",
      [on(48), 10, cc(66, 127), 10, off(48), on(60), 10, cc(66, 100), 10, off(60), 60, cc(66, 0), 50],
      [
        [48, 0, 100],
        [60, 20, 40],
      ],
    ],
    [
      "sostenuto outlasts the damper",
      [on(60), cc(66, 127), cc(64, 127), off(60), 50, cc(64, 0), 50, cc(66, 0), 9],
      [[60, 0, 100]],
    ],
    [
      "the damper outlasts sostenuto",
      [on(60), cc(66, 127), off(60), cc(64, 127), 50, cc(66, 0), 50, cc(64, 0), 9],
      [[60, 0, 100]],
    ],
    ["a key outlasts sostenuto", [on(60), cc(66, 127), 50, cc(66, 0), 50, off(60), 50], [[60, 0, 100]]],
    ["a reset lifts sostenuto", [on(60), cc(66, 127), 10, off(60), 90, cc(121, 0), 50], [[60, 0, 100]]],
    ["all notes off waits for the pedal", [cc(64, 127), on(60), 100, cc(123, 0), 50, cc(64, 0), 50], [[60, 0, 150]]],
    ["all sound off does not", [cc(64, 127), on(60), 100, cc(120, 0), 50], [[60, 0, 100]]],
    ["a reset lifts the pedal", [cc(64, 127), on(60), 10, off(60), 90, cc(121, 0), 50], [[60, 0, 100]]],
    [
      "mono mode",
      [cc(126, 1), on(60), 100, on(64), 50, off(60), 50, off(64)],
      [
        [60, 0, 100],
        [64, 100, 200],
      ],
    ],
    [
      "overlapping presses of a key",
      [on(60), 100, on(60), 10, off(60), 90, off(60), 50],
      [
        [60, 0, 100],
        [60, 100, 200],
      ],
    ],
    [
      "a missing note-off",
      [on(60), 100, on(60), 100, off(60), 300],
      [
        [60, 0, 100],
        [60, 100, 200],
      ],
    ],
    ["a velocity of 0, and a stray note-off", [on(60), 100, on(60, 0), 50, off(60)], [[60, 0, 100]]],
  ])("%s", (_, track, notes) => {
    expect(notesOf([track])).toEqual(notes);
  });

  test("the wheel bends by its range, which an unregistered parameter leaves alone", () => {
    const range = [cc(101, 0), cc(100, 0), cc(6, 12), cc(38, 50)];
    const signal = playMidi(
      midiFile([[wheel(-8192), on(60), 100, ...range, 100, cc(99, 1), cc(6, 1), wheel(4096), 100]]),
    );
    [-2, -12.5, 6.25].forEach((pitch, part) => {
      expect(pitchBetween(signal, part / 10, (part + 1) / 10)).toBeCloseTo(pitch, 2);
    });
  });

  test("portamento slides to a tied note, and the next one is in tune", () => {
    const signal = playMidi(midiFile([[cc(65, 127), on(60), 100, on(72), off(60), 300, off(72), 50, on(64), 100]]));
    expect(pitchBetween(signal, 0.15, 0.165)).toBeCloseTo(6, 0);
    expect(pitchBetween(signal, 0.25, 0.4)).toBeCloseTo(12, 2);
    expect(pitchBetween(signal, 0.45, 0.55)).toBeCloseTo(4, 2);
  });
});

describe("with a patch", () => {
  const two = `.instrument low \n ${SINE} \n .end \n .instrument echo \n in.s \n out.s \n .end
    .instrument high \n ${SINE.replace("type=sine", "type=sine transpose=+12st")} \n .end`;

  test("channels take the instruments that follow notes in turn, unless they are named", () => {
    const file = midiFile([[on(60), on(64, 127, 1), 400]]);
    expect(keysHeard(playMidi(file, { patch: two }), 0, 0.4)).toEqual([60, 76]);
    expect(keysHeard(playMidi(file, { patch: two, channels: { 1: "high", 2: "low" }, transpose: 1 }), 0, 0.4)).toEqual([
      65, 73,
    ]);
    expect(() => playMidi(file, { patch: two, channels: { 1: "lead" } })).toThrow("there is no instrument `lead`");
  });

  test("the oldest note gives up its voice", () => {
    const file = midiFile([[on(60), 10, on(64), 10, on(67), 400]]);
    expect(keysHeard(playMidi(file, { patch: SINES.replace("voices=8", "voices=2") }), 0.02, 0.42)).toEqual([64, 67]);
  });

  test("a key that two channels hold on one instrument sounds until both let go", () => {
    const signal = playMidi(midiFile([[on(60), 50, on(60, 127, 1), 50, off(60), 100, off(60, 1)]]));
    expect(spansOf(signal).at(-1)[1]).toBe(0.2 * RATE);
  });

  test.each([
    ["level", { controllers: { 20: "level" } }, 20],
    ["cc20", {}, 20],
    ["modulation_1", {}, 1],
  ])("a controller moves the control %s", (name, options, controller) => {
    const patch = `.control ${name} smoothing=0 \n ${SINES.replace("push", `control name=${name} \n mulp \n push`)}`;
    const signal = playMidi(midiFile([[cc(controller, 127), on(69), 100, cc(controller, 32), 100]]), {
      patch,
      ...options,
    });
    expect(amplitudeAt(between(signal, 0, 0.1), 440)).toBeCloseTo(1, 2);
    expect(amplitudeAt(between(signal, 0.11, 0.2), 440)).toBeCloseTo(32 / 127, 2);
  });
});

describe("files", () => {
  const file = midiFile([[tempo(100), on(60), 100, cc(64, 127), wheel(5), off(60), 100]]);
  const edited = (offset, byte) => file.map((old, index) => (index === offset ? byte : old));

  test("a cut anywhere is named by its offset", () => {
    for (let length = 1; length < file.length; length++) {
      expect(() => load(file.subarray(0, length), { path: "a.mid" })).toThrow(
        `a.mid: error: the file is cut short at offset ${length}`,
      );
    }
  });

  test.each([
    [edited(9, 3), "format 3, which is not 0, 1 or 2, at offset 8"],
    [edited(30, 0x40), "track 1 has data before any status byte at offset 30"],
    [edited(31, 0x90), "status byte where data should be at offset 31"],
    [edited(21, 9), "track 1 is cut short at offset 31"],
    [midiFile([[on(60), 0xfffffff]]), "seconds in a MIDI file, which is the limit"],
    [midiFile([[]]), "it has no notes"],
  ])("a faulty one is refused: %#", (bytes, message) => {
    expect(() => readMidi(bytes)).toThrow(message);
  });

  test("a RIFF wrapper, an odd meta event and padding change nothing", () => {
    const odd = midiFile([[{ type: "unknownMeta", meta: true, metatypeByte: 0x59, data: [1] }, on(60), 100]]);
    const wrapped = Buffer.concat([Buffer.from("RIFF....RMIDdata...."), odd, Buffer.alloc(3)]);
    expect(readMidi(wrapped).notes).toMatchObject([{ key: 60, start: 0, end: 0.1 }]);
  });

  test("any damage gives a program or a clear error", () => {
    const damaged = fc.property(fc.nat(file.length - 1), fc.nat(255), (offset, byte) => {
      try {
        expect(load(edited(offset, byte), { path: "a.mid" }).program.score.rows).toBeGreaterThan(0);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    });
    fc.assert(damaged, { seed: 1, numRuns: 60 });
  });

  test("the command plays a file in the mix and in the stems, and imports it", () => {
    const { run, read } = workspace({ "sines.iasm": SINES, "song.mid": midiFile([[30, on(60), 400, off(60)]]) });
    expect(run("render", "sines.iasm", "--midi", "song.mid", "-o", "mix.wav", "--stems", "stems").status).toBe(0);
    for (const name of ["mix.wav", "stems/sines.wav"]) {
      expect(keysHeard(decodeWav(read(name)), 0.03, 0.43)).toEqual([60]);
    }
    const { stdout, stderr } = run("import", "song.mid", "--rows-per-beat", "4", "-o", "-");
    expect(stdout).toMatch(/\.pattern piano_1_1 +C4/);
    expect(stderr).toContain("1 start moved by up to 30.0 ms");
  });
});
