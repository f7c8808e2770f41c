// The Firefox on the path, or the one that FIREFOX names, for tests and benchmarks.
// playwright-core is held at 1.64, since later versions send a command that Debian's Firefox does not know.
import { type Browser, firefox } from "playwright-core";
import { findOnPath } from "./chromium.ts";

/** `env` says where its sound goes. */
export function launchFirefox(env?: Record<string, string>): Promise<Browser> {
  return firefox.launch({
    channel: "moz-firefox",
    executablePath: process.env.FIREFOX ?? findOnPath("firefox-esr") ?? findOnPath("firefox"),
    env,
  });
}
