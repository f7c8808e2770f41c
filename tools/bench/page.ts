// Whether Chrysalis's packed page keeps ahead of the sound device, in a real Chromium.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { pack } from "../../src/index.ts";
import { loadFile } from "../../src/node/index.ts";
import { launchChromium } from "../chromium.ts";
import { inScratchFolder, printRow, reportMiss } from "./table.ts";

const BUFFERS = 12;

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

async function loadsOf(path: string): Promise<number[]> {
  const browser = await launchChromium();
  try {
    const page = await browser.newPage();
    await page.addInitScript(LISTENER);
    await page.goto(pathToFileURL(path).href);
    await page.waitForFunction("window.onclick");
    await page.mouse.click(5, 5);
    await page.waitForFunction(`loads.length >= ${BUFFERS}`, undefined, { timeout: 120_000 });
    return await page.evaluate<number[]>(`loads.slice(0, ${BUFFERS})`);
  } finally {
    await browser.close();
  }
}

/** At effort 0, since the search changes a player's spelling and hardly its work. */
export async function benchPage(): Promise<void> {
  const { bytes } = await pack(loadFile("programs/chrysalis.iasm").program, { format: "html", effort: 0 });
  const loads = await inScratchFolder((folder) => {
    writeFileSync(join(folder, "page.html"), bytes);
    return loadsOf(join(folder, "page.html"));
  });
  const speed = BUFFERS / loads.reduce((a, b) => a + b);
  printRow("packed page", ["× real time"]);
  printRow("chrysalis", [speed]);
  if (speed <= 1) reportMiss("it falls behind");
}
