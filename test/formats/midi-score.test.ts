// MIDI files into scores, and programs into MIDI files.
import fc from "fast-check";
import { parseMidi } from "midi-file";
import { describe, expect, test } from "vitest";
import {
  arrange,
  assemble,
  disassemble,
  exportMidi,
  readMidi,
  render,
  toScore,
  writeBytecode,
} from "../../src/index.ts";
import { rowStartsOf } from "../../src/vm/program/timing.ts";
import { workspace } from "../support/command.ts";
import {
  cc,
  hertzOf,
  keysHeard,
  midiFile,
  off,
  on,
  playMidi,
  SINE,
  SINES,
  signature,
  spansOf,
  tempo,
  wheel,
} from "../support/midi.ts";
import { amplitudeAt, between, frequencyOf, pitchOf, RATE, split } from "../support/sound.ts";

/** What is tested is the text, assembled again. */
function imported(tracks, { rowsPerBeat, patch = SINES } = {}) {
  const song = readMidi(midiFile(tracks));
  const { program: direct, remarks, ...rest } = toScore(arrange(song, assemble(patch).program), rowsPerBeat);
  const text = disassemble(direct, remarks);
  const { program } = assemble(text);
  expect(writeBytecode(program)).toEqual(writeBytecode(direct));
  return { ...rest, song, text, program, play: () => split(render(program)).left };
}

function startRows({ score: { tracks, patterns } }) {
  const cellsOf = ({ order }) => order.flatMap(({ pattern }) => patterns[pattern].cells);
  return tracks.flatMap((track) => cellsOf(track).flatMap((cell, row) => (cell > 1 ? row : []))).sort((a, b) => a - b);
}

