// A copy of the project, for tests that build or change it: other tests are using this one's `dist`.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";

/** Copies what a commit of the working tree would hold. */
export function copyProject(folder) {
  const listed = execFileSync("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"]);
  for (const file of String(listed).split("\0").filter(existsSync)) cpSync(file, join(folder, file));
}
