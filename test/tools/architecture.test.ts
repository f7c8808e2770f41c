// The rules of docs/contributing.md that concern more than one file.
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";

/** What each part of `src` may import, besides whatever those may. `library` is the files at the top. */
const IMPORTS = {
  kernel: [],
  units: ["kernel"],
  vm: ["units"],
  asm: ["vm"],
  compile: ["vm"],
  analysis: ["vm"],
  formats: ["asm"],
  language: ["asm"],
  library: ["analysis", "compile", "formats", "pack"],
  pack: ["library"],
  node: ["library", "plugins", "language"],
  plugins: ["node"],
  cli: ["node"],
  web: ["compile"],
  vite: ["node", "web"],
  studio: ["web", "library", "language"],
};
const MOST_FILES_IN_A_FOLDER = 20;

const paths = readdirSync("src", { recursive: true })
  .map((path) => path.replaceAll("\\", "/"))
  .filter((path) => /\.\w+$/.test(path) && !path.includes(".generated."));
const texts = new Map(
  paths.filter((path) => path.endsWith(".ts")).map((path) => [path, readFileSync(`src/${path}`, "utf8")]),
);

/** Imports of types count too. */
function importsOf(path) {
  return [...(texts.get(path) ?? "").matchAll(/(?:from |import\(?) ?"(\.[^"]+\.ts)"/g)].map(([, name]) =>
    posix.join(posix.dirname(path), name),
  );
}

function reachedFrom(start, next) {
  const reached = new Set(next(start));
  for (const item of reached) for (const other of next(item)) reached.add(other);
  return reached;
}

test("each part imports only from the parts below it", () => {
  const partOf = (path) => (path.includes("/") ? path.split("/")[0] : "library");
  const isAllowed = (from, to) => from === to || reachedFrom(from, (part) => IMPORTS[part]).has(to);
  const wrong = [...texts.keys()].flatMap((path) =>
    importsOf(path).flatMap((other) => (isAllowed(partOf(path), partOf(other)) ? [] : `${path} imports ${other}`)),
  );
  expect(wrong).toEqual([]);
});

test("no file imports itself by way of others", () => {
  const imports = new Map([...texts.keys()].map((path) => [path, importsOf(path)]));
  expect([...texts.keys()].filter((path) => reachedFrom(path, (each) => imports.get(each) ?? []).has(path))).toEqual(
    [],
  );
});

test("an exported name has one meaning", () => {
  const homes = new Map();
  for (const [path, text] of texts) {
    // It gives `verify` again, with a narrower type.
    if (path === "index.ts") continue;
    for (const [, name] of text.matchAll(
      /^export (?:async |abstract )?(?:function\*?|class|interface|type|const) (\w+)/gm,
    )) {
      homes.set(name, new Set(homes.get(name)).add(path));
    }
  }
  expect([...homes].filter(([, { size }]) => size > 1)).toEqual([]);
});

test("no folder is a heap", () => {
  const folders = paths.map(posix.dirname);
  const isHeap = (folder) => folders.filter((other) => other === folder).length > MOST_FILES_IN_A_FOLDER;
  expect([...new Set(folders)].filter(isHeap)).toEqual([]);
});
