// 4klang.inc. The expected values follow from the source of 4klang's player.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { assemble, disassemble, InputError, import4klang, load, render, writeBytecode } from "../../src/index.ts";
import { workspace } from "../support/command.ts";
import { between, frequencyOf, peak, split } from "../support/sound.ts";
import { BOTH_SIDES, HELD, songText } from "./4klang-song-text.ts";

const ROW = 4410;
const CLICK = "ENV 0,0,0,0,128";
const vco = ({ transpose = 64, phase = 0, color = 128, flags = 1 } = {}) =>
  `VCO ${transpose},64,${phase},0,${color},64,128,${flags}`;
const TONE = { units: [HELD, vco(), "FOP FOP_MULP", ...BOTH_SIDES], rows: "81, HLD, 0, 69" };
const PLAIN = songText([TONE]);

const open = (text) => load(text, { path: "4klang.inc" });
const bytesOf = (text) => writeBytecode(open(text).program);
const play = (...song) => split(render(open(songText(...song)).program, { engine: "interpreter" }));
const leftOf = (units, options) => play([{ units: [...units, ...BOTH_SIDES] }], options).left;
const midRows = (side) => [0, 1, 2, 3].map((row) => side[row * ROW + 99]);
const echoesOf = (side) => [...side.keys()].filter((frame) => side[frame] > 0.2);

describe("the song", () => {
  test("has its notes on rows of SAMPLES_PER_TICK", () => {
    const { left } = play([TONE]);
    expect(left).toHaveLength(4 * ROW);
    expect(frequencyOf(between(left, 0, 0.2))).toBeCloseTo(440, 0);
    expect(peak(between(left, 0.2, 0.3))).toBe(0);
    expect(frequencyOf(between(left, 0.3))).toBeCloseTo(220, 0);
  });

  test.each([
    ["180.147064", 917, 16],
    ["150.000000", 5000, 4],
    ["32.000000", 82687, 1],
  ])("at %s BPM keeps rows of %d frames", (bpm, frames, rowsPerBeat) => {
    const { program } = open(songText([TONE], { defines: `%define BPM ${bpm}\n%define SAMPLES_PER_TICK ${frames}` }));
    expect([program.rowsPerBeat, render(program).length]).toEqual([rowsPerBeat, 8 * frames]);
  });

  test("runs its LFOs at DEF_LFO_NORMALIZE, whatever its tempo", () => {
    const left = leftOf([HELD, "FOP FOP_POP", vco({ transpose: 76, flags: 17 })], {
      defines: "%define DEF_LFO_NORMALIZE 0.001",
    });
    expect(frequencyOf(left)).toBeCloseTo(88.2, 1);
  });

  test("holds the count of instruments as a note in the global list", () => {
    const global = [HELD, "FOP FOP_LOADNOTE", "FOP FOP_MULP", ...BOTH_SIDES];
    expect(midRows(play([TONE, TONE, TONE], { global }).left)).toEqual(new Array(4).fill(3 / 128));
  });

  test("opens in the command and the library, and its assembly gives the same bytes", () => {
    const { run, read } = workspace({ "4klang.inc": PLAIN });
    expect(run("import", "4klang.inc", "-o", "a.iasm").stderr).toBe("");
    expect(writeBytecode(assemble(read("a.iasm").toString()).program)).toEqual(bytesOf(PLAIN));
    expect(writeBytecode(import4klang(Buffer.from(PLAIN)).program)).toEqual(bytesOf(PLAIN));
    expect(load(".instrument a\n.end ; %define GO4K_X", { path: "a.inc" }).origins).toBeDefined();
  });
});

