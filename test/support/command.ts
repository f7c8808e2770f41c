// Runs the built command in a folder of its own.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { onTestFinished } from "vitest";

export const BIN = resolve(JSON.parse(readFileSync("package.json", "utf8")).bin.instar);

export function workspace(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "instar-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name) => join(folder, name);
  const write = (name, content) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), content);
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  return {
    folder,
    path,
    write,
    read: (name) => readFileSync(path(name)),
    list: () => readdirSync(folder).sort(),
    run(...words) {
      const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, ...words], {
        cwd: folder,
        maxBuffer: 2 ** 28,
      });
      return { status, bytes: stdout, stdout: String(stdout), stderr: String(stderr) };
    },
  };
}
