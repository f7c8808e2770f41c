import { dump } from "js-yaml";
import { expect, test } from "vitest";
import { assemble, disassemble, importSointu, load, stripNames, writeBytecode } from "../../src/index.ts";

const unit = (type, parameters = {}, rest = {}) => ({ type, parameters, ...rest });
const one = unit("loadval", { value: 128 });
const send = (parameters, rest) => unit("send", { amount: 128, sendpop: 1, ...parameters }, rest);
const out = (id) => unit("out", { gain: 128 }, { id });
const instrument = (name, numvoices, ...units) => ({ name, numvoices, units });

/** Imports a song, and expects the same bytes as from `assembly`, in which `/` ends a line. */
function expectImport(song, assembly, warnings = []) {
  const imported = importSointu(dump({ bpm: 120, rowsperbeat: 4, ...song }), "song.yml");
  expect(disassemble(stripNames(imported.program))).toBe(
    disassemble(stripNames(assemble(assembly.replaceAll(" / ", "\n")).program)),
  );
  expect(writeBytecode(assemble(disassemble(imported.program, imported.remarks)).program)).toEqual(
    writeBytecode(imported.program),
  );
  expect(imported.warnings).toEqual(warnings.map((warning) => expect.stringMatching(warning)));
}

test("missing parameters are 0, unknown ones are ignored, and large ones wrap", () => {
  const units = [
    unit("noise", { gain: 256 + 5, colour: 3 }),
    {},
    unit("clip", {}, { disabled: true }),
    unit("filter", { bandpass: 1, negbandpass: 1, neghighpass: 1 }),
    out(),
  ];
  expectImport(
    { patch: [instrument("a", 1, ...units)] },
    ".instrument a / noise shape=0 gain=5 / filter highpass=-1 frequency=0 resonance=0 / out / .end",
    [/no parameter `colour`/],
  );
});

test("gates and samples move into settings", () => {
  const common = { transpose: 64, detune: 64, gain: 128, color: 0x34, shape: 0x12 };
  const units = [
    unit("oscillator", { ...common, type: 3 }),
    unit("oscillator", { ...common, type: 4, samplestart: 70000, loopstart: 8, looplength: 9 }),
    out(),
    out(),
  ];
  expectImport(
    { patch: [instrument("a", 1, ...units)] },
    ".instrument a / oscillator type=gate gates=0x1234 / oscillator type=sample sample=70000,8,9 shape=0x12 / out / out / .end",
  );
});

test("delay times go left first, follow the tempo, and a delay without times is dropped", () => {
  const delay = (parameters, varargs) =>
    unit("delay", { pregain: 90, dry: 128, feedback: 64, stereo: 1, ...parameters }, { varargs });
  const units = [
    one,
    one,
    delay({}, [1, 2, 3, 4, 5]),
    delay({ notetracking: 2 }, [36, 4800]),
    delay({}, [7]),
    out(),
    out(),
  ];
  expectImport(
    { bpm: 133, patch: [instrument("a", 1, ...units)] },
    ".bpm 133 / .instrument a / loadval / loadval / delay.s times=3,4,1,2 / delay.s times=65535,3/16 / out / out / .end",
  );
});

test("a send is local, for one voice or for all", () => {
  const patch = [
    instrument(
      "a",
      2,
      one,
      send({ target: 1, sendpop: 0 }),
      send({ target: 1, voice: 2, sendpop: 0 }),
      send({ target: 2, port: 8 }),
      one,
      out(1),
    ),
    instrument("b", 3, one, out(2)),
  ];
  expectImport(
    { patch },
    ".instrument a voices=2 / loadval / send x.gain / send a[2].x.gain / send b.y.gain pop / loadval / x: out / .end / .instrument b voices=3 / loadval / y: out / .end",
  );
});

test("modulating a send to all voices reaches only its first", () => {
  const patch = [
    instrument("a", 1, one, send({ target: 5, sendpop: 0 }), send({ target: 2 }, { id: 5 })),
    instrument("b", 2, one, out(2)),
  ];
  expectImport(
    { patch },
    ".instrument a / loadval / send s.amount / s: send b[1].y.gain / send b[2].y.gain pop / .end / .instrument b voices=2 / loadval / y: out / .end",
  );
});

test("a send with no target, or to a port that is missing, only pops", () => {
  const patch = [instrument("a", 1, one, send({ target: 9, sendpop: 0 }), send({ target: 1, port: 3 }), one, out(1))];
  expectImport({ patch }, ".instrument a / loadval / pop / loadval / out / .end", [
    /^song.yml:\d+:\d+: warning: .*sends nothing/,
    /sends nothing/,
  ]);
});

