// Follows each page of the manual from top to bottom in a folder of its own, as a reader would.

import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import { buildSync } from "esbuild";
import { afterAll, expect, test } from "vitest";
import { assemble, encodeWav, pack, render, writeSteps } from "../../src/index.ts";
import { BOTH_SIDES, HELD, songText } from "../formats/4klang-song-text.ts";
import { copyProject } from "../support/checkout.ts";
import { BIN, workspace } from "../support/command.ts";
import { blocksOf, commandsOf, PAGES } from "../support/manual.ts";
import { launchChromium, openPage, serve } from "./browser.ts";
import { run, runUntil, startServer } from "./shell.ts";

const browser = await launchChromium();
afterAll(() => browser.close());

const INSTRUMENT = ".instrument keys voices=2\n        adsr\n        analog\n        mulp\n        out\n.end\n";
const SONG = `${INSTRUMENT}.pattern p C4 . G4 -\n.track keys p\n`;
const ENDLESS = `.control tension \n ${INSTRUMENT.replace("adsr", "arpeggio \n adsr")}`;
const FOUR_KLANG_UNITS = [
  [1, 0, 0, 128, 0, 128],
  [6, 4],
  [9, 128, 0],
];

/** What the pages suppose that a reader has. */
const READERS_FILES = {
  "song.iasm": SONG,
  "piece.iasm": SONG,
  "band.iasm": INSTRUMENT,
  "parts/keys.iasm": INSTRUMENT,
  "song.yml": "{ bpm: 100, rowsperbeat: 4, patch: [{ numvoices: 1, units: [{ type: noise }, { type: out }] }] }",
  "song.mid": writeSteps([[{ key: 60, velocity: 100 }]], 2),
  "speech.wav": encodeWav(render(assemble(SONG).program)),
  "4klang.inc": songText([{ units: [HELD, ...BOTH_SIDES] }]),
  "strings.4ki": Buffer.concat([
    Buffer.from("4k14strings".padEnd(68, "\0")),
    Buffer.concat(
      FOUR_KLANG_UNITS.map((unit) => Buffer.concat([Buffer.from(unit)], 16)),
      1024,
    ),
  ]),
};

const writeScript = (path, line) => writeFileSync(path, `#!/bin/sh\nexec ${line}\n`, { mode: 0o755 });
const packed = async (text) => new TextDecoder().decode((await pack(assemble(text).program, { effort: 0 })).bytes);

/** What a page needs first, and what must hold when it has been followed. */
const SPECIAL = {
  "docs/checking.md": {
    before({ path, write }) {
      for (const name of ["tools", "node_modules/.bin/tsx"]) symlinkSync(resolve(name), path(name));
      write("OUT/NAME.raw", Buffer.from(render(assemble(SONG).program, { seconds: 1 }).buffer));
    },
    after({ read }) {
      const { frames, rows } = JSON.parse(read("NAME.levels.json"));
      expect([frames, rows.map(({ length }) => length)]).toEqual([44_100, [18, 18]]);
    },
  },
  "docs/conformance.md": {
    before: ({ path }) => writeScript(path("player"), 'instar render "$1" -o -'),
  },
  "docs/contributing.md": {
    before({ folder, path, read, write }) {
      copyProject(folder);
      for (const name of readdirSync("node_modules").filter((each) => !each.startsWith("."))) {
        symlinkSync(resolve("node_modules", name), path(`node_modules/${name}`));
      }
      symlinkSync(resolve("node_modules/.bin/vitest"), path("node_modules/.bin/vitest"));
      const registry = String(read("src/units/registry.ts")).replace(/^\];/m, "  smooth,\n];");
      write("src/units/registry.ts", `import { smooth } from "./filters/smooth.ts";\n${registry}`);
    },
    after({ read }, printed) {
      expect(printed).toMatch(/Tests +2 passed/);
      expect(String(read("docs/units.md"))).toContain("## smooth");
    },
  },
  "docs/demos.md": {
    globals: async () => ({ song: await packed(SONG), endless: await packed(ENDLESS) }),
  },
  "docs/games.md": { after: (_, printed) => expect(printed).toMatch(/note: 48/) },
  "docs/native.md": {
    after({ read }) {
      expect(read("level.raw").some(Boolean)).toBe(true);
      expect(read("host.raw").equals(read("level.raw"))).toBe(true);
      expect(read("game.raw").length).toBe(read("level.raw").length);
    },
  },
};

/** Commands that take minutes or build the project, and what stands in for running them here. */
const ELSEWHERE = [
  [/^npm (ci|start)$/, "test/system/install.test.ts", 'fromReadme("npm start")'],
  [/^npm test$/, ".ci/run", "\nnpm test\n"],
  [/^instar pack programs\/chrysalis.* 4096$/, "test/system/chrysalis-size.test.ts", "Chrysalis fits a page of 4,096"],
  [/^npm run vsix$/, "test/system/lsp.test.ts", "npm run -s vsix"],
  [/^npx vite examples\/game$/, "test/system/vite.test.ts", 'built("examples/game")'],
  [/^npx vite( build)?$/, "test/system/vite.test.ts", 'blocksOf("docs/vite.md")'],
  // These two are only known to exist.
  [/^npm run bench\b/, "package.json", '"bench":'],
  [/^npm run fuzz\b/, "package.json", '"fuzz":'],
];