describe("defines", () => {
  test("decide which values are stored", () => {
    const units = [HELD, "FOP FOP_POP", vco({ phase: 32, transpose: 0, flags: 17 })];
    expect([leftOf(units)[0], leftOf(units, { features: "VCO_PHASE_OFFSET VCO_GATE VCO_SHAPE" })[0]]).toEqual([
      expect.closeTo(0, 3),
      expect.closeTo(1, 3),
    ]);
  });

  test("move a gate's steps by a byte, where there is no shape", () => {
    const units = [HELD, "FOP FOP_POP", "VCO 64,64,0,255,0,64,128,48"];
    const halves = (features) =>
      [0.2, 0.7].map((cycle) => Math.round(leftOf(units, { features })[(4 * ROW * cycle) | 0]));
    expect(halves("VCO_PHASE_OFFSET VCO_GATE VCO_SHAPE")).toEqual([1, 0]);
    expect(halves("VCO_PHASE_OFFSET VCO_GATE")).toEqual([0, 1]);
  });

  test("switch a port off, and clip the output", () => {
    const units = [HELD, "FST 128,PORT(2, 0)+FST_POP", "FLD 128"];
    const options = [{}, { without: "FLD_MOD_VM" }, { defines: "%define GO4K_CLIP_OUTPUT" }];
    expect(options.map((each) => leftOf(units, each)[9])).toEqual([2, 1, 1]);
  });

  test("may renumber operations and filters", () => {
    const song = (defines) =>
      songText([{ units: [HELD, vco(), "FOP FOP_MULP", "VCF 40,99,HIGHPASS", ...BOTH_SIDES] }], { defines });
    const renumbered = "%define FOP_MULP 1\n%undef FOP_POP\n%define LOWPASS 0\n%define HIGHPASS 1";
    expect(bytesOf(song(renumbered))).toEqual(bytesOf(song("%define LOWPASS 1\n%define HIGHPASS 2")));
  });

  test("of version 3.0 mean other addresses, and a sine without a color", () => {
    const song = (color, isOld) =>
      songText(
        [
          { units: [HELD, "FST 70,PORT(2, 1)", vco({ color }), "FOP FOP_MULP", ...BOTH_SIDES] },
          { units: [HELD, "FSTG 80,FAR(0, 2, 1)", "FOP FOP_POP"] },
        ],
        { isOld, voices: 2 },
      );
    expect(bytesOf(song(30, true))).toEqual(bytesOf(song(128, false)));
  });
});

describe("a voice that is off", () => {
  const rows = "81, 0, 0, 0";

  test("passes its echo through its filter unchanged, unless the check is left out", () => {
    const units = [CLICK, "DLL 128,0,0,0,0,0,0,1", "VCF 0,128,1", ...BOTH_SIDES];
    expect(echoesOf(play([{ units, rows }], { times: [5000] }).left)).toEqual([5000]);
    expect(peak(play([{ units, rows }], { times: [5000], without: "VCF_CHECK" }).left)).toBe(0);
  });

  test("runs its oscillator at note 0 if the check is left out", () => {
    const units = [HELD, "FOP FOP_POP", vco({ transpose: 124 }), ...BOTH_SIDES];
    const { left } = play([{ units, rows: "21, 0, 0, 0" }], { without: "VCO_CHECK" });
    expect(frequencyOf(between(left, 0, 0.1))).toBeCloseTo(440, 0);
    expect(frequencyOf(between(left, 0.11))).toBeCloseTo(130.81, 0);
  });

  test("silences an envelope that would outlast the first", () => {
    const units = ["ENV 0,0,1,64,128", "FOP FOP_POP", "ENV 0,0,128,64,128", ...BOTH_SIDES];
    // The first falls from 1/128 by 1/4096 a frame, and the voice runs once more on the frame that it reaches 0.
    expect(play([{ units, rows }]).left.findIndex((sample) => !sample)).toBe(ROW + 32);
  });

  test("draws no noise, and the first note takes the first voice", () => {
    const noise = [HELD, vco({ flags: 8 }), "FOP FOP_MULP", "FOP FOP_LOADNOTE", "FOP FOP_MULP", ...BOTH_SIDES];
    const { left } = play([{ units: noise, rows: "0, 64, 32, 0" }], { voices: 2 });
    let seed = 1;
    const draws = Array.from({ length: ROW + 2 }, () => {
      seed = Math.imul(seed, 16007);
      return seed / -(2 ** 31);
    });
    // The first voice still draws on the frame of its release.
    expect([left[ROW], left[2 * ROW]]).toEqual([draws[0] / 2, draws[ROW + 1] / 4].map((x) => expect.closeTo(x, 6)));
  });

  test("lets go of a delay that follows the note", () => {
    const units = [CLICK, "DLL 128,0,128,0,0,0,0,1", ...BOTH_SIDES];
    const { left } = play([{ units, rows }], { features: "DLL_NOTE_SYNC", times: [0] });
    const whileOn = Array.from({ length: 44 }, (_, count) => 100 * (count + 1));
    expect(echoesOf(left)).toEqual([...whileOn, 4400 + 10788]);
  });
});

