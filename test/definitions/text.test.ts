// Reading and writing `.unit`s, and refusing those that are wrong.
import { expect, test } from "vitest";
import { survey } from "../../src/asm/survey.ts";
import { assemble, disassemble, format, listing, render, verify, writeBytecode } from "../../src/index.ts";
import { STACK_OPCODE } from "../../src/vm/definitions/stack-code.ts";

function mistakesOf(text) {
  try {
    assemble(text);
    return [];
  } catch ({ diagnostics }) {
    return diagnostics.map(({ span, message, hint }) => `${span.line}:${span.column} ${message} (${hint})`);
  }
}

test.each([
  ["output = inptu", "2:10 there is nothing called `inptu` (did you mean `input`?)"],
  ["x = input", "1:7 the output `output` is never set"],
  ["if input > 0\noutput = 1\nend", "1:7 the output `output` is not set on every path"],
  [
    "level = level + input\noutput = level",
    "2:9 `level` is read before it is set (to keep it from the last frame, declare `.state level`)",
  ],
  ["output = level\nlevel += input", "2:10 `level` is read before it is set"],
  [".setting a choices=x,y\n.setting b choices=y,x\noutput = y", "4:10 more than one setting has the choice `y`"],
  [".setting a choices=soft,hard\noutput = a == hrad", "3:15 there is nothing called `hrad` (did you mean `hard`?)"],
  ["for i in 0..2\nx = i\nend\noutput = x", "5:10 `x` is read before it is set (set it before"],
  ["for i in 0..2\nend\noutput = i", "4:10 the counter `i` is read outside its loop"],
  ["output = 0\nfor i in 0..2\ni = 0\nend", "4:1 `i` is a loop's counter, so it cannot be set"],
  ["output = 0\nfor i in 0..input\nend", "3:1 this loop has no bound"],
  ["output = 0\nfor i in 0..200\nfor j in 0..200\nend\nend", "1:7 more than 20,000 steps"],
  [".operand gain\ngain = 2\noutput = gain", "3:1 `gain` is an operand, so it cannot be set"],
  [".state a[4]\noutput = a", "3:10 `a` is an array, so it needs an index"],
  ["output = input[1]", "2:10 `input` is not an array"],
  ["output = sine(input)", "2:10 there is no function called `sine` (did you mean `sin`?)"],
  ["output = mix(input, 1)", "2:10 `mix` takes 3 values, but is given 2"],
  ["output = (input \\\n  + 1", "3:6 expected `)`, but found the end of the line"],
  ["output = Math.sin(input)", "2:14 expected an operator or the end of the line, but found `.` (functions need no"],
  ["output = input // gain", "2:17 expected a value, but found `/` (a comment starts with `;`)"],
  ["let output = 1", "2:5 expected `=`"],
  ["output = -input ** 2", "2:10 it is unclear whether"],
  ["output = 2pi", "2:10 `2pi` has an unknown unit (a product needs its `*`)"],
  ["if input\noutput = 1", "2:1 this `if` has no `end`"],
  ["output = 1\nelse", "3:1 this `else` has no `if`"],
  [".operand f from=0Hz to=1kHz exponential\noutput = 1", "2:10 an exponential range must start above 0"],
  [".operand f from=1Hz to=2s\noutput = 1", "2:10 its values mix a time and a frequency"],
  [".operand f default=2\noutput = 1", "2:10 its default must lie"],
  [".state input\noutput = 1", "2:8 `input` is already declared"],
  [".state __proto__\noutput = 1", "2:8 `__proto__` is a reserved word"],
  [".state x=1\noutput = 1", "2:8 state always starts at 0"],
  [".state x[30s]\noutput = 1", "2:8 more than 1,048,576 numbers of state"],
  [`output = ${"(".repeat(500)}`, "more than 100 levels"],
  [`output = 1${" + input".repeat(500)}`, "more than 100 levels"],
  [`output = 1\n${"if input\n".repeat(5000)}${"end\n".repeat(5000)}`, "1:7 more than 100 levels"],
])("mistake %#, in a body, is explained at its place", (body, message) => {
  const mistakes = mistakesOf(`.unit u input -> output\n${body}\n.end\n.instrument i\nnoise\nu\nout\n.end`);
  expect(mistakes).toEqual([expect.stringContaining(message)]);
});

test.each([
  [".unit u input\n.end", "1:14 expected `->`"],
  [".state x", "1:1 `.state` belongs inside a `.unit`"],
  [".unit u -> y\ny = f(1)\n.end\n.function f x -> y\ny = f(x)\n.end", "5:5 `f` calls itself"],
  [".unit u -> y\ny = 1\n.instrument i\n.end", "1:1 this `.unit` has no `.end`"],
  [
    ".unit u -> y\n.operand f from=1Hz to=2Hz\ny = f\n.end\n.instrument i\nu f=3\nout\n.end",
    "6:5 3 is out of range for `f`",
  ],
  [".unit u a b -> y\ny = a\n.end\n.instrument i\nnoise\nu\nout\n.end", "6:1 stack underflow: `u` needs 2"],
])("%j is explained at its place", (text, message) => expect(mistakesOf(text)[0]).toContain(message));

test("functions that double their work at each level are refused at once", () => {
  const levels = Array.from({ length: 40 }, (_, n) => `.function f${n + 1} x -> y\ny = f${n}(x) + f${n}(x)\n.end`);
  const text = `.function f0 x -> y\ny = x\n.end\n${levels.join("\n")}\n.unit u x -> y\ny = f40(x)\n.end`;
  expect(mistakesOf(text)[0]).toContain("more than 20,000 steps");
});

