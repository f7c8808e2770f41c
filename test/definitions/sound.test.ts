// What a `.unit` computes. JavaScript is the reference. test/system/definitions.test.ts has C and the packed player.
import { describe, expect, test } from "vitest";
import { assemble, createPlayer, disassemble, readBytecode, render, writeBytecode } from "../../src/index.ts";
import { designUnits, largestError } from "../support/design-units.ts";
import { randomDefinitionsPiece } from "../support/random-definition.ts";
import { firstDifference, renderText, rms } from "../support/sound.ts";

function expectFormula({ text, expected }) {
  const { program } = assemble(text);
  const audio = render(program, { engine: "interpreter" });
  expect(rms(expected)).toBeGreaterThan(0.01);
  expect(largestError(audio, expected)).toBeLessThan(1e-6);
  expect(firstDifference(render(readBytecode(writeBytecode(program))), audio)).toBe(-1);
  expect(writeBytecode(assemble(disassemble(program)).program)).toEqual(writeBytecode(program));
}

test.each(Object.entries(designUnits))("%s matches its formula, also through bytecode and text", (_, piece) =>
  expectFormula(piece),
);

test.each([0, 4, 8])("random units from %i match their formulas", (first) => {
  expectFormula(randomDefinitionsPiece([first, first + 1, first + 2, first + 3]));
});