describe("as a score", () => {
  test("it plays the same notes, as chords, and bars that repeat are one pattern", () => {
    const bar = [on(60), on(67, 64), 1000, off(60), off(67), on(62), 1000, off(62)];
    const { play, text, fit, warnings } = imported([[...bar, ...bar, ...bar]]);
    const left = play();
    expect([4.1, 5.1, 6.1].map((from) => keysHeard(left, from, from + 0.4))).toEqual([[60, 67], [62], []]);
    expect(amplitudeAt(between(left, 0, 0.5), hertzOf(67))).toBeCloseTo(0.5, 1);
    expect(text).toMatch(/\.pattern sines_1 +\[C4 G4@5[\d.]+%\] \.\*7 D4 \.\*7\n.*\.track sines +sines_1\*3/s);
    expect(fit).toContain("9 notes on 4 rows a beat at 120 BPM: no start moved");
    expect(warnings).toEqual([]);
  });

  test("a note holds while others come and go, and through empty bars", () => {
    const left = imported([[on(60), 500, on(64), 500, off(64), 500, on(67), 500, off(60), 5000, off(67)]]).play();
    const heard = [0, 0.5, 1, 1.5, 2, 6.5, 7].map((from) => keysHeard(left, from + 0.05, from + 0.45));
    expect(heard).toEqual([[60], [60, 64], [60], [60, 67], [67], [67], []]);
  });

  test("triplets get a finer grid, and a coarse one says how far they moved", () => {
    const track = [on(60), 167, off(60), on(62), 166, off(62), on(64), 167, off(64)];
    expect(imported([track]).program.rowsPerBeat).toBe(6);
    expect(imported([track], { rowsPerBeat: 4 }).fit).toContain("2 starts moved by up to 42.0 ms");
  });

  test("a rubato with a fermata is heard on time, in its own bars", () => {
    const beats = [100, 131, 87, 20, 140, 96].flatMap((bpm) => [tempo(bpm), on(69), 250, off(69), 250]);
    const { play, program, song } = imported([beats, [signature(3, 4), 1500, signature(5, 8)]]);
    const starts = spansOf(play()).map(([frame]) => frame);
    expect(starts).toHaveLength(6);
    for (const [index, { start }] of song.notes.entries())
      expect(Math.abs(starts[index] - start * RATE)).toBeLessThan(3);
    expect(startRows(program)).toEqual([0, 4, 8, 12, 16, 20]);
    expect(program.meters).toEqual([
      { row: 0, rowsPerBar: 12 },
      { row: 12, rowsPerBar: 10 },
    ]);
  });

  test("in any rubato, played however loosely, no start moves by 10 ms and every bar starts on its beat", () => {
    const steps = (value) =>
      fc.array(fc.tuple(fc.integer({ min: 1, max: 900 }), value), { minLength: 1, maxLength: 30 });
    const meters = fc.array(fc.tuple(fc.integer({ min: 1, max: 13 }), fc.constantFrom(2, 4, 8, 16)), {
      minLength: 2,
      maxLength: 4,
    });
    const tempos = steps(fc.double({ min: 15, max: 300, noNaN: true }));
    const keeps = fc.property(steps(fc.nat(127)), tempos, meters, (notes, changes, bars) => {
      const barTicks = bars.map(([count, note]) => (2000 * count) / note);
      const { program, song } = imported([
        notes.flatMap(([wait, key]) => [wait, on(key), 9, off(key)]),
        changes.flatMap(([wait, bpm]) => [tempo(bpm), wait]),
        bars.flatMap((bar, index) => [signature(...bar), barTicks[index]]),
      ]);
      const times = startRows(program).map((row) => rowStartsOf(program)(row) / RATE);
      expect(times).toHaveLength(notes.length);
      for (const [index, { start }] of song.notes.entries()) expect(Math.abs(times[index] - start)).toBeLessThan(0.01);
      const { rowsPerBeat, meters: written = [{ row: 0, rowsPerBar: 4 * rowsPerBeat }] } = program;
      let row = 0;
      for (const rows of barTicks.map((ticks) => (ticks * rowsPerBeat) / 500)) {
        const meter = written.findLast((each) => each.row <= row);
        expect([meter.rowsPerBar, (row - meter.row) % rows]).toEqual([rows, 0]);
        row += rows;
      }
    });
    fc.assert(keeps, { seed: 1, numRuns: 25 });
  });

  test.each([
    ["one tempo", [tempo(133)]],
    ["more tempos than a program holds", Array.from({ length: 9000 }, (_, at) => [tempo(100 + (at % 37)), 20]).flat()],
  ])("a long song with %s does not drift", (_, tempos) => {
    const { program, song } = imported([tempos, [200_000, on(60), 500, off(60)]]);
    expect(rowStartsOf(program)(startRows(program)[0]) / RATE).toBeCloseTo(song.notes[0].start, 2);
  });

  test("bends, slides and controllers sound as they do when the file is rendered", () => {
    const patch = `.control volume smoothing=0 \n ${SINES.replace("push", "control volume \n mulp \n push")}`;
    const track = [cc(7, 127), wheel(-8192), on(69), 250, wheel(4096), 250, cc(7, 40), 250, wheel(0), cc(65, 127)];
    track.push(on(76), off(69), 500, off(76));
    const { play, text, warnings } = imported([track], { patch });
    const [scored, direct] = [play(), playMidi(midiFile([track]), { patch })];
    for (const from of [0.01, 0.26, 0.51, 0.79, 1]) {
      const [got, wanted] = [scored, direct].map((signal) => between(signal, from, from + 0.03));
      expect(pitchOf(frequencyOf(got))).toBeCloseTo(pitchOf(frequencyOf(wanted)), 1);
      expect(Math.max(...got)).toBeCloseTo(Math.max(...wanted), 2);
    }
    expect(text).toMatch(/\.automation\n +volume +steps 0:1 4rows:0.315\n +bend_sines +steps/);
    expect(warnings).toEqual([]);
  });

  test("the program's own song gives way, and its sends and cues still reach their instruments", () => {
    const patch = `.control volume \n .swing 60% \n .meter 3
      .instrument lead \n ${SINE.replace("analog", "tone: analog")} \n .end
      .instrument lift \n loadval \n send lead.tone.transpose amount=12st pop \n .end
      .pattern p C4 . \n .section verse \n .track lead p \n .end \n .song verse
      .cue hit \n goto verse \n play lead \n .end`;
    const { program, play } = imported([[on(60), 500, cc(7, 3), 100]], { patch });
    expect([program.swing, program.meters, program.sections]).toEqual([undefined, undefined, undefined]);
    expect(program.names.instruments[program.cues[0].actions[0].instrument]).toBe("lead");
    expect(keysHeard(play(), 0.1, 0.5)).toEqual([72]);
  });

  test("it warns of what it cannot keep", () => {
    const wide = [cc(101, 0), cc(100, 0), cc(6, 48), wheel(8000)];
    const track = [signature(7, 8), ...wide, on(60), 500, on(62), 100];
    const { warnings } = imported([track], { rowsPerBeat: 3, patch: SINES.replace("voices=8", "") });
    expect(warnings.join()).toMatch(/more than 32 semitones.*1 note gave way.*bars are not whole/);
  });
});

