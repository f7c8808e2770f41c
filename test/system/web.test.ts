import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import { afterAll, expect, test } from "vitest";
import { assemble, readBytecode, render, writeBytecode } from "../../src/index.ts";
import { workspace } from "../support/command.ts";
import { blocksOf } from "../support/manual.ts";
import { between, firstDifference, frequencyOf, peak, split } from "../support/sound.ts";
import { launchChromium, openPage, serve } from "./browser.ts";

const browser = await launchChromium(["--autoplay-policy=document-user-activation-required"]);
afterAll(() => browser.close());

const PAGE = '<!doctype html><script src="dist/instar-web.js"></script>';
const bytecodeOf = (text) => writeBytecode(assemble(text).program);
const BEEPS = `.bpm 120 \n .control x default=1 smoothing=0
  .instrument a \n arpeggio subdivision=1 pattern=0 semitone=9 \n envelope attack=0 sustain=128 release=0 \n analog type=sine
  mulp \n control x \n mulp \n out \n .end`;

const openWith = async (files) => openPage(browser, `${await serve({ "index.html": PAGE, ...files })}index.html`);

/** The left side of what the worklet makes. */
async function renderInWorklet(page, source, rate, seconds, changes = []) {
  const samples = await page.evaluate(
    async ([source, rate, seconds, changes]) => {
      const context = new OfflineAudioContext(2, rate * seconds, rate);
      const music = await Instar.play(source, { context, seed: 5 });
      for (const [name, value, at] of changes) music.setControl(name, value, { at });
      await music.status();
      return Array.from((await context.startRendering()).getChannelData(0));
    },
    [source, rate, seconds, changes],
  );
  return Float32Array.from(samples);
}

test("at 44.1 kHz the worklet gives the bytes of the offline render, and follows a control", async () => {
  const heard = await renderInWorklet(await openWith(), "dist/chrysalis.ibc", 44100, 4, [["tension", 1, 1000]]);
  const conduct = (player) => player.setControl("tension", 1, { at: 1000 });
  const offline = split(
    render(readBytecode(readFileSync("dist/chrysalis.ibc")), { seed: 5, seconds: 4, conduct }),
  ).left;
  expect(peak(heard)).toBeGreaterThan(0.01);
  expect(firstDifference(heard, offline)).toBe(-1);
});

test("at 48 kHz it has the right pitch and tempo, and follows a control", async () => {
  const heard = await renderInWorklet(await openWith({ "a.ibc": bytecodeOf(BEEPS) }), "a.ibc", 48000, 4, [
    ["x", 0.5, 2.9 * 44100],
  ]);
  expect(frequencyOf(heard.subarray(1000, 11000), 48000)).toBeCloseTo(440, 1);
  for (const beat of [1, 4, 7]) {
    expect(Math.abs(heard.subarray(24000 * beat - 6000).findIndex((sample) => sample > 0.02) - 6000)).toBeLessThan(3);
  }
  expect(peak(between(heard, 3.3)) / peak(between(heard, 0, 3))).toBeCloseTo(0.5, 1);
});

test("the example waits for a click, then plays, wanders and follows its slider", async () => {
  const page = await browser.newPage();
  // Playwright's own calls count as gestures, so the page reports through the console.
  const frames = [];
  page.on("console", (message) => message.type() === "log" && frames.push(JSON.parse(message.text())));
  const spy =
    "const { play } = Instar; Instar = { play: async (...given) => { const music = await play(...given); setInterval(async () => console.log(JSON.stringify({ state: music.context.state, ...(await music.status()) })), 50); return music; } };";
  const address = await serve({ "dist/instar-web.js": `${readFileSync("dist/instar-web.js")};${spy}` });
  await page.goto(`${address}examples/tension.html`);
  await expect.poll(() => frames.length, { timeout: 20000 }).toBeGreaterThan(5);
  expect(frames.at(-1)).toMatchObject({ state: "suspended", frame: 0 });
  await page.mouse.click(5, 5);
  await expect.poll(() => frames.at(-1).frame, { timeout: 20000 }).toBeGreaterThan(10000);
  expect(frames.at(-1).controls.tension).not.toBe(0.1);
  await page.locator("input").fill("1");
  await expect.poll(() => frames.at(-1).controls.tension, { timeout: 20000 }).toBe(1);
  await page.close();
});

