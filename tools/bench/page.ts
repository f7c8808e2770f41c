// Whether packed pages keep ahead of the sound device from their start, in Chromium and Firefox. Firefox needs a device.
import { writeFileSync } from "node:fs";
import { join, parse } from "node:path";
import { pathToFileURL } from "node:url";
import type { Browser } from "playwright-core";
import { pack } from "../../src/index.ts";
import { loadFile } from "../../src/node/index.ts";
import { launchChromium } from "../chromium.ts";
import { launchFirefox } from "../firefox.ts";
import { filesIn, inScratchFolder, printRow, reportMiss } from "./table.ts";

const BUFFERS = 8;

/** Runs in the page. For each buffer it records the time taken to fill it, over the time that it lasts. */
const LISTENER = `
window.loads = [];
const { connect } = AudioNode.prototype;
AudioNode.prototype.connect = function (destination) {
  // A listener that is added now would run before the page's own.
  queueMicrotask(() => this.addEventListener("audioprocess", ({ outputBuffer, timeStamp }) => {
    loads.push((performance.now() - timeStamp) / 1000 / outputBuffer.duration);
  }));
  return connect.call(this, destination);
};`;

async function loadsOf(browser: Browser, path: string): Promise<number[]> {
  const page = await browser.newPage();
  try {
    await page.addInitScript(LISTENER);
    await page.goto(pathToFileURL(path).href);
    await page.waitForFunction("window.onclick");
    await page.mouse.click(5, 5);
    await page.waitForFunction(`loads.length >= ${BUFFERS}`, undefined, { timeout: 120_000, polling: 500 });
    return await page.evaluate<number[]>(`loads.slice(0, ${BUFFERS})`);
  } finally {
    await page.close();
  }
}

/** At effort 0, since the search changes a player's spelling and hardly its work. */
export async function benchPage({ songs }: { songs: string }): Promise<void> {
  const browsers = [await launchChromium(), await launchFirefox()];
  printRow("× real time", ["Chromium", "its slowest", "Firefox", "its slowest"]);
  try {
    for (const path of ["programs/chrysalis.iasm", ...filesIn(songs, ".yml")]) {
      const { bytes } = await pack(loadFile(path).program, { format: "html", effort: 0 });
      const speeds: number[] = [];
      await inScratchFolder(async (folder) => {
        writeFileSync(join(folder, "page.html"), bytes);
        for (const browser of browsers) {
          const loads = await loadsOf(browser, join(folder, "page.html"));
          speeds.push(BUFFERS / loads.reduce((a, b) => a + b), 1 / Math.max(...loads));
        }
      });
      printRow(
        parse(path).name,
        speeds.map((speed) => speed.toFixed(2)),
      );
      if (Math.min(...speeds) <= 1) reportMiss("a buffer is late");
    }
  } finally {
    for (const browser of browsers) await browser.close();
  }
}
