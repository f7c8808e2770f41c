import { pathToFileURL } from "node:url";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { assemble, pack, render, SAMPLE_RATE } from "../../src/index.ts";
import { loadFile } from "../../src/node/index.ts";
import { workspace } from "../support/command.ts";
import { shareOff } from "../support/packed.ts";
import { peak } from "../support/sound.ts";
import { launchChromium, serve } from "./browser.ts";
import { chrysalisPage } from "./chrysalis-page.ts";

const browser = await launchChromium(["--autoplay-policy=document-user-activation-required"]);
afterAll(() => browser.close());

const TITLE = `</script></title><script>throw 1</script> "it's" &amp; é`;
const tune =
  assemble(`.bpm 150 \n .instrument a \n envelope \n oscillator type=sine \n mulp \n pan panning=40 \n out.s \n .end
  .pattern notes A4 C5 - . \n .track a notes*4`).program;
const song = { ...tune, names: { ...tune.names, title: TITLE } };

/** Runs in the page, and keeps each buffer that the page fills for the sound device. */
function listen() {
  window.buffers = [];
  const { connect } = AudioNode.prototype;
  AudioNode.prototype.connect = function (destination) {
    window.isConnected = destination instanceof AudioDestinationNode;
    // A listener that is added now would run before the page's own.
    queueMicrotask(() =>
      this.addEventListener("audioprocess", ({ outputBuffer }) => {
        const sides = [0, 1].map((side) => outputBuffer.getChannelData(side).slice());
        window.buffers.push({
          sides,
        });
      }),
    );
    return connect.call(this, destination);
  };
}

async function hear(bytes, from, bufferCount) {
  const address =
    from === "a file"
      ? pathToFileURL(workspace({ "page.html": bytes }).path("page.html")).href
      : `${await serve({ "page.html": bytes })}page.html`;
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  const [requests, errors] = [[], []];
  page.on("request", (request) => requests.push(request.url()));
  page.on("pageerror", (error) => errors.push(error));
  await page.addInitScript(listen);
  await page.goto(address);
  await page.waitForFunction(() => window.onclick);
  expect(await page.evaluate(() => window.isConnected)).toBeUndefined();
  await page.mouse.click(5, 5);
  await page.waitForFunction((count) => window.buffers.length >= count, bufferCount);
  await page.mouse.click(5, 5);
  const heard = await page.evaluate((count) => {
    const buffers = window.buffers.slice(0, count);
    return {
      isConnected: window.isConnected,
      title: document.title,
      samples: buffers.flatMap(({ sides: [left, right] }) => [...left].flatMap((sample, at) => [sample, right[at]])),
    };
  }, bufferCount);
  await page.close();
  expect({ requests, errors, isConnected: heard.isConnected }).toEqual({
    requests: [address],
    errors: [],
    isConnected: true,
  });
  return { ...heard, samples: Float32Array.from(heard.samples) };
}

test.each([
  ["a file", { effort: 0 }],
  ["a server", { effort: 0 }],
  ["a file", { effort: 0, unroll: true }],
  ["a server", { effort: 1 }],
  ["a server", { effort: 0, ascii: true }],
  ["a file", { effort: 0, fast: true }],
])("a song's page plays from %s to its end, and its title stays text (%j)", async (from, options) => {
  const { samples, title } = await hear((await pack(song, { format: "html", ...options })).bytes, from, 5);
  const expected = render(song);
  expect(title).toBe(TITLE);
  expect(peak(expected)).toBeGreaterThan(0.01);
  expect(shareOff(samples, expected)).toBe(0);
  expect(samples.length).toBeGreaterThan(expected.length);
  expect(peak(samples.subarray(expected.length))).toBe(0);
});

test("Chrysalis's page plays it", { timeout: 400_000 }, async () => {
  const { program } = loadFile("programs/chrysalis.iasm");
  const bytes = chrysalisPage();
  for (const from of ["a file", "a server"]) {
    const { samples } = await hear(bytes, from, 12);
    const expected = render(program, { seconds: samples.length / 2 / SAMPLE_RATE });
    expect(peak(expected)).toBeGreaterThan(0.01);
    expect(shareOff(samples, expected)).toBe(0);
  }
});