describe("a store to another instrument", () => {
  const target = (rows) => ({ units: [HELD, "FOP FOP_POP", "FLD 64", ...BOTH_SIDES], rows });
  const sender = (rows, release = 0) => ({
    units: [`ENV 0,0,128,${release},128`, "FOP FOP_POP", "FOP FOP_LOADNOTE", "FSTG 128,FAR(0, 2, 0)+FST_POP"],
    rows,
  });

  test("is kept when the sender stops, until the target's next note", () => {
    const { left } = play([target("81, HLD, HLD, 81"), sender("0, 64, 0, 0")]);
    expect(midRows(left)).toEqual([0, 0.5, 0.5, 0]);
  });

  test("gives way to a later instrument's while that one plays", () => {
    const { left } = play([target(), sender("64, HLD, HLD, HLD"), sender("0, 32, 0, 0")]);
    expect(midRows(left)).toEqual([0.5, 0.25, 0.5, 0.5]);
  });

  test("is the second voice's while both sound", () => {
    const { left } = play([target(), sender("64, 32, 16, 8", 128)], { voices: 2 });
    expect(midRows(left)).toEqual([0.5, 0.25, 0.25, 1 / 16].map((stored) => 2 * stored));
  });
});

test("a delay takes its lines from the table", () => {
  expect(echoesOf(leftOf([CLICK, "DLL 128,0,0,0,0,0,1,2"], { times: [50, 300, 700, 900] }))).toEqual([300, 700]);
});

test("the glitch repeats a slice that shrinks", () => {
  const left = leftOf([CLICK, "GLITCH 128,0,0,64,0"], { times: [1000] });
  const [second, third] = [1000 * 2 ** -0.25, 1000 * 2 ** -0.5].map(Math.ceil);
  expect(echoesOf(left).slice(0, 4)).toEqual([0, 1000, 1000 + second, 1000 + second + third]);
});

test("the units that a song brings survive as text, and compile to the same sound", () => {
  const lead = [
    HELD,
    "FSTG 99,FAR(1, 1, 1)",
    "DLL 99,99,99,9,40,30,0,1",
    "GLITCH 9,9,9,9,1",
    "VCF 50,50,1",
    ...BOTH_SIDES,
  ];
  const song = songText([{ units: lead, rows: "60, 70, 0, 0" }, TONE], {
    voices: 2,
    times: [0, 500],
    features: "DLL_NOTE_SYNC DLL_CHORUS",
  });
  const { program, remarks } = open(song);
  expect(program.units).toHaveLength(7);
  expect(writeBytecode(assemble(disassemble(program, remarks)).program)).toEqual(writeBytecode(program));
  expect(render(program)).toEqual(render(program, { engine: "interpreter" }));
});

