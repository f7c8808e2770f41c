// A sound server of the test's own, with one sink that plays to nowhere.
import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { vi } from "vitest";

/** A program that is started with `env` plays to it. */
export async function startNullSink(rate) {
  const folder = mkdtempSync(join(tmpdir(), "instar-sink-"));
  const socket = join(folder, "socket");
  const env = { HOME: folder, XDG_RUNTIME_DIR: folder, PULSE_SERVER: `unix:${socket}`, PATH: process.env.PATH };
  const modules = [
    `module-null-sink sink_name=only format=float32le rate=${rate}`,
    `module-native-protocol-unix socket=${socket} auth-anonymous=1`,
  ];
  const server = spawn("pulseaudio", ["-n", "--exit-idle-time=-1", ...modules.flatMap((each) => ["-L", each])], {
    env,
  });
  server.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  await vi.waitUntil(() => existsSync(socket), { timeout: 60_000 });
  return { env, stop: () => void server.kill() };
}
