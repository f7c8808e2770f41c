// From a keystroke in the studio to the changed sound at the browser's output, in a real Chromium.
import { statSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import type { Browser, Page } from "playwright-core";
import { disassemble } from "../../src/index.ts";
import { loadFile, readLimited } from "../../src/node/files.ts";
import { serveStudio } from "../../src/node/studio/server.ts";
import { launchChromium } from "../chromium.ts";
import { filesIn, inScratchFolder, median, printRow } from "./table.ts";

const KEYSTROKES = 20;
const REST_MS = 400;
const WATCHED_MS = 10_000;

/** Silent until its last digit is 1, and then far louder than any music. The studio's limiter keeps it from the speakers. */
const MARKER = `
.instrument marker
        loadval     value=128
        dbgain      decibels=128
        dbgain      decibels=128
        out         gain=0
.end`;

/** Runs in the page. It listens where the player feeds the limiter, and sets `delay` for each onset of the marker. */
const LISTENER = `
const tap = \`registerProcessor("tap", class extends AudioWorkletProcessor {
  process([[left]]) {
    const onset = left?.findIndex((sample) => sample > 8) ?? -1;
    if (onset >= 0 && !this.wasOn) this.port.postMessage(currentTime + onset / sampleRate);
    this.wasOn = onset >= 0;
    return true;
  }
})\`;
let pressed;
addEventListener("keydown", ({ timeStamp }) => { pressed = timeStamp; }, { capture: true });
const { connect } = AudioNode.prototype;
AudioNode.prototype.connect = function (target, ...rest) {
  if (this.numberOfInputs === 0) {
    const { context } = this;
    context.audioWorklet.addModule(URL.createObjectURL(new Blob([tap], { type: "text/javascript" }))).then(() => {
      connect.call(this, new AudioWorkletNode(context, "tap", { numberOfOutputs: 0 })).port.onmessage = ({ data }) => {
        const { contextTime, performanceTime } = context.getOutputTimestamp();
        window.delay = performanceTime + 1000 * (data - contextTime) - pressed;
      };
      window.isListening = true;
      window.countGaps = () => context.playbackStats.underrunEvents;
    });
  }
  return connect.call(this, target, ...rest);
};`;

/** How often the browser's output runs dry while the arrangement and then a pattern follow the music. */
async function countGaps(page: Page): Promise<number> {
  const before = await page.evaluate<number>("countGaps()");
  await page.waitForTimeout(WATCHED_MS);
  const blocks = page.locator(".block:not(.empty)");
  if (await blocks.count()) await blocks.first().dblclick();
  await page.waitForTimeout(WATCHED_MS);
  return (await page.evaluate<number>("countGaps()")) - before;
}

async function timeKeystrokes(page: Page): Promise<number[]> {
  await page.focus(".cm-content");
  for (const key of ["ControlOrMeta+End", "ArrowUp", "End"]) await page.keyboard.press(key);
  const overtype = async (digit: string): Promise<void> => {
    await page.keyboard.press("Shift+ArrowLeft");
    await page.waitForTimeout(REST_MS);
    await page.keyboard.press(digit);
  };
  const delays: number[] = [];
  while (delays.length < KEYSTROKES) {
    await page.evaluate("window.delay = undefined");
    await overtype("1");
    delays.push(
      (await (await page.waitForFunction("window.delay", undefined, { polling: 200 })).jsonValue()) as number,
    );
    await overtype("0");
  }
  return delays;
}

function textOf(path: string): string {
  if (path.endsWith(".iasm")) return String(readLimited(path, "fileBytes"));
  const { program, remarks } = loadFile(path);
  return disassemble(program, remarks);
}

async function benchPiece(browser: Browser, path: string, folder: string): Promise<void> {
  const file = join(folder, "piece.iasm");
  writeFileSync(file, textOf(path) + MARKER);
  const { address, server } = await serveStudio({ pageFolder: "dist/studio", file, port: 0 });
  server.unref();
  const page = await browser.newPage();
  await page.addInitScript(LISTENER);
  await page.goto(address);
  await page.waitForSelector("#findings p");
  for (const button of ["#song", "#play"]) await page.click(button);
  await page.waitForFunction("window.isListening");
  const delays = await timeKeystrokes(page);
  printRow(basename(path), [median(delays), Math.max(...delays), await countGaps(page)]);
  await page.close();
  server.close();
}

export async function benchStudio({ songs }: { songs: string }): Promise<void> {
  const [largest] = filesIn(songs, ".yml").sort((a, b) => statSync(b).size - statSync(a).size);
  const browser = await launchChromium();
  printRow("keystroke to sound", ["median ms", "slowest ms", "gaps"]);
  try {
    for (const path of ["programs/chrysalis.iasm", largest]) {
      await inScratchFolder((folder) => benchPiece(browser, path, folder));
    }
  } finally {
    await browser.close();
  }
}