test("of two holders of an id, a send takes the nearest before it, else the first after", () => {
  const patch = [
    instrument("a", 1, one, send({ target: 1 }), one, out(1), one, out(1), one, send({ target: 1 }), one, out(1)),
  ];
  expectImport(
    { patch },
    ".instrument a / loadval / send x.gain pop / loadval / x: out / loadval / y: out / loadval / send y.gain pop / loadval / out / .end",
  );
});

test("a voice number past an instrument lands in a later one", () => {
  const patch = [
    instrument("a", 1, one, out(1), one, send({ target: 1, voice: 3 })),
    instrument("b", 2, one, unit("gain"), out()),
  ];
  expectImport(
    { patch },
    ".instrument a / loadval / out / loadval / send b[2].g.gain pop / .end / .instrument b voices=2 / loadval / g: gain gain=0 / out / .end",
    [/lands on gain.gain in b/],
  );
});

test("reads below the stack become zeros", () => {
  const patch = [instrument("a", 1, one, send({ target: 1, stereo: 1, sendpop: 0 }), unit("add"), out(1))];
  expectImport({ patch }, ".instrument a / loadval value=64 / loadval / send x.gain / add / x: out / pop / .end", [
    /send.s in a needs 2/,
    /add in a needs 2/,
  ]);
});

test("whatever a score lacks is a hold", () => {
  const score = {
    rowsperpattern: 2,
    length: 5,
    tracks: [{ numvoices: 2, order: [0, -1, 7, 1], patterns: [[60], [0, 62, 64]] }],
  };
  expectImport(
    { score, patch: [instrument("a", 1), instrument("b", 1)] },
    ".rows 10 / .instrument a / .end / .instrument b / .end / .pattern p 60 . / .pattern q - 62 / .pattern w . . / .track a voices=2 p w w q",
  );
});

test("Go's JSON, with capitals, nulls and base 64, is the same song", () => {
  const json = {
    BPM: 90,
    RowsPerBeat: 3,
    Score: { RowsPerPattern: 3, Length: 1, Tracks: [{ NumVoices: 1, Order: [0], Patterns: [btoa("\x3c\x01\x00")] }] },
    Patch: [
      {
        NumVoices: 1,
        Units: [
          { Type: "noise", ID: 0, Parameters: { gain: 7 }, VarArgs: null },
          { Type: "pop", Parameters: null },
        ],
      },
    ],
  };
  const expected = assemble(
    ".bpm 90 \n .rowsperbeat 3 \n .instrument a \n noise shape=0 gain=7 \n pop \n .end \n .pattern p 60 . - \n .track a p",
  );
  expect(stripNames(load(JSON.stringify(json, null, "\t"), { path: "SONG.JSON" }).program)).toEqual(
    stripNames(expected.program),
  );
});

test("aliases, merges and binary patterns are the same song as one written out", () => {
  const song = (units, pattern) =>
    importSointu(
      `{bpm: 90, rowsperbeat: 4, patch: [{units: [${units}]}],
        score: {length: 1, rowsperpattern: 3, tracks: [{numvoices: 1, order: [0], patterns: [${pattern}]}]}}`,
    ).program;
  const hiss = "{type: noise, parameters: {gain: 7}}";
  expect(song(`&hiss ${hiss}, *hiss, {<<: *hiss, type: gain}, {type: pop}, {type: pop}`, "!!binary PAEA")).toEqual(
    song(`${hiss}, ${hiss}, {type: gain, parameters: {gain: 7}}, {type: pop}, {type: pop}`, "[60, 1, 0]"),
  );
});

test("the text keeps names, comments and disabled units, and no comment can become code", () => {
  const units = [
    { comment: "Source" },
    unit("noise", { shape: 64, gain: 64 }, { comment: "hiss\n.end" }),
    unit("gain", { gain: 32 }, { disabled: true }),
    out(),
  ];
  const { program, remarks } = importSointu(dump({ name: "Soft hat!", comment: "Two\rlines", units }));
  expect(disassemble(program, remarks).split("\n\n")[1].split("\n")).toEqual([
    "; Soft hat!",
    "; Two",
    "; lines",
    ".instrument Soft_hat",
    "        ; Source",
    "        noise       gain=-6dB           ; hiss .end",
    "        ; gain gain=-12dB",
    "        out",
    ".end",
    "",
  ]);
});