test("a unit may take a built-in unit's name or a preset's, and the library still means its own", () => {
  const { program } = assemble(`.include "presets"
    .unit pan x -> y \n y = 0 \n .end
    .unit kick -> y \n y = 0.25 \n .end
    .instrument a \n kick \n pan \n kick \n out.s \n .end
    .instrument b \n snare \n out.s gain=0 \n .end`);
  expect([...render(program, { seconds: 0.001 }).subarray(0, 2)]).toEqual([0.25, 0]);
  expect(render(assemble(disassemble(program)).program, { seconds: 0.1 })).toEqual(render(program, { seconds: 0.1 }));
});

test("only units that are used are stored, and a program without any is still version 1", () => {
  const versionOf = (use) =>
    writeBytecode(assemble(`.unit u -> y \n y = 1 \n .end \n .instrument i \n ${use} \n out \n .end`).program)[4];
  expect(["noise", "u"].map(versionOf)).toEqual([1, 2]);
});

const TIDY = `; Folds a signal.
.unit fold input -> output
        .operand    drive from=1 to=8 default=2  ; How hard.
        .state      last[2] kept
        output = input * drive
        for i in 0..3
            ; One more fold.
            if output > 1 && i != 5
                output = 2 - output
            else if output < -1
                output = -2 - \\
                        output
            end
        end
.end
`;

test("the formatter indents a body by its blocks", () => {
  expect(format(TIDY.replace(/^ +/gm, "\t").replace(/ +(?=[*<=d])/g, "   "))).toBe(TIDY);
});

test("an editor learns of a unit and its comments, though its body has a mistake", () => {
  const { units, labels } = survey(`${TIDY.replace("input * drive", "input *")} .instrument i \n it: fold \n .end`);
  expect(units.get("fold")).toMatchObject({ doc: "Folds a signal.", operands: { drive: { doc: "How hard." } } });
  expect(labels).toEqual([{ name: "it", instrument: "i", ports: ["drive"] }]);
});

test("a disassembly has the same bytes, with the calls of functions written out", () => {
  const { program } = assemble(`.function half x -> y \n y = x / 2 \n .end
    .unit u x -> y \n .state sum \n part = half(x + 1) \n sum -= part - 1 \n y = sum \n .end
    .instrument i \n noise \n u \n out \n .end`);
  const text = disassemble(program);
  expect(text).toMatch(/half_y = half_x \/ 2\n +part = half_y\n +sum -= part - 1\n/);
  expect(writeBytecode(assemble(text).program)).toEqual(writeBytecode(program));
});

test.each([
  [0.00005, 0.02],
  [1e-12, 1e-9],
  [-1e15, 1e15],
  [-3, 0.001],
  [1e-7, 1e7],
])("an operand from %d to %d disassembles to the same bytes, whatever its curve and measure", (min, max) => {
  const { program } = assemble(".unit u -> y \n .operand f \n y = f \n .end \n .instrument i \n u \n out \n .end");
  for (const curve of min > 0 ? [0, 1, 2] : [0, 1]) {
    for (const dimension of [0, 1, 2, 3, 4, 5]) {
      for (const stored of [0, 12345, 32768]) {
        const changed = {
          ...program,
          units: [
            {
              ...program.units[0],
              operands: [{ name: "f", min, max, initial: min + (max - min) / 3, curve, dimension }],
            },
          ],
          operands: program.operands.with(1, stored & 255).with(2, stored >> 8),
        };
        expect(writeBytecode(assemble(disassemble(changed)).program)).toEqual(writeBytecode(changed));
      }
    }
  }
});

test("the listing shows what an operand became", () => {
  expect(listing(assemble(`${TIDY} .instrument i \n noise \n fold drive=4.5 \n out \n .end`).program)).toMatch(
    /fe +000040 +1 +fold +drive=4.5/,
  );
});

const { program: valid } = assemble(
  ".unit u x -> y \n .state a[4] \n y = x + 1 \n .end \n .instrument i \n noise \n u \n out \n .end",
);
const { load, store, number, loadAt, end, for: loop } = STACK_OPCODE;
const code = (opcodes, operands, constants = [1]) => ({
  code: { opcodes: Uint8Array.from(opcodes), operands: Uint8Array.from(operands), constants },
});

test.each([
  [code([store], [1]), "has 0 values on the stack"],
  [code([load, load, store], [0, 0, 1]), "has 2 values on the stack"],
  [code([load, store], [9, 1]), "a variable that does not exist"],
  [code([number, store], [0, 1], [Number.NaN]), "not finite"],
  [code([load, 255, store], [0, 1]), "unknown opcode, 255"],
  [code([load, store, end], [0, 1]), "unknown opcode, 0"],
  [code([load, STACK_OPCODE.if], [0]), "ends inside a block"],
  [code([load, loadAt, store], [0, 0, 1]), "`x` is not an array"],
  [{ ...code([load, store, number, load, loop, end], [0, 1, 0, 0, 3]), locals: ["i"] }, "no bound"],
  [code([], []), "never set"],
  [{ state: [{ name: "a", length: 2 ** 30, isKept: false }] }, "numbers of state"],
  [{ state: [{ name: '"]; throw 1; //', length: 0, isKept: false }] }, "is not a name"],
  [{ operands: [{ name: "voice", min: 0, max: 1, initial: 0, curve: 0, dimension: 0 }] }, "reserved word"],
  [{ operands: [{ name: "f", min: 0, max: Number.NaN, initial: 0, curve: 0, dimension: 0 }] }, "must be within"],
])("the verifier refuses damage %#", (change, cause) => {
  expect(() => verify({ ...valid, units: [{ ...valid.units[0], ...change }] })).toThrow(cause);
});
