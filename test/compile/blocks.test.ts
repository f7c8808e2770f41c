import { expect, test } from "vitest";
import { walk } from "../../src/compile/ir/ir.ts";
import { buildModule } from "../../src/compile/module.ts";
import { assemble, createPlayer } from "../../src/index.ts";
import { verify } from "../../src/vm/program/verify.ts";
import { firstDifference, peak } from "../support/sound.ts";

/** Each body is an instrument of two voices. They are called a, b, c and so on, and each plays a few notes. */
function programOf(bodies, rest = "") {
  const names = bodies.map((_, index) => "abcd"[index]);
  const instruments = bodies.map(
    (body, index) => `.instrument ${names[index]} voices=2\n${body.replaceAll(",", "\n")}\n.end`,
  );
  const tracks = names.map((name, index) => `.track ${name} p+${index}`);
  return assemble([".bpm 1999", ...instruments, ".pattern p C4 G4 - . E4 . - .", ...tracks, rest].join("\n")).program;
}

/** The instruments that `run` calls once for each frame. */
function framewiseIn(program) {
  const { routines } = buildModule(verify(program));
  const names = [];
  const note = (statement) => statement.kind === "call" && names.push(routines[statement.routine].name);
  walk(
    routines.at(-1).body.filter(({ kind }) => kind === "loop"),
    note,
  );
  return names.join("");
}

const TONE = "envelope attack=1ms release=2ms, oscillator unison=2 detune=70, mulp, tone: svf, pan";
const PLAIN = `${TONE}, out.s`;
const WET = `${TONE}, outaux.s`;
const HALL = "in.s, delay.s times=1ms, out.s";
const WOBBLE = "lfo rate=20Hz depth=20%";

test.each([
  ["instruments that only mix", "", [PLAIN, WET, HALL]],
  ["a bus that nothing reads", "", [WET, PLAIN]],
  ["noise in several instruments", "", ["noise.s, out.s", `noise, pop, ${PLAIN}`, "noise, pan, out.s"]],
  ["a send to a later instrument", "", [`${WOBBLE}, send b.tone.cutoff pop`, PLAIN]],
  ["a send to an earlier instrument", "", [PLAIN, `${WOBBLE}, send a.tone.cutoff, pan, out.s`]],
  [
    "sends to one port from both sides",
    "",
    [`${WOBBLE}, send b[2].tone.cutoff pop`, PLAIN, "noise, send b.tone.cutoff pop"],
  ],
  [
    "an automated control",
    "",
    [`control x, send tone.cutoff pop, ${PLAIN}`, "control x, pan, out.s"],
    ".control x\n.automation\n x 0:0 8rows:1\n.end",
  ],
  ["a send that follows a bus", "bc", [PLAIN, WET, "in.s, send b.tone.cutoff, out.s", PLAIN]],
  ["a bus that feeds the next frame", "bc", [PLAIN, HALL, WET, PLAIN]],
  ["a send between an instrument's voices", "b", [PLAIN, `${TONE}, send b[1].tone.cutoff, out.s`]],
  [
    "noise that stops and starts",
    "ab",
    [`${WOBBLE}, send n.active pop, n: noise switched active=0, pan, out.s`, "noise.s, out.s", PLAIN],
  ],
  ["time that is bent", "ab", [PLAIN, `${WOBBLE}, speed`]],
])(
  "with %s, [%s] go frame by frame, and the sound is the interpreter's in blocks of any size",
  (_, framewise, bodies, rest) => {
    const program = programOf(bodies, rest);
    expect(framewiseIn(program)).toBe(framewise);
    const [expected, ...others] = [
      ["interpreter", 1500],
      ["wasm", 1500],
      ["wasm", 25],
      ["wasm", 1],
    ].map(([engine, size]) => {
      const [player, audio] = [createPlayer(program, { engine }), new Float32Array(3000)];
      for (let start = 0; start < audio.length; start += 2 * size) player.fill(audio.subarray(start, start + 2 * size));
      return audio;
    });
    expect(peak(expected)).toBeGreaterThan(0.05);
    for (const audio of others) expect(firstDifference(audio, expected)).toBe(-1);
  },
);