test.each([
  ["CRLF and a byte-order mark", Buffer.from(`\ufeff${PLAIN.replaceAll("\n", "\r\n")}`)],
  ["UTF-16", Buffer.from(`\ufeff${PLAIN}`, "utf16le")],
  [
    "colons and capitals",
    PLAIN.replace(/^(go4k_\w+)$/gm, "$1:").replace(/\bdb\b|%define/g, (word) => word.toUpperCase()),
  ],
  ["another HLD", PLAIN.replace("HLD 1", "HLD 9").replace("HLD, 0,", "HLD, 3,")],
  ["plain bytes for a macro", PLAIN.replace("GO4K_ENV 0,0,128,0,128", "times 2 db 0\n dw 80h\n db \\\n 1<<7")],
  ["repeats", PLAIN.replace("List0\tdb\t0, 1, ", "%assign n 0\n%rep 2\n db n\n%assign n n+1\n%endrep")],
  [
    "conditions",
    PLAIN.replace("%define HLD 1", "%if MAX_VOICES > 1\n nonsense\n%elifndef X\n%define HLD 7%6\n%else\n?\n%endif"),
  ],
])("a file with %s is the same song", (_, edited) => {
  expect(bytesOf(edited)).toEqual(bytesOf(PLAIN));
});

describe("mistakes", () => {
  const lineOf = (part) => PLAIN.slice(0, PLAIN.indexOf(part)).split("\n").length;

  test.each([
    ["GO4K_ENV 0", "GO4K_ENV SLOW", "expected a number, or a name that is defined above, but found `SLOW`"],
    ["GO4K_ENV 0", "GO4K_EVN 0", "`GO4K_EVN` is not data, nor a macro"],
    ["GO4K_ENV 0", "GO4K_ENV 1/0", "this divides by 0"],
    ["db GO4K_VCO_ID", "db 77", "4klang has no unit with the number 77"],
    ["List0\tdb\t0", "List0\tdb\t5", "this plays pattern 5, but the file has only 2 patterns"],
    ["section .data", "%ifdef X", "this `%ifdef` has no `%endif`"],
    ["section .data", '%include "more.inc" ;', "Instar reads one file"],
    ["section .data align=1", "times 1 << 40 db 0", "more than 2,000,000"],
    ["section .data align=1", "%rep 1 << 40\n%endrep", "more than 2,000,000"],
  ])("`%s` as `%s` is refused at its line", (part, edit, message) => {
    expect(() => open(PLAIN.replace(part, edit))).toThrow(`4klang.inc:${lineOf(part)}: error: ${message}`);
  });

  test.each([
    [PLAIN.replace("MAX_VOICES 1", "MAX_VOICES 3"), "`MAX_VOICES` is 3, and must be a whole number from 1 to 2"],
    [
      PLAIN.replace("MAX_INSTRUMENTS\t1", "MAX_INSTRUMENTS 2"),
      "`go4k_synth_instructions` ends before the song is complete",
    ],
    [PLAIN.slice(0, PLAIN.indexOf("go4k_synth_par")), "`go4k_synth_parameter_values` is missing"],
    [`${PLAIN}\n%macro loop 0\nloop\n%endmacro\nloop`, "more than 64 levels"],
    ["%define GO4K_X\ngo4k_VM_process:\n ret", "this is 4klang's player"],
  ])("of the whole file are named: %#", (text, message) => {
    expect(() => open(text)).toThrow(message);
  });

  test("that 4klang's player would run into are warnings", () => {
    const song = songText([{ units: [HELD, "DLL 64,64,64,0,0,0,-1,1", ...BOTH_SIDES] }], {
      features: "GROOVE_PATTERN",
    });
    expect(open(song.replace("go4k_synth_parameter_values_end", " db 1\n$&")).warnings).toEqual([
      expect.stringContaining("leave 1 value unread"),
      expect.stringContaining("groove"),
      expect.stringMatching(/^4klang.inc:\d+: instrument 1, unit 2 \(delay\): warning: its time is not in/),
    ]);
  });

  test("anywhere give a program or a message", () => {
    const words = PLAIN.split(/\b/);
    const edit = fc.tuple(fc.nat(words.length - 1), fc.constantFrom("", "0", "-1", "255", "0.5", "(", "\n", ...words));
    const survives = fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
      try {
        return open(edits.reduce((all, [at, word]) => all.with(at, word), words).join("")).program.bpm > 0;
      } catch (error) {
        return error instanceof InputError;
      }
    });
    fc.assert(survives, { seed: 1, numRuns: 100 });
  });
});
