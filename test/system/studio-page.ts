// The studio in a browser, with ears. It is Chromium, unless INSTAR_BROWSER is `firefox`.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { afterAll, expect, onTestFinished } from "vitest";
import { launchFirefox } from "../../tools/firefox.ts";
import { BIN, workspace } from "../support/command.ts";
import { frequencyOf, peak } from "../support/sound.ts";
import { launchChromium, openPage } from "./browser.ts";
import { startNullSink } from "./null-sink.ts";

export const IS_FIREFOX = process.env.INSTAR_BROWSER === "firefox";

// Unlike Chromium, Firefox does not run its audio without a device.
const sink = IS_FIREFOX ? await startNullSink(44100) : undefined;
const browser = await (sink ? launchFirefox(sink.env) : launchChromium());
afterAll(async () => {
  await browser.close();
  sink?.stop();
});

/** Runs in the page: it listens to whatever is connected to the speakers. */
function listenAtSpeakers() {
  const { connect } = AudioNode.prototype;
  AudioNode.prototype.connect = function (target, ...rest) {
    if (target instanceof AudioDestinationNode) {
      window.ear = connect.call(this, new AnalyserNode(this.context, { fftSize: 8192 }));
    }
    return connect.call(this, target, ...rest);
  };
}

export const soon = (read) => expect.poll(read, { timeout: 30_000, interval: 100 });

export async function visit(address, options) {
  const page = await openPage(browser, address, listenAtSpeakers, options);
  await page.waitForSelector("#findings p");
  const heard = async () =>
    Float32Array.from(
      await page.evaluate(() => {
        const samples = new Float32Array(8192);
        window.ear?.getFloatTimeDomainData(samples);
        return Array.from(samples);
      }),
    );
  return Object.assign(page, {
    level: async () => peak(await heard()),
    /** As a MIDI number. */
    note: async () => {
      const samples = await heard();
      return peak(samples) > 0.01 ? Math.round(69 + 12 * Math.log2(frequencyOf(samples, 44100) / 440)) : undefined;
    },
    text: async () => (await page.locator(".cm-line").allTextContents()).join("\n"),
    says: (selector) => soon(() => page.textContent(selector)),
    async enter(field, text) {
      await page.focus(field);
      for (const key of ["Control+a", ...text, "Enter"]) await page.keyboard.press(key);
    },
    async goToEndOf(line) {
      await page.focus(".cm-content");
      for (const key of ["Control+Home", ...Array(line - 1).fill("ArrowDown"), "End"]) await page.keyboard.press(key);
    },
    drop: (name, content) =>
      page.evaluate(
        ([name, bytes]) => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File([Uint8Array.from(bytes)], name));
          document
            .querySelector(".cm-content")
            .dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
        },
        [name, Array.from(Buffer.from(content))],
      ),
    async download(label) {
      await page.getByRole("button", { name: "Download" }).click();
      const [file] = await Promise.all([
        page.waitForEvent("download", { timeout: 60_000 }),
        page.locator("#downloads button", { hasText: label }).click(),
      ]);
      return file;
    },
  });
}

export async function serve(path, port = "0") {
  const server = spawn(process.execPath, [BIN, "studio", path, "--port", port]);
  onTestFinished(() => void server.kill());
  const address = String((await once(server.stdout, "data"))[0]).trim();
  return { address, stop: () => server.kill() && once(server, "exit") };
}

export async function studioOn(text, others = {}, options = {}) {
  const files = workspace({ "a.iasm": text, ...others });
  const server = await serve(files.path("a.iasm"));
  return { ...files, ...server, page: await visit(server.address, options) };
}