test("it pauses, resumes, swaps, restores, stops for a hidden tab if asked, and reports bad input", async () => {
  const page = await openWith({
    "a.ibc": bytecodeOf(BEEPS),
    "b.ibc": bytecodeOf(`.control added \n ${BEEPS}`),
    "bad.ibc": "nonsense",
  });
  await page.mouse.click(5, 5);
  const seen = await page.evaluate(async () => {
    const music = await Instar.play("a.ibc", { pauseWhenHidden: true });
    // By the audio's own clock, which a busy machine slows along with the music.
    const wait = async () => {
      const until = music.context.currentTime + 0.4;
      while (music.context.currentTime < until) await new Promise((done) => setTimeout(done, 20));
    };
    const isMoving = async () => {
      await wait();
      const { frame } = await music.status();
      await wait();
      return (await music.status()).frame > frame;
    };
    const setHidden = (value) => {
      Object.defineProperty(document, "hidden", { value, configurable: true });
      document.dispatchEvent(new Event("visibilitychange"));
    };
    const moving = [];
    for (const act of [
      () => {},
      () => music.pause(),
      () => music.resume(),
      () => setHidden(true),
      () => setHidden(false),
    ]) {
      act();
      moving.push(await isMoving());
    }
    music.setControl("x", 0.25);
    const saved = await music.snapshot();
    music.setControl("x", 1);
    await music.restore(saved);
    await music.swap("b.ibc");
    const failures = [
      () => music.restore(saved),
      () => music.swap("bad.ibc"),
      () => Instar.play("missing.ibc"),
      async () => music.setControl("y", 1),
    ];
    const errors = await Promise.all(
      failures.map((fail) => fail().catch((error) => error instanceof Instar.InputError && error.message)),
    );
    const result = { moving: [...moving, await isMoving()], errors, controls: (await music.status()).controls };
    await music.stop();
    return { ...result, state: music.context.state };
  });
  expect(seen).toEqual({
    moving: [true, false, true, false, true, true],
    errors: [/another program/, /magic number/, /404/, /are: added, x/].map((cause) => expect.stringMatching(cause)),
    controls: { added: 0, x: 0.25 },
    state: "closed",
  });
});

test("a page that is opened from a file plays too", async () => {
  const { path } = workspace({ "index.html": PAGE, "dist/instar-web.js": readFileSync("dist/instar-web.js") });
  const page = await openPage(browser, pathToFileURL(path("index.html")).href);
  expect(peak(await renderInWorklet(page, assemble(BEEPS).program, 44100, 1))).toBeCloseTo(0.5, 2);
});

test("the manual's code for a page runs through a bundler, which leaves the assembler out", async () => {
  const blocks = blocksOf("docs/games.md");
  const contents = `${blocks.find(({ code }) => code.startsWith("import { play")).code}\nwindow.music = music;`;
  const [{ text }] = buildSync({
    stdin: { contents, resolveDir: "." },
    bundle: true,
    format: "esm",
    minify: true,
    write: false,
  }).outputFiles;
  expect(text).not.toMatch(/no unit or macro/);
  const page = await openWith({
    "index.html": '<script type="module" src="game.js"></script>',
    "game.js": text,
    "level.ibc": bytecodeOf(blocks.find(({ file }) => file === "level.iasm").code),
  });
  await page.mouse.click(5, 5);
  await expect
    .poll(() => page.evaluate(async () => (await window.music?.status())?.controls), { timeout: 20000 })
    .toMatchObject({ danger: 0.8 });
});
