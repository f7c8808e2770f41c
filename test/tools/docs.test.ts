import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { assemble, render, writeBytecode } from "../../src/index.ts";
import { generatedPages } from "../../tools/docs/pages.ts";
import { workspace } from "../support/command.ts";
import { peak } from "../support/sound.ts";

const pages = [
  "README.md",
  ...readdirSync("docs")
    .filter((file) => file.endsWith(".md"))
    .map((file) => `docs/${file}`),
];
const matchesIn = (pattern) =>
  pages.flatMap((page) => [...readFileSync(page, "utf8").matchAll(pattern)].map(([, text]) => [page, text]));

test.each([...generatedPages()])("%s is what `npm run docs` makes", (path, text) => {
  expect(readFileSync(path, "utf8")).toBe(text);
});

test.each(matchesIn(/```asm\n(.*?)```/gs))("an example in %s assembles without a warning, and sounds", (_, text) => {
  const { program, warnings } = assemble(text);
  expect(warnings).toEqual([]);
  expect(peak(render(program, { seconds: 5 }))).toBeGreaterThan(0.01);
});

test("every link leads to a file", () => {
  const links = matchesIn(/\]\(([^)#:]+)(?:#[^)]*)?\)/g);
  expect(links.length).toBeGreaterThan(5);
  expect(links.filter(([page, link]) => !existsSync(join(dirname(page), link)))).toEqual([]);
});

test("the manual's code for Node runs against the built package", () => {
  const [[, level]] = matchesIn(/```asm\n([^`]*\.cue discovery.*?)```/gs);
  const scripts = matchesIn(/```js\n(.*?)```/gs).filter(([, code]) => code.includes('from "instar"'));
  const { folder, path } = workspace({ "level.ibc": writeBytecode(assemble(level).program), "node_modules/.keep": "" });
  symlinkSync(process.cwd(), path("node_modules/instar"), "junction");
  const printed = scripts.map(([, code]) =>
    execFileSync(process.execPath, ["--input-type=module", "-e", code], { cwd: folder }),
  );
  expect(printed.join()).toMatch(/note: 48/);
});
