// From a fresh clone to a user's project. All of it happens in a copy, since installing builds.
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { assemble, decodeWav, encodeWav, load, pack, render, writeBytecode } from "../../src/index.ts";
import { copyProject } from "../support/checkout.ts";
import { blocksOf, commandsOf } from "../support/manual.ts";
import { firstDifference, peak, split } from "../support/sound.ts";
import { launchChromium, openPage } from "./browser.ts";
import { run, startServer } from "./shell.ts";

const SLOW = 400_000;
const PIECE = '.include "cocoon" \n .instrument lead \n bob chance=100% \n out.s \n .end';
const SOINTU = `bpm: 100
rowsperbeat: 4
patch: [{ numvoices: 1, units: [{ type: noise, parameters: { gain: 64 } }, { type: out, parameters: { gain: 64 } }] }]`;
const { program } = assemble(PIECE);

const root = mkdtempSync(join(tmpdir(), "instar-install-"));
const clone = join(root, "clone");
const browser = await launchChromium();
afterAll(async () => {
  await browser.close();
  rmSync(root, { recursive: true, force: true });
}, SLOW);

const { version } = JSON.parse(readFileSync("package.json", "utf8"));
const { packages } = JSON.parse(readFileSync("package-lock.json", "utf8"));
const locked = (name) => `${name}@${packages[`node_modules/${name}`].version}`;
const filesIn = (folder) => readdirSync(folder, { recursive: true }).sort();

/** The README's commands that start so. */
const fromReadme = (start) =>
  blocksOf("README.md")
    .flatMap(commandsOf)
    .find((line) => line.startsWith(start));

async function install(kind, source) {
  const folder = join(root, kind);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  await run('npm install "$SOURCE"', folder, { SOURCE: source });
  writeFileSync(join(folder, "piece.iasm"), PIECE);
}

async function installTarball() {
  for (const line of [fromReadme("npm ci"), fromReadme("npm start")]) await run(line, clone);
  await run("npm pack --ignore-scripts", clone);
  await install("tarball", join(clone, `instar-${version}.tgz`));
}

beforeAll(async () => {
  copyProject(clone);
  await run("git init -q && git add -A && git -c user.name=test -c user.email= commit -qm copy", clone);
  await Promise.all([installTarball(), install("git", `git+${pathToFileURL(clone)}`)]);
}, SLOW);

test("the README's first command renders its piece", () => {
  expect(peak(decodeWav(readFileSync(join(clone, "first-light.wav"))))).toBeGreaterThan(0.1);
});

describe.each(["tarball", "git"])("installed from %s", (kind) => {
  const folder = join(root, kind);
  const path = (name) => join(folder, name);

  test("it renders, with the standard library", async () => {
    await run("npx instar render piece.iasm -o piece.wav --seconds 1 --threads 2 --picture piece.png", folder);
    const expected = encodeWav(render(program, { seconds: 1 }));
    expect(firstDifference(readFileSync(path("piece.wav")), expected)).toBe(-1);
  });

  test("it packs", async () => {
    await run("npx instar pack piece.iasm -o piece.js --effort 0", folder);
    const { bytes } = await pack(program, { effort: 0 });
    expect(readFileSync(path("piece.js"), "utf8")).toBe(new TextDecoder().decode(bytes));
  });

  test("it finds its conformance suite", async () => {
    const report = await run("npx instar conform filter --run 'instar render {in} -o {out}'", folder);
    expect(report).toMatch(/^ok 1 - units\/filter$/m);
  });

  test("it opens the studio", async () => {
    const page = await openPage(browser, await startServer("npx instar studio piece.iasm --port 0", folder));
    await page.waitForSelector("#findings p");
    expect(await page.textContent(".cm-content")).toContain("bob chance=100%");
  });

  test.each(["programs", "examples", "docs", "editors", "test/conformance"])("it has %s", (name) => {
    expect(filesIn(path(`node_modules/instar/${name}`))).toEqual(filesIn(name));
  });

  test("the entry points import, with types that need no other package's", async () => {
    cpSync("test/system/fresh-project", folder, { recursive: true });
    await run(`npm install --save-dev ${locked("typescript")} ${locked("vite")}`, folder);
    await run("npx tsc --strict --module nodenext --target es2022 --outDir compiled script.ts page.ts", folder);
    const { size } = await pack(program, { effort: 0 });
    expect(JSON.parse(await run("node compiled/script.js", folder))).toEqual({ seconds: 1, size, sharesErrors: true });
  });

  // The two installs hold the same files, so one is enough.
  if (kind === "git") return;

  // Whatever a build keeps of its own Node may crash another.
  test("it runs under each Node in the folder INSTAR_NODES", async ({ skip }) => {
    const nodes = process.env.INSTAR_NODES;
    if (!nodes) console.warn("Left out: other versions of Node. Set INSTAR_NODES as .ci/run does.");
    skip(!nodes);
    const versions = readdirSync(nodes);
    expect(versions).not.toEqual([]);
    for (const name of versions) {
      const instar = (words) =>
        run(`"$OTHER_NODE" node_modules/instar/dist/bin/instar.js ${words}`, folder, {
          OTHER_NODE: join(nodes, name, "bin/node"),
        });
      expect(await instar("--version"), name).toBe(`${version}\n`);
      await instar(`render piece.iasm -o ${name}.wav --seconds 1 --threads 2 --picture ${name}.png`);
      expect(firstDifference(readFileSync(path(`${name}.wav`)), encodeWav(render(program, { seconds: 1 })))).toBe(-1);
      await instar(`pack piece.iasm -o ${name}.js --effort 0`);
    }
  });

  describe("in a browser", () => {
    async function expectAsInNode(address) {
      const page = await openPage(browser, address);
      await page.waitForFunction(() => window.tryOut);
      const results = await page.evaluate((texts) => window.tryOut(...texts), [PIECE, SOINTU]);
      const expected = {
        heard: split(render(program, { seconds: 0.5 })).left,
        decoded: decodeWav(encodeWav(render(program, { seconds: 0.1 }))),
        imported: writeBytecode(load(SOINTU, { path: "song.yml" }).program),
        packed: (await pack(program, { format: "html", fast: true, ascii: true })).bytes,
      };
      expect(peak(expected.heard)).toBeGreaterThan(0.01);
      for (const name in expected) expect(firstDifference(results[name], expected[name]), name).toBe(-1);
    }

    test("Vite's server gives what Node gives", async () => {
      await expectAsInNode(await startServer("npx vite --host 127.0.0.1 --port 0", folder));
    });

    test("Vite's build leaves nothing out, and gives what Node gives", async () => {
      expect(await run("npx vite build", folder)).not.toMatch(/externalized/);
      await expectAsInNode(await startServer("npx vite preview --host 127.0.0.1 --port 0", folder));
    });

    test("esbuild, which refuses any module of Node's, bundles it too", async () => {
      const { warnings } = await build({ entryPoints: [path("page.ts")], bundle: true, write: false });
      expect(warnings).toEqual([]);
    });
  });
});
