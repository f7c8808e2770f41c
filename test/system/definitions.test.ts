// `.unit`s on the engines that test/definitions leaves out.
import { describe, expect, test } from "vitest";
import { survey } from "../../src/asm/survey.ts";
import { assemble, exportC, pack, render } from "../../src/index.ts";
import { sizeReport } from "../../src/pack/size.ts";
import { isDefined } from "../../src/vm/definitions/own-unit.ts";
import { BYTEBEAT, designUnits, largestError } from "../support/design-units.ts";
import { playC, STRICT } from "../support/native.ts";
import { playPacked } from "../support/packed.ts";
import { randomDefinitionsPiece } from "../support/random-definition.ts";
import { firstDifference, rms } from "../support/sound.ts";

const PER_PIECE = 5;
const random = Array.from({ length: 12 }, (_, piece) => {
  const seeds = Array.from({ length: PER_PIECE }, (_, at) => 100 + PER_PIECE * piece + at);
  return [`random units from ${seeds[0]}`, randomDefinitionsPiece(seeds)];
});

describe.each([...Object.entries(designUnits), ...random])("%s", (name, { text, expected }) => {
  const { program } = assemble(text);

  test("the interpreter matches the formulas, and WebAssembly and C give its bytes", () => {
    const audio = render(program, { engine: "interpreter" });
    expect(largestError(audio, expected)).toBeLessThan(1e-6);
    expect(firstDifference(render(program), audio)).toBe(-1);
    expect(firstDifference(playC(exportC(program), STRICT), audio)).toBe(-1);
  });

  test.each([false, true])("a packed player is close (unrolled: %s)", (unroll) => {
    expect(largestError(playPacked(program, text.length + name.length, { unroll }), expected)).toBeLessThan(1e-3);
  });
});

test.each([false, true])("a packed unit can push several results in stereo (unrolled: %s)", (unroll) => {
  const { program } = assemble(`.rows 1 \n .unit three -> a b c \n a = 1 + side \n b = 3 + side \n c = 5 + side \n .end
    .unit digits a b c -> y \n y = 100 * a + 10 * b + c \n .end \n .instrument i \n three.s \n digits.s \n out.s \n .end`);
  expect([...playPacked(program, 0, { unroll }).subarray(0, 2)]).toEqual([135, 246]);
});

const library = [...survey('.include "units"').units.values()].filter(isDefined);

/** An instrument for each unit, with every operand moving. */
function libraryPiece(units) {
  const instruments = units.map(({ definition: { name, inputs, operands } }) => {
    const sends = operands.map((operand) => `lfo rate=7Hz depth=20% \n send it.${operand.name} pop`);
    const sources = ["analog.s", "lfo.s type=square rate=91Hz"].slice(0, inputs.length);
    return `.instrument ${name} voices=2 \n ${[...sends, ...sources].join("\n")}
      it: ${name}.s ${name === "constant" ? "value=0.3" : ""} \n out.s gain=-12dB \n .end \n .track ${name} p`;
  });
  return assemble(
    `.include "units" \n .bank "wave-bank" \n .bpm 200 \n .pattern p C3 - G5@60% \n ${instruments.join("\n")}`,
  ).program;
}

test("every engine gives the same bytes for the unit library", () => {
  const program = libraryPiece(library);
  const audio = render(program, { engine: "interpreter" });
  expect(firstDifference(render(program), audio)).toBe(-1);
  expect(firstDifference(playC(exportC(program), STRICT), audio)).toBe(-1);
});

test.each(library)("the library's $name sounds, and a packed player is close", (unit) => {
  const program = libraryPiece([unit]);
  const audio = render(program);
  expect(rms(audio)).toBeGreaterThan(1e-4);
  expect(rms(playPacked(program, 0).map((sample, at) => sample - audio[at]))).toBeLessThan(rms(audio) / 100);
});

test("the size report has a line for a unit of the program's own, which grows with its body", async () => {
  const { shares } = await sizeReport(assemble(designUnits.warm.text).program, { effort: 0 });
  const [warm, sine] = ["warm", "sine"].map((name) => shares.find((share) => share.name === name));
  expect([warm.group, sine.group]).toEqual(["unit", "unit"]);
  expect(warm.bytes).toBeGreaterThan(2 * sine.bytes);
});

test("a bytebeat's page is under 1,024 bytes", async () => {
  const { program } = assemble(`${BYTEBEAT} \n .instrument beat \n bytebeat \n push \n out.s \n .end`);
  expect((await pack(program, { format: "html", effort: 1 })).size).toBeLessThan(1024);
});
