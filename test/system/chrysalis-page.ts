// Packing Chrysalis takes minutes. It is done once for each build, beside other checks and not among the live ones.
import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect } from "vitest";
import { workspace } from "../support/command.ts";

/** A build empties `dist`. */
const PAGE = resolve("dist/chrysalis.html");

export function chrysalisPage() {
  if (!existsSync(PAGE)) {
    expect(workspace().run("pack", resolve("programs/chrysalis.iasm"), "-o", PAGE)).toMatchObject({ status: 0 });
  }
  return readFileSync(PAGE);
}
