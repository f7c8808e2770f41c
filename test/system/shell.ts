// Commands as a user types them.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, onTestFinished } from "vitest";

function start(line, cwd, env) {
  // `npx` must find its command in the folder, and never fetch one of that name.
  const settings = { npm_config_yes: "false", npm_config_prefer_offline: "true", NO_COLOR: "1" };
  const child = spawn("sh", ["-ec", line], {
    cwd,
    env: { ...process.env, ...settings, ...env },
    stdio: ["ignore", "pipe", "pipe"],
    detached: true,
  });
  let said = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (more) => (said += more));
  return { child, said: () => said };
}

/** It must succeed. Returns all that it printed. */
export async function run(line, cwd, env) {
  const { child, said } = start(line, cwd, env);
  const [status] = await once(child, "close");
  expect(status, `${line}\n${said()}`).toBe(0);
  return said();
}

/** For a command that goes on until it is stopped, as it is when the test ends. Returns the match of what it printed. */
export async function runUntil(pattern, line, cwd, env) {
  const { child, said } = start(line, cwd, env);
  onTestFinished(() => void (child.exitCode === null && process.kill(-child.pid)));
  await expect.poll(said, { timeout: 60_000 }).toMatch(pattern);
  return said().match(pattern)[0];
}

/** Starts a server, and returns its address. */
export const startServer = (line, cwd, env) => runUntil(/http:\/\/127\.0\.0\.1:\d+\//, line, cwd, env);
