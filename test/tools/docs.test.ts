// The manual's links and assembly. test/system/manual.test.ts runs its other code.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { assemble, render } from "../../src/index.ts";
import { inputOf } from "../../src/plugins/core/behaviour.ts";
import { verify } from "../../src/vm/program/verify.ts";
import { generatedPages } from "../../tools/docs/pages.ts";
import { blocksOf, PAGES } from "../support/manual.ts";
import { peak } from "../support/sound.ts";

test.each([...generatedPages()])("%s is what `npm run docs` makes", (path, text) => {
  expect(readFileSync(path, "utf8")).toBe(text);
});

const programs = PAGES.flatMap((page) => {
  const blocks = blocksOf(page).filter(({ language }) => language === "asm");
  const nameOf = ({ file }) => file.replace(/\.iasm$/, "");
  const isIncluded = (block) => blocks.some(({ code }) => code.includes(`.include "${nameOf(block)}"`));
  const readInclude = (path) =>
    blocks.filter((block) => nameOf(block) === path).map(({ code }) => ({ path, text: code }))[0];
  return blocks.filter((block) => !isIncluded(block)).map((block) => ({ ...block, readInclude }));
});

test.each(programs)("the example at $place assembles without a warning, and sounds", ({ code, readInclude }) => {
  const { program, warnings } = assemble(code, { readInclude });
  expect(warnings).toEqual([]);
  // An effect needs something to work on.
  const heard = inputOf(verify(program).code)
    ? assemble(`.instrument track \n noise.s \n out.s \n .end \n${code}`).program
    : program;
  expect(peak(render(heard, { seconds: 5 }))).toBeGreaterThan(0.01);
});

/** As GitHub names them. */
function anchorsOf(page) {
  return Array.from(readFileSync(page, "utf8").matchAll(/^#+ (.*)/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

test("every link leads to a file, and to a heading in it", () => {
  const links = PAGES.flatMap((page) =>
    Array.from(readFileSync(page, "utf8").matchAll(/\]\(([^)#:]*)(?:#([^)]*))?\)/g), ([, file, anchor]) => ({
      page,
      target: file ? join(dirname(page), file) : page,
      anchor,
    })),
  );
  expect(links.length).toBeGreaterThan(5);
  const leadsThere = ({ target, anchor }) => existsSync(target) && (!anchor || anchorsOf(target).includes(anchor));
  expect(links.filter((link) => !leadsThere(link))).toEqual([]);
});

test("the README lists every page", () => {
  const readme = readFileSync("README.md", "utf8");
  const table = readme.slice(readme.indexOf("## Manual"));
  expect(PAGES.slice(1).filter((page) => !table.includes(`](${page})`))).toEqual([]);
});