test.each([
  ["units:\n  - type: oscilator", /^x.yml:2:11: error: there is no unit called `oscilator`; did you mean `oscillator`/],
  [
    "units:\n  - type: noise\n    parameters: {gain: loud}",
    /^x.yml:3:24: error: expected a whole number in `gain`, but found `loud`/,
  ],
  ["units: [", /^x.yml:1:\d+: error: this is not valid YAML/],
  ['{"Units": [\n\t{"Type": "nois"}]}', /^x.yml:2:11: error: there is no unit/],
  ["a: &bad {type: nois}\nunits:\n  - type: pop\n  - *bad", /^x.yml:4:5: error: there is no unit/],
  ["units: []\nunits: []", /^x.yml:2:1: error: .*duplicated/],
  ["units: []\n---\nunits: []", /several YAML documents/],
  ["units: &all [*all]", /more than 2,000,000 characters .* aliases/],
  ["# nothing", /^x.yml: error: this is not a Sointu file/],
  ["name: nothing", /not a Sointu file/],
  ["patch: []\nscore: {length: 1}", /`bpm` is missing/],
])("%j is refused with its place", (text, message) => {
  expect(() => importSointu(text, "x.yml")).toThrow(message);
});

test("a parameter that Sointu does not have is named once, at its place", () => {
  const text = `units:
  - {type: envelope, parameters: {attack: 3, curve: 104}}
  - {type: envelope, parameters: {curve: 9}}
  - {type: noise, parameters: {active: 0, stereo: 1}}
  - {type: filter, parameters: {neghighpass: 1, pregain: 9}}
  - {type: gain, disabled: true, parameters: {tilt: 1}}
  - {type: addp, parameters: {stereo: 1}}
  - {type: out, parameters: {stereo: 1}}`;
  expect(importSointu(text, "a.yml").warnings).toEqual([
    expect.stringMatching(/^a.yml:2:\d+: warning: Sointu's envelope has no parameter `curve`/),
    expect.stringMatching(/^a.yml:4:\d+: warning: Sointu's noise has no parameter `active`/),
  ]);
});

test("a send does not reach a port that only Instar has", () => {
  const units = "{type: noise, id: 1}, {type: send, parameters: {target: 1, port: 2, sendpop: 1}}";
  expect(importSointu(`units: [${units}]`).warnings).toEqual([expect.stringContaining("no such port")]);
});

test("the layout from before February 2021 is the same song", () => {
  const send = (address) => ({ type: "send", parameters: { amount: 96, port: 0, ...address } });
  const patch = (own, other) => [
    { numvoices: 1, units: [{ type: "loadnote" }, send(own), send(other), { type: "out", id: 1 }] },
    { numvoices: 2, units: [{ type: "loadnote" }, { type: "out", id: 2 }] },
  ];
  const programOf = (song) => importSointu(JSON.stringify({ bpm: 90, ...song })).program;
  const patterns = [
    [60, 1, 0],
    [1, 62, 1],
  ];
  const today = programOf({
    rowsperbeat: 4,
    score: { length: 3, rowsperpattern: 3, tracks: [{ numvoices: 1, order: [1, 0, 1], patterns }] },
    patch: patch({ target: 1 }, { target: 2, voice: 2 }),
  });
  const old = { patch: { instruments: patch({ unit: 3, voice: 0 }, { unit: 1, voice: 3 }) } };
  const track = { numvoices: 1, sequence: [1, 0, 1] };
  expect(programOf({ ...old, rowsperpattern: 3, rowsperbeat: 4, tracks: [{ ...track, patterns }] })).toEqual(today);
  const heldBy5 = patterns.map((cells) => cells.map((cell) => (cell === 1 ? 5 : cell)));
  expect(programOf({ ...old, hold: 5, patterns: heldBy5, tracks: [track] })).toEqual(today);
  expect(() => programOf({ patch: { instruments: [], delaytimes: [99] } })).toThrow("layout from before 14 December");
});

test("each track has patterns of its own, which stripped bytecode shares", () => {
  const track = { numvoices: 1, order: [0, -1, 0], patterns: [[60, 0]] };
  const patch = ["hat", "kick"].map((name) => ({ name, numvoices: 1, units: [] }));
  const song = { bpm: 90, rowsperbeat: 4, score: { length: 3, rowsperpattern: 2, tracks: [track, track] }, patch };
  const text = disassemble(importSointu(JSON.stringify(song)).program);
  expect(text).toMatch(/^\.track hat +hat_1 hat_wait hat_1\n\.track kick +kick_1 kick_wait kick_1$/m);
  const { score } = stripNames(assemble(text).program);
  expect(score.patterns).toEqual([{ cells: [60, 0] }, { cells: [1, 1] }]);
  expect(score.tracks.map(({ order }) => order.map(({ pattern }) => pattern).join())).toEqual(["0,1,0", "0,1,0"]);
});
