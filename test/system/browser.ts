// A real Chromium, and a plain server on loopback for it.
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { extname } from "node:path";
import { onTestFinished } from "vitest";

export { launchChromium } from "../../tools/chromium.ts";

const TYPES = { ".html": "text/html", ".js": "text/javascript" };

/** Serves `files` by name, and then the project's `dist` and `examples`. Returns its address. */
export async function serve(files = {}) {
  const server = createServer(({ url }, response) => {
    const name = url.slice(1);
    const content =
      files[name] ?? (/^(dist|examples)\/[\w.-]+$/.test(name) && existsSync(name) ? readFileSync(name) : undefined);
    response.writeHead(content === undefined ? 404 : 200, {
      "content-type": TYPES[extname(name)] ?? "application/octet-stream",
    });
    response.end(content);
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${server.address().port}/`;
}

/** A page that fails the test if it throws. `beforeLoad` runs in it before its own scripts. */
export async function openPage(browser, address, beforeLoad, options) {
  const page = await browser.newPage(options);
  const errors = [];
  page.on("pageerror", (error) => errors.push(error));
  onTestFinished(async () => {
    await page.close();
    if (errors.length) throw errors[0];
  });
  if (beforeLoad) await page.addInitScript(beforeLoad);
  await page.goto(address);
  return page;
}
