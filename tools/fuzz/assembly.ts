import assert from "node:assert";
import { assemble } from "../../src/asm/assemble.ts";
import { type IncludeReader, libraryFile } from "../../src/asm/expand/included-files.ts";
import { disassemble } from "../../src/asm/print/disassemble.ts";
import { format } from "../../src/asm/print/format.ts";
import { listing } from "../../src/asm/print/listing.ts";
import { survey } from "../../src/asm/survey.ts";
import { decodeText } from "../../src/formats/text.ts";
import { type Random, randomProgram } from "../../test/support/random-program.ts";
import { programWithOwnUnits } from "./definitions.ts";
import { mutateBytes, mutateText, severalTimes } from "./mutate.ts";
import { assertSameBytes, checkProgram, refusalOf } from "./oracles.ts";
import type { Target } from "./target.ts";

const DESCRIBED_MACROS = 10;

function damagedText(random: Random, texts: readonly string[]): string {
  const madeUp = () => (random.within(0, 1) ? programWithOwnUnits(random) : randomProgram(random.within(0, 1e6)));
  const text = random.within(0, 3) ? random.pick(texts) : disassemble(madeUp());
  return severalTimes(random, text, (each) => mutateText(random, each, random.pick(texts)));
}

function checkFormatting(text: string): Promise<unknown> {
  return refusalOf(
    () => format(text),
    (formatted) => assert.ok(format(formatted) === formatted, "formatting it a second time changes it again"),
  );
}

function checkText(text: string): Promise<string | undefined> {
  // Every file that it includes, but the library's, is the text itself under another name.
  const readInclude: IncludeReader = (path) => (libraryFile(path) ? undefined : { path, text });
  // The studio surveys a text whatever mistakes it has.
  JSON.stringify([...survey(text, { readInclude }).macros.values()].slice(-DESCRIBED_MACROS));
  return refusalOf(
    () => assemble(text, { readInclude }),
    ({ program, origins }) => {
      listing(program, origins);
      const formatted = assemble(format(text), { readInclude }).program;
      assertSameBytes(formatted, program, "formatting changes its bytecode");
      checkProgram(program);
    },
  );
}

export const assembly: Target = {
  make(random, texts) {
    const bytes = Buffer.from(damagedText(random, texts));
    return random.within(0, 15) ? bytes : mutateBytes(random, bytes);
  },

  async check(input) {
    const undecodable = await refusalOf(() => decodeText(input), checkFormatting);
    return undecodable ?? checkText(decodeText(input));
  },
};