describe.each(["interpreter", "wasm"])("on the %s engine", (engine) => {
  const play = (lines, use = "probe", { before = "", score = "", seconds = 0.01, heading = "" } = {}) =>
    renderText(
      `${before} \n .unit probe -> output \n ${lines} \n .end \n .instrument test ${heading} \n ${use} \n out${/probe\.s/.test(use) ? ".s" : ""} \n .end \n ${score}`,
      { engine, seconds },
    );

  // `zero` is state, so nothing is folded while compiling.
  test.each([
    "(1 + zero) % 0.1",
    "(zero - 7.5) % 2",
    "(1e25 + zero) % 255",
    "((4294967296 * 1e7 + zero) * 3 + 8 | 0) / 8",
    "(zero - 1 >>> 0) / 4e9",
    "((zero + 2e9 | 0) + (zero + 2e9 | 0)) / 4e9",
    "(zero < 1) * 2000000000 * 2 / 4e9",
    "floor(pow(3 + zero, 2 + zero))",
    "(zero - 2) ** (zero - 3)",
    "pow(zero, 0.5) + pow(zero, zero)",
    "(zero - 1.01) ** (101 + zero)",
    "2 ** 3 ** (zero + 0.5)",
    "sqrt(zero - 1) ? 1 : 2",
    "(sqrt(zero - 1) || 3) + (zero + 2 && 5) + !sqrt(zero - 1)",
    "1 / (zero + 1e-320) | 0",
    "max(log2(zero), -9)",
    "tanh(zero + 1e4) + tanh(zero - 1e4) / 2",
    "((zero + 2e9 | 0) * 3 + (zero + 2e9 | 0) >> 4) / 1e8",
    "(zero + 1234567891 | 0) * (zero + 1987654321 | 0) & 255",
    "1 + 2 << 1 + zero & 7 ^ 1 == 1 | 8",
    "1 < 2 === 1 > zero ? 0 ? 1 : 2 : 3",
  ])("%s is what JavaScript makes it", (formula) => {
    const expected = new Function("zero", `with (Math) return ${formula}`)(0);
    expect(play(`.state zero \n output = ${formula}`).left[0]).toBeCloseTo(expected, 5);
  });

  test("an index wraps, whatever it is", () => {
    for (const length of [4, 5]) {
      const at = (index) =>
        play(`.state a[${length}] zero \n for i in 0..${length} \n a[i] = i + 1 \n end \n output = a[${index}]`)
          .left[0];
      expect(["zero - 1", "zero + 1.9", "zero - 0.5", "zero + 20", "sqrt(zero - 1)"].map(at)).toEqual([
        length,
        2,
        length,
        1,
        1,
      ]);
    }
  });

  test("it can read the bank, at any position", () => {
    const before =
      ".bank \n .bpm 6000 \n .rowsperbeat 1 \n .rows 1 \n .unit ramp -> y \n y = frame + 1 \n .end \n .instrument i \n ramp.s \n out.s \n .end \n .end";
    const read = (formula) => play(`.state zero \n output = ${formula}`, "probe", { before }).left[0];
    const positions = ["zero + 2.25", "zero - 2", "zero + 440.5", "zero + 4415", "1e300 + zero", "sqrt(zero - 1)"];
    expect(positions.map((position) => read(`bank(${position})`))).toEqual([3.25, 440, 221, 6, 1, 1]);
    expect(read("bank_length")).toBe(441);
  });

  test("an operand arrives in its real unit, a bare number is that value, and a send cannot take it out of range", () => {
    const lines = ".operand Time from=10ms to=2s default=1/4 exponential \n output = Time";
    const values = ["probe", "probe time=250ms", "probe time=1.5", "loadval \n send it.time pop \n it: probe"].map(
      (use) => play(lines, use).left[0],
    );
    expect(values).toEqual([0.5, 0.25, 1.5, 2].map((value) => expect.closeTo(value, 3)));
  });

  test("a form moves an operand in its real unit", () => {
    const before = ".control glow default=1 \n .form glow \n it.pitch 0:100Hz 1:300Hz \n .end";
    expect(
      play(".operand pitch from=0Hz to=1kHz \n output = pitch / 1000", "it: probe", { before }).left[0],
    ).toBeCloseTo(0.3, 4);
  });

  test("settings are whole, named, flags or exact", () => {
    const lines =
      ".setting taps from=1 to=9 \n .setting shape choices=soft,hard \n .setting loud \n .setting trim exact \n output = taps + (shape == hard) * 10 + loud * 100 + trim";
    expect(play(lines).left[0]).toBe(1);
    expect(play(lines, "probe taps=3 shape=hard loud trim=-0.123456789").left[0]).toBe(Math.fround(113 - 0.123456789));
  });

  test("a setting is compared with its own choices, whatever else has their names", () => {
    const lines =
      ".setting a choices=mid,side,soft \n .setting b choices=soft,mid \n output = (a == side) + 10 * (mid == b) + 100 * (b != soft)";
    expect(play(lines, "probe a=side b=mid", { before: ".const soft = 1" }).left[0]).toBe(111);
  });

  test("a note clears state unless it is kept, and each side has its own", () => {
    const score = ".bpm 6000 \n .rowsperbeat 1 \n .pattern p A4 A4 \n .track test p";
    const { left, right } = play(
      ".state cleared \n .state lasting kept \n cleared += 1 \n lasting += 1 + side \n output = cleared + 1000 * lasting",
      "probe.s",
      { score, seconds: 0.02 },
    );
    expect([left[441], right[441]]).toEqual([1 + 442_000, 1 + 884_000]);
  });

  test("it can read its note and its place in the song", () => {
    const score = ".bpm 150 \n .pattern p A3@50% . - . \n .track test p";
    const read = (name, frame) => play(`output = ${name}`, "probe", { score, seconds: 0.7 }).left[frame];
    expect(["note", "note - A3", "hertz", "velocity", "gate"].map((name) => read(name, 9))).toEqual([
      69, 0, 220, 0.5, 1,
    ]);
    expect(read("gate", 9000)).toBe(0);
    // The last of these is past the end of the score.
    expect([0, 2205, 17640, 26460].map((frame) => read("beat", frame))).toEqual([0, 0.125, 1, 1.5]);
  });

  test("random() is even, and differs by call and by side", () => {
    const { left, right } = play("output = random() - random()", "probe.s", { seconds: 0.5 });
    expect(rms(left)).toBeCloseTo(Math.sqrt(1 / 6), 2);
    expect(rms(left.map((sample, at) => sample - right[at]))).toBeCloseTo(Math.sqrt(1 / 3), 1);
  });

  test("functions can call functions, and have names of their own", () => {
    const before = `.const K = 3
      .function twice x -> y \n x *= 2 \n y = x \n .end
      .function sum n -> y \n y = rate / 44100 \n for i in 0..n \n y += twice(i) \n end \n .end`;
    expect(
      play(".operand rate \n x = 5 \n output = twice(x) + x + 100 * sum(K) + 1000 * sum(2)", "probe", { before })
        .left[0],
    ).toBe(3715);
  });

  test("inputs and outputs count from the top of the stack", () => {
    const text = (form) => `.unit one -> x \n .setting value from=0 to=9 \n x = value + side / 2 \n .end
      .unit turn a b c -> x y z \n x = b \n y = c \n z = a \n .end
      .unit digits a b c -> x \n x = 100 * a + 10 * b + c \n .end
      .instrument i \n one${form} value=3 \n one${form} value=2 \n one${form} value=1 \n turn${form} \n digits${form} \n out${form} \n .end`;
    expect(renderText(text(""), { engine, seconds: 0.01 }).left[0]).toBe(231);
    expect(renderText(text(".s"), { engine, seconds: 0.01 }).right[0]).toBe(286.5);
  });
});

test("a snapshot holds its state, whatever that is called, and its place in an endless piece", () => {
  const { program } = assemble(
    ".unit u -> y \n .state φ[3] \n φ[frame] += random() \n y = φ[1] + beat \n .end \n .instrument i \n u \n out \n .end",
  );
  const [first, second] = ["wasm", "interpreter"].map((engine) => createPlayer(program, { engine }));
  const [expected, heard] = [new Float32Array(30_000), new Float32Array(30_000)];
  first.render(expected);
  second.restore(first.snapshot());
  first.render(expected);
  second.render(heard);
  expect(firstDifference(heard, expected)).toBe(-1);
});