function readersFolder() {
  const space = workspace(READERS_FILES);
  mkdirSync(space.path("node_modules/.bin"), { recursive: true });
  symlinkSync(process.cwd(), space.path("node_modules/instar"));
  symlinkSync(BIN, space.path("node_modules/.bin/instar"));
  // The first player that `instar play` tries when it cannot load its library, so that no sound device is used.
  writeScript(space.path("node_modules/.bin/pacat"), "cat > /dev/null");
  cpSync("programs", space.path("programs"), { recursive: true });
  const env = { PATH: [space.path("node_modules/.bin"), process.env.PATH].join(delimiter) };
  return { ...space, env };
}

/** One case for the whole suite, and no search for a smaller player. Other tests take the time for those. */
function shortened(line) {
  return line
    .replace(/^instar conform(?= --)/, "$& sync")
    .replace(/^instar (pack|size)(?!.*--effort)/, "$& --effort 0");
}

function runCommand(line, { folder, env }) {
  const [, file, text] = ELSEWHERE.find(([pattern]) => pattern.test(line)) ?? [];
  if (file) return expect(readFileSync(file, "utf8"), line).toContain(text);
  if (/\binstar studio\b/.test(line)) return startServer(line, folder, env);
  if (/\binstar play\b/.test(line))
    return runUntil(/^playing /m, line, folder, { ...env, NODE_OPTIONS: "--no-addons" });
  return run(shortened(line), folder, env);
}

/** The page must come to its end without an error, with a worklet playing. */
async function runPage(html, { read }) {
  const files = { "level.ibc": read("level.ibc"), "instar-web.js": readFileSync("dist/instar-web.js") };
  const page = await openPage(browser, `${await serve({ ...files, "index.html": html })}index.html`, () => {
    const { connect } = AudioWorkletNode.prototype;
    AudioWorkletNode.prototype.connect = function (target) {
      window.isPlaying = true;
      return connect.call(this, target);
    };
  });
  await page.waitForFunction(() => window.isPlaying && window.isDone);
  await page.keyboard.press("a");
}

const withLastLine = (html) => html.replace(/<\/script>\s*$/, ";window.isDone = true;</script>");

async function runScript(code, space, globals = {}) {
  if (code.includes('from "instar/web"')) {
    const stdin = { contents: code, resolveDir: space.folder };
    const [{ text }] = buildSync({ stdin, bundle: true, format: "esm", write: false }).outputFiles;
    return runPage(withLastLine(`<meta charset="utf-8"><script type="module">${text}</script>`), space);
  }
  space.write("example.mjs", `Object.assign(globalThis, ${JSON.stringify(globals)});\n${code}`);
  return run("node example.mjs", space.folder);
}

const RUNNERS = {
  js: async ({ code }, space, { globals }) => runScript(code, space, await globals?.()),
  html: ({ code }, space) => runPage(withLastLine(code), space),
  async sh(block, space) {
    const printed = [];
    for (const line of commandsOf(block)) printed.push(await runCommand(line, space));
    return printed.join("\n");
  },
};

/** A saved file is run by a command of its page, or imported by a file that is. */
function isRun({ language, file, code }, blocks) {
  if (language === "text") return !/^\s*(\.instrument|import|instar|np[mx]|#include) /m.test(code);
  // test/tools/docs.test.ts plays these, and test/units/registry.test.ts the reference's fragments.
  if (language === "asm") return true;
  // plugins-unity.test.ts runs this.
  if (language === "csharp") return file === "Cave.cs";
  if (!file) return language in RUNNERS;
  return (
    file.startsWith("src/units/") ||
    blocks.flatMap(commandsOf).some((line) => line.includes(file) || line === "npx vite")
  );
}

// from-the-manual.ts makes a machine of the definitions.
const pages = PAGES.filter((page) => page !== "docs/unit-definitions.md");

test.each(pages)("%s has no block of code that nothing runs", (page) => {
  const blocks = blocksOf(page);
  expect(readFileSync(page, "utf8").match(/```+|~~~+/g)?.length ?? 0).toBe(2 * blocks.length);
  expect(blocks.filter((block) => !isRun(block, blocks)).map(({ place }) => place)).toEqual([]);
});

/** `&&`, `||`, `<`, a variable set for one command, a continued line, and `--`, which it drops from npm's arguments. */
const NOT_POWERSHELL_5 = /&&|\|\||<|^\w+=|\\$|^npm .* -- /m;

test.each(pages)("Windows' PowerShell 5.1 accepts the commands of %s", (page) => {
  for (const { language, code } of blocksOf(page)) {
    if (language === "sh") expect(code.replace(/#.*/g, "")).not.toMatch(NOT_POWERSHELL_5);
  }
});

const hasCodeToRun = (page) => blocksOf(page).some(({ language }) => language in RUNNERS);

test.each(pages.filter(hasCodeToRun))("%s works as it is written", async (page) => {
  const special = SPECIAL[page] ?? {};
  const space = readersFolder();
  special.before?.(space);
  const printed = [];
  for (const block of blocksOf(page)) {
    if (block.file) space.write(block.file, block.code);
    else printed.push(await RUNNERS[block.language]?.(block, space, special));
  }
  special.after?.(space, printed.join("\n"));
});