describe("as MIDI", () => {
  const exported = (text, options) => exportMidi(assemble(text).program, options).bytes;
  const eventsOf = (bytes, wanted) =>
    parseMidi(bytes).tracks.flatMap((track) => {
      let tick = 0;
      const placed = track.map((event) => {
        tick += event.deltaTime;
        return { ...event, beat: tick / 960 };
      });
      return placed.filter(({ type }) => type === wanted);
    });
  const ARPEGGIO = `.instrument a \n arpeggio subdivision=3 chance=70% \n ${SINE} \n .end`;

  test("a score's notes are on their beats, with its names, tempo, meter and sections", () => {
    const bytes = exported(`.title "Étude" \n .bpm 133 \n .meter 7/8 \n ${SINES}
      .instrument bass mode=legato \n ${SINE} \n .end
      .pattern p [C4 E4@50%] . . - C4 C4 - .*7 \n .pattern q C2 . D2 - .*10
      .section verse \n .track sines p \n .end \n .section end \n .track bass q \n .end \n .song verse end`);
    const brief = ({ beat, channel, noteNumber, velocity }) => `${beat} ${channel} ${noteNumber} ${velocity}`;
    expect(eventsOf(bytes, "noteOn").map(brief).join()).toBe(
      "0 0 60 127,0 0 64 64,1 0 60 127,1.25 0 60 127,3.5 1 36 127,4 1 38 127",
    );
    expect(eventsOf(bytes, "noteOff").map(({ beat }) => beat)).toEqual([0.75, 0.75, 1.25, 1.5, 4, 4.25]);
    expect(eventsOf(bytes, "marker")).toMatchObject([{ text: "verse" }, { text: "end", beat: 3.5 }]);
    expect(readMidi(bytes)).toMatchObject({ title: "Étude", bpm: 133, beatsPerBar: 3.5 });
  });

  const pulses = `${SINES} \n .pattern p A4 - . A4 - \n .track sines p*4`;
  test.each([
    ["swing and a tempo that slopes", `${pulses} \n .swing 62% \n .automation \n bpm 0:90 3beats:200 \n .end`],
    ["`speed`", `${pulses} \n .instrument rush \n loadval value=+25% \n speed \n .end`],
    ["an arpeggio", ARPEGGIO, { seconds: 3 }],
  ])("with %s, the notes start and end within 1 ms of the sound", (_, text, options) => {
    const spans = spansOf(split(render(assemble(text).program, options)).left).flat();
    const times = readMidi(exported(text, options)).notes.flatMap(({ start, end }) => [start, end]);
    expect(times).toHaveLength(spans.length);
    expect(times.length).toBeGreaterThan(15);
    for (const [index, time] of times.entries()) expect(Math.abs(time - spans[index] / RATE)).toBeLessThan(0.001);
  });

  test("twenty instruments play their own notes again, and the tenth is not drums", () => {
    const parts = Array.from(
      { length: 20 },
      (_, at) => `.instrument i${at} \n ${SINE} \n .end \n .track i${at} p+${at}`,
    );
    const { program } = assemble(`.pattern p C4 \n ${parts.join("\n")}`);
    const { notes } = arrange(readMidi(exportMidi(program).bytes), program);
    expect(notes.map(({ instrument, key, note }) => [key - instrument, note.isDrum])).toEqual(
      parts.map(() => [60, false]),
    );
  });

  test("the command takes a length, a seed and controls, and says when there is nothing to write", () => {
    const form = ".form busy \n arp.chance 0:0% 1:70% \n .end";
    const steered = `.control busy \n ${ARPEGGIO.replace("arpeggio", "arp: arpeggio")} \n ${form}`;
    const { run, read } = workspace({
      "a.iasm": steered,
      "idle.iasm": SINES,
      "high.iasm": `${SINES} \n .pattern p C4 200 \n .track sines p`,
    });
    expect(run("export", "a.iasm", "-o", "a.mid", "--seconds", "2", "--seed", "5", "--set", "busy=1").status).toBe(0);
    expect(read("a.mid").equals(exported(steered, { seconds: 2, seed: 5, controls: { busy: 1 } }))).toBe(true);
    expect(run("export", "idle.iasm", "-o", "b.mid", "--seconds", "1").stderr).toContain(
      "idle.iasm: error: it plays no notes",
    );
    expect(run("export", "high.iasm", "-o", "c.mid").stderr).toContain("1 note out of MIDI's range");
  });
});
