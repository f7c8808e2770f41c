// What files use beyond plain General MIDI: ports, and the messages of GS and XG.
import { describe, expect, test } from "vitest";
import { arrange, arrangeGeneralMidi, assemble, readMidi } from "../../src/index.ts";
import { cc, midiFile, off, on, patchChange, port, SINE, SINES, sysEx } from "../support/midi.ts";

const songOf = (...tracks) => readMidi(midiFile(tracks), "a.mid");
const partsOf = (...tracks) => arrangeGeneralMidi(songOf(...tracks)).program.names.instruments.slice(0, -1);
const note = (key, channel = 0) => [on(key, 100, channel), 100, off(key, channel)];
const GS = sysEx("41 10 42 12 40 00 7f 00 41");
const XG = sysEx("43 10 4c 00 00 7e 00");
const GM2 = sysEx("7e 7f 09 03");

describe("ports", () => {
  const device = (name) => ({ type: "unknownMeta", meta: true, metatypeByte: 9, data: [...Buffer.from(name)] });
  const [flute, bass] = [73, 32].map((program) => [patchChange(program), ...note(60)]);

  test.each([
    ["by number", [port(0), ...flute], [port(1), ...bass]],
    ["with gaps", [port(2), ...flute], [port(7), ...bass]],
    ["where only the second is named", flute, [port(1), ...bass]],
    ["named after the program", [flute[0], port(0), ...note(60)], [bass[0], port(1), ...note(60)]],
    ["by the device's name", [device("Left"), ...flute], [device("Right"), ...bass]],
  ])("each has its own channels: %s", (_, ...tracks) => {
    expect(partsOf(...tracks)).toEqual(["pipe_1", "bass_17"]);
  });

  test("a file's only port is the first, and a track that names none sets it up", () => {
    expect(partsOf([patchChange(73)], [port(3), ...note(60)])).toEqual(["pipe_1"]);
  });

  test("a pedal stays on its port, and each port has its drums", () => {
    const { notes } = songOf([port(0), cc(64, 127), ...note(60), 400], [port(1), ...note(60), ...note(36, 9)]);
    expect(notes).toMatchObject([
      { channel: 1, end: 0.5 },
      { channel: 17, end: 0.1 },
      { channel: 26, isDrum: true },
    ]);
  });

  test("on a program's own instruments, a later port takes the next", () => {
    const { program } = assemble(["a", "b", "c"].map((name) => `.instrument ${name} \n ${SINE} \n .end`).join("\n"));
    const song = songOf([port(0), ...note(60)], [port(1), ...note(62, 4)]);
    const routes = (channels) => arrange(song, program, { channels }).notes.map(({ instrument }) => instrument);
    expect([routes({}), routes({ 21: "c" }), routes({ 5: "c" })]).toEqual([
      [0, 1],
      [0, 2],
      [0, 2],
    ]);
  });

  test("too many are refused", () => {
    const tracks = Array.from({ length: 65 }, (_, number) => [port(number), ...note(60)]);
    expect(() => songOf(...tracks)).toThrow("a.mid: error: more than 64 ports");
  });
});

describe("drum parts", () => {
  const bank = (number, program, channel) => [cc(0, number, channel), patchChange(program, channel)];

  test.each([
    ["GS makes part 11 drums", 10, true, [GS, sysEx("41 10 42 12 40 1a 15 02 0f")]],
    ["GS makes part 1 drums", 0, true, [sysEx("41 10 42 12 40 11 15 01 19")]],
    ["GS makes part 10 pitched", 9, false, [GS, sysEx("41 10 42 12 40 10 15 00 1b")]],
    ["GS has the MT-32 in bank 127", 0, false, [GS, ...bank(127, 0, 0)]],
    ["XG's bank 127", 10, true, [XG, ...bank(127, 17, 10)]],
    ["XG's bank, ahead of its reset", 10, true, [...bank(127, 17, 10), XG]],
    ["XG's bank 0 on channel 10", 9, false, [XG, ...bank(0, 0, 9)]],
    ["XG's part mode", 3, true, [XG, sysEx("43 10 4c 08 03 07 02")]],
    ["a bank waits for its program", 3, false, [XG, cc(0, 127, 3)]],
    ["General MIDI 2's bank 120", 10, true, [GM2, ...bank(120, 0, 10)]],
    ["General MIDI 2's bank 121", 9, false, [GM2, ...bank(121, 0, 9)]],
    ["with no reset, a kit in bank 127", 10, true, bank(127, 0, 10)],
    ["with no reset, no kit in bank 127", 10, false, bank(127, 2, 10)],
    ["with no reset, bank 0 on channel 10", 9, true, bank(0, 0, 9)],
    ["a reset after notes", 10, false, [sysEx("41 10 42 12 40 1a 15 02 0f"), ...note(36, 10), GS]],
  ])("%s", (_, channel, isDrums, setup) => {
    expect(partsOf([...setup, ...note(36, channel)]).at(-1)).toBe(`${isDrums ? "kick" : "piano"}_${channel + 1}`);
  });
});

describe("what is ignored", () => {
  const pressure = (amount, channel = 0) => ({ type: "channelAftertouch", channel, amount });
  const warningsOf = (events) => arrangeGeneralMidi(songOf([...events, ...note(60), ...note(60, 2)])).warnings;

  test.each([
    ["aftertouch on channels 1, 3", [pressure(9, 2), pressure(9)]],
    ["the soft pedal (cc67) on channel 1; chorus (cc93) on channel 3", [cc(67, 127), cc(93, 60, 2)]],
    ["unregistered parameters on channel 1", [cc(99, 1), cc(98, 32), cc(6, 20)]],
    ["master volume", [sysEx("7f 7f 04 01 00 30")]],
    ["master tuning", [sysEx("43 10 4c 00 00 06 42")]],
    ["GS or XG settings of parts", [sysEx("41 10 42 12 40 11 16 4c 4d")]],
  ])("it warns of %s", (list, events) => {
    expect(warningsOf(events)).toEqual([`a.mid: warning: ignored, though a synthesizer would play it: ${list}`]);
  });

  test("it says nothing of what could not be heard, or is played", () => {
    const neutral = [GS, cc(93, 0), cc(74, 64), pressure(0), sysEx("7f 7f 04 01 7f 7f"), sysEx("00 20 29 01")];
    expect(warningsOf([...neutral, cc(93, 99, 5), cc(7, 20), cc(101, 0), cc(100, 0), cc(6, 12)])).toEqual([]);
  });

  test("on a program's own instruments, it names the controllers that no control follows", () => {
    const song = songOf([cc(7, 20), cc(10, 0), ...note(60)]);
    const { warnings } = arrange(song, assemble(`.control pan \n ${SINES}`).program);
    expect(warnings).toEqual([expect.stringMatching(/: volume \(cc7\) on channel 1$/)]);
  });
});
