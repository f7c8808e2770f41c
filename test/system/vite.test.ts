// `instar/vite`, through Vite itself and a browser.
import { cpSync, mkdirSync, symlinkSync } from "node:fs";
import { resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { build, createServer } from "vite";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { LAIR, SPARKS } from "../../examples/game/world.js";
import { assemble, encodeWav, render, writeBytecode } from "../../src/index.ts";
import { loadBanks, loadFile } from "../../src/node/index.ts";
import { workspace } from "../support/command.ts";
import { blocksOf } from "../support/manual.ts";
import { firstDifference, peak, split } from "../support/sound.ts";
import { launchChromium, openPage, serve } from "./browser.ts";
import { run } from "./shell.ts";

const browser = await launchChromium(["--autoplay-policy=no-user-gesture-required"]);
afterAll(() => browser.close());

const PATIENTLY = { timeout: 60_000 };
const PAGE = '<!doctype html><link rel="icon" href="data:,"><script type="module" src="main.js"></script>';
const configWith = (options = {}) =>
  `import instar from "instar/vite"; export default { plugins: [instar(${JSON.stringify(options)})] };`;

/** A project that has a copy of the package, since Vite treats a linked one as the project's own source. */
function project(files) {
  const space = workspace({
    "package.json": '{ "type": "module" }',
    "index.html": PAGE,
    "vite.config.js": configWith(),
    ...files,
  });
  mkdirSync(space.path("node_modules/instar"), { recursive: true });
  for (const name of ["package.json", "dist/lib", "dist/client.d.ts"])
    cpSync(name, space.path(`node_modules/instar/${name}`), { recursive: true });
  symlinkSync(resolve("node_modules"), space.path("node_modules/instar/node_modules"));
  return space;
}

/** The built files, by name. */
async function built(root) {
  const { output } = await build({ root, logLevel: "silent", build: { write: false } });
  return Object.fromEntries(output.map(({ fileName, code, source }) => [fileName, code ?? source]));
}

const openBuilt = async (files) => openPage(browser, `${await serve(files)}index.html`);

const HEAR = `import { play } from "instar/web";
  window.hear = async (source, options) => {
    const context = new OfflineAudioContext(2, 8820, 44100);
    await play(source, { context, ...options });
    return Array.from((await context.startRendering()).getChannelData(0));
  };`;
const sampled = (bank) => `${bank} \n .instrument a \n sampler \n out \n .end \n .pattern p C3 . \n .track a p`;
const PIECES = {
  "own.iasm":
    ".unit saw -> y \n .state phase \n phase = phase + 0.01 \n y = phase % 1 \n .end \n .instrument a \n saw \n out \n .end",
  "rendered.iasm": sampled(".bank \n .instrument b \n noise \n pan panning=20 \n out.s \n .end \n .rows 1 \n .end"),
  "recorded.iasm": sampled('.bank "tone.wav"'),
};

test("a built page gives the bytes of the offline render, with any bank, and has no compiler", async () => {
  const names = Object.keys(PIECES);
  const { folder, path } = project({
    ...PIECES,
    "tone.wav": encodeWav(Float32Array.from({ length: 4000 }, (_, index) => Math.sin(index / 30))),
    "main.js": `${names.map((name, index) => `import piece${index} from "./${name}";`).join("\n")}
      ${HEAR} window.pieces = [${names.map((_, index) => `piece${index}`)}];`,
  });
  const files = await built(folder);
  expect(Object.values(files).join()).not.toMatch(/new Worker|import\.meta\.hot/);
  const page = await openBuilt(files);
  for (const [index, name] of names.entries()) {
    const { program } = loadFile(path(name));
    const expected = split(render(program, { ...(await loadBanks(program, path(name))), seconds: 0.2 })).left;
    expect(peak(expected)).toBeGreaterThan(0.05);
    expect(firstDifference(await page.evaluate((index) => hear(pieces[index]), index), expected), name).toBe(-1);
  }
  expect(await page.evaluate(() => hear("song.ibc").catch(String))).toMatch(/`compiler: true`/);
  expect(await page.evaluate(() => hear(pieces[2], { bank: new Float32Array(9) }).catch(String))).toMatch(/`banks`/);
});

const steady = (level) => `.instrument a \n loadval value=${level} \n out \n .end`;

test("with `compiler`, a page plays bytecode as well", async () => {
  const { folder } = project({
    "vite.config.js": configWith({ compiler: true }),
    "a.iasm": steady("50%"),
    "main.js": `import piece from "./a.iasm"; ${HEAR} window.piece = piece;`,
  });
  const page = await openBuilt({ ...(await built(folder)), "b.ibc": writeBytecode(assemble(steady("25%")).program) });
  expect(await page.evaluate(async () => [(await hear(piece))[0], (await hear("b.ibc"))[0]])).toEqual([0.5, 0.25]);
});

test("a mistake fails the build, with its place", async () => {
  const { folder } = project({ "a.iasm": ".instrument a\nnoize\n.end", "main.js": 'import "./a.iasm";' });
  await expect(built(folder)).rejects.toThrow(/a\.iasm:2:1: error: .*did you mean `noise`/s);
});

test("the server shows mistakes in its overlay, and swaps edits in while the music plays", async () => {
  const part = (level) => `.macro tone \n loadval value=${level} \n .end`;
  const piece = (more = "") => `.include "part" \n .control held \n .instrument a \n tone \n ${more} \n out \n .end`;
  const { folder, write } = project({
    "a.iasm": piece(),
    "part.iasm": part("nonsense"),
    "main.js": `import { play } from "instar/web"; import piece from "./a.iasm";
      window.music = await play(piece); window.playAgain = () => play(piece);`,
  });
  const server = await createServer({ root: folder, logLevel: "silent", server: { host: "127.0.0.1", port: 0 } });
  await server.listen();
  onTestFinished(() => server.close());
  const page = await openPage(browser, server.resolvedUrls.local[0]);
  const overlay = () =>
    page
      .locator("vite-error-overlay .message")
      .allTextContents()
      .then(String, () => "reloading");
  const level = () => page.evaluate(async () => (await window.music?.status())?.levels[0]).catch(() => undefined);

  // The piece has never been built, so Vite cannot know that it includes this file.
  await expect.poll(overlay, PATIENTLY).toMatch(/part\.iasm:2:\d+: error: .*nonsense/s);
  write("part.iasm", part("25%"));
  await expect.poll(level, PATIENTLY).toBe(0.25);

  await page.evaluate(() => music.setControl("held", 0.7, { seconds: 0 }));
  write("part.iasm", part("50%"));
  await expect.poll(level, PATIENTLY).toBe(0.5);
  write("a.iasm", piece("psuh"));
  await expect.poll(overlay, PATIENTLY).toMatch(/a\.iasm:5:2: error: .*psuh/s);
  expect(await level()).toBe(0.5);
  write("a.iasm", piece("push \n addp"));
  await expect.poll(level, PATIENTLY).toBe(1);
  expect(await overlay()).toBe("");
  // A reload would have lost the control.
  expect(await page.evaluate(async () => (await music.status()).controls)).toEqual({ held: 0.7 });
  expect(await page.evaluate(async () => String((await playAgain()).program.opcodes))).toBe(
    await page.evaluate(() => String(music.program.opcodes)),
  );
});

test("the manual's project builds, and TypeScript knows what it imports", async () => {
  const saved = blocksOf("docs/vite.md").filter(({ file }) => file);
  const { folder } = project({
    ...Object.fromEntries(saved.map(({ file, code }) => [file, code])),
    "index.html": PAGE.replace("main.js", "main.ts"),
    "wrong.ts": 'import level from "./level.iasm";\n// @ts-expect-error\nconst text: string = level;',
  });
  const tsc = resolve("node_modules/typescript/bin/tsc");
  await run(
    `node "${tsc}" --strict --noEmit --module preserve --target es2022 --types instar/client main.ts wrong.ts`,
    folder,
  );
  const page = await openBuilt(await built(folder));
  await expect.poll(() => page.title(), PATIENTLY).toMatch(/^explore, bar \d/);
});

test("the example game, script and music, is under 40 kB gzipped, and can be played to its end", async () => {
  const files = await built("examples/game");
  const bytes = Object.values(files).reduce((sum, content) => sum + gzipSync(content).length, 0);
  expect(bytes).toBeLessThan(40_000);

  const page = await openPage(browser, `${await serve(files)}index.html`, () => {
    // What the game asks of the worklet, and what it is told of the notes that then sound.
    window.sounded = new Set();
    const { connect } = AudioWorkletNode.prototype;
    AudioWorkletNode.prototype.connect = function (target) {
      const { postMessage } = this.port;
      this.port.postMessage = (command) =>
        postMessage.call(
          this.port,
          command.kind === "listen" ? { ...command, kinds: [...command.kinds, "note"] } : command,
        );
      this.port.addEventListener("message", ({ data }) => sounded.add(data.announcement?.event.instrument));
      return connect.call(this, target);
    };
  });
  const canvas = await page.locator("canvas").boundingBox();
  const flyTo = ({ x, y }) => page.mouse.move(canvas.x + (x * canvas.width) / 800, canvas.y + (y * canvas.width) / 800);
  const hint = () => page.textContent("[role=status]");
  const scenes = new Set();
  // It circles the shadow and flashes. If it loses, it gathers the sparks again.
  for (let turn = 0; !scenes.has("win"); turn++) {
    const text = await hint();
    const left = Number(/(\d) to go/.exec(text)?.[1]);
    if (left) {
      scenes.add("explore");
      await flyTo(SPARKS[SPARKS.length - left]);
    } else if (/Lives/.test(text)) {
      scenes.add("fight");
      await page.keyboard.press("Space");
      await flyTo({ x: LAIR.x + 140 * Math.cos(turn / 8), y: LAIR.y + 140 * Math.sin(turn / 8) });
    } else if (/You win/.test(text)) scenes.add("win");
    await page.waitForTimeout(50);
  }
  expect([...scenes]).toEqual(["explore", "fight", "win"]);
  expect(await page.evaluate(() => [...sounded])).toEqual(
    expect.arrayContaining(["pad", "chime", "thud", "kick", "laser"]),
  );
  await expect.poll(hint, PATIENTLY).toMatch(/3 to go/);
});
