// Other tools' files. The project stores none, so these are made up.

import { dump } from "js-yaml";
import { type MidiEvent, writeMidi } from "midi-file";
import { load } from "../../src/load.ts";
import { units } from "../../src/units/registry.ts";
import type { Random } from "../../test/support/random-program.ts";
import { edgeByte, mutateBytes, mutateData, mutateText, retype, severalTimes } from "./mutate.ts";
import { checkProgram, refusalOf } from "./oracles.ts";
import type { Target } from "./target.ts";

function checkAs(path: string): Target["check"] {
  return (input) =>
    refusalOf(
      () => load(input, { path }),
      ({ program, remarks }) => checkProgram(program, { remarks }),
    );
}

function several<Item>(random: Random, most: number, make: (index: number) => Item): Item[] {
  return Array.from({ length: random.within(1, most) }, (_, index) => make(index));
}

function sometimesDamaged(random: Random, bytes: Uint8Array): Uint8Array {
  return random.within(0, 2) ? bytes : severalTimes(random, bytes, (each) => mutateBytes(random, each));
}

const KLANG = { kinds: 12, store: 7, nameBytes: 64, listBytes: 1024, instruments: 16 };

function klangList(random: Random, version: number): Uint8Array {
  const slotBytes = version < 14 ? 32 : 16;
  const list = new Uint8Array(KLANG.listBytes);
  const count = random.pick([0, 3, 6, 12, KLANG.listBytes / slotBytes]);
  for (let slot = 0; slot < count; slot++) {
    const values = Array.from({ length: slotBytes - 1 }, () => random.pick([edgeByte(random), random.within(0, 9)]));
    const target = [random.pick([255, 255, 0, 1, KLANG.instruments]), random.within(0, count), random.within(0, 8)];
    const store = [KLANG.store, edgeByte(random), 16 * random.within(0, 7), ...target];
    list.set(random.within(0, 3) ? [random.within(0, KLANG.kinds - 1), ...values] : store, slot * slotBytes);
  }
  return list;
}

export const fourKlang: Target = {
  make(random) {
    const version = random.within(11, 14);
    const name = (): Uint8Array => mutateBytes(random, Buffer.from("lead")).subarray(0, KLANG.nameBytes);
    const names = (count: number): Uint8Array[] =>
      Array.from({ length: count }, () => Buffer.concat([name()], KLANG.nameBytes));
    const lists = Array.from({ length: KLANG.instruments + 1 }, (_, index) =>
      index % KLANG.instruments < 2 ? klangList(random, version) : new Uint8Array(KLANG.listBytes),
    );
    const patch = [Uint8Array.of(random.within(1, 2), 0, 0, 0), ...names(KLANG.instruments), ...lists];
    const parts = random.within(0, 1) ? patch : [...names(1), lists[0]];
    return sometimesDamaged(random, Buffer.concat([Buffer.from(`4k${version}`), ...parts]));
  },
  check: checkAs("input.4ki"),
};

function midiEvent(random: Random): MidiEvent {
  const common = { deltaTime: random.pick([0, 0, 1, 48, 96, 1000]), channel: random.pick([0, 1, 9]) };
  const [noteNumber, value] = [random.pick([0, 36, 60, 127]), edgeByte(random) & 0x7f];
  const controllerType = random.pick([0, 6, 7, 10, 11, 38, 64, 100, 101, 120, 121, 123]);
  return random.pick<MidiEvent>([
    { ...common, type: "noteOn", noteNumber, velocity: value },
    { ...common, type: "noteOn", noteNumber, velocity: 100 },
    { ...common, type: "noteOff", noteNumber, velocity: 0 },
    { ...common, type: "controller", controllerType, value },
    { ...common, type: "programChange", programNumber: value },
    { ...common, type: "pitchBend", value: random.within(-8192, 8191) },
    { ...common, type: "setTempo", microsecondsPerBeat: random.pick([0, 1, 400_000, 2 ** 24 - 1]) },
    { ...common, type: "trackName", text: mutateData(random, "lead") },
  ]);
}

export const midi: Target = {
  make(random) {
    const end: MidiEvent = { deltaTime: 0, type: "endOfTrack" };
    const tracks = several(random, 3, () => [...several(random, 12, () => midiEvent(random)), end]);
    const header = { format: random.pick([0, 1, 1, 2] as const), numTracks: tracks.length, ticksPerBeat: 96 };
    return sometimesDamaged(random, Uint8Array.from(writeMidi({ header, tracks }, { running: true })));
  },
  check: checkAs("input.mid"),
};

/** Sointu's units come first in the registry, under their own names. */
const SOINTU_UNITS = units.slice(0, units.findIndex(({ name }) => name === "belleq") + 1);

function sointuUnit(random: Random): object {
  const { name, operands, settings } = random.pick(SOINTU_UNITS);
  const flags = [...Object.keys(settings), "stereo", "voice", "sendpop"];
  const parameters = Object.fromEntries([
    ...flags.map((key) => [key, random.within(0, 1)]),
    ...["type", "target", "port"].map((key) => [key, random.within(0, 4)]),
    ...Object.keys(operands).map((key) => [key, random.within(0, 128)]),
  ]);
  return { type: name, id: random.within(0, 5), parameters, varargs: [1000, 2000], disabled: !random.within(0, 9) };
}

export const sointu: Target = {
  make(random) {
    const patch = several(random, 3, () => ({
      name: "lead",
      comment: "a remark",
      numvoices: random.within(1, 2),
      units: several(random, 8, () => sointuUnit(random)),
    }));
    const tracks = patch.map(({ numvoices }) => ({ numvoices, order: [0, -1, 1], patterns: [[64, 1, 0, 70], [1]] }));
    const song = { bpm: 120, rowsperbeat: 4, score: { rowsperpattern: 4, length: 3, tracks }, patch };
    const write = random.pick<(data: unknown) => string>([dump, JSON.stringify]);
    const text = random.pick([
      () => write(severalTimes(random, song, (each) => mutateData(random, each))),
      () => write(retype(random, song)),
      () => mutateText(random, write(song), "&a *a <<: ? ! !!binary --- ~ {} 0x10 1e9 .inf"),
    ])();
    return Buffer.from(text);
  },
  check: checkAs("input.yml"),
};
