// Compiling and running exported C.
import { spawnSync } from "node:child_process";
import { expect } from "vitest";
import { exportC, render } from "../../src/index.ts";
import { workspace } from "./command.ts";
import { firstDifference } from "./sound.ts";

export const WARNINGS = ["-Wall", "-Wextra", "-pedantic", "-Werror"];
export const STRICT = ["-std=c99", "-O2", ...WARNINGS];
export const SANITIZED = ["-std=c99", "-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"];

/** Its standard output. It must succeed and say nothing else. */
export function runQuietly(command, words, options = {}) {
  const { status, stdout, stderr, error } = spawnSync(command, words, { maxBuffer: 2 ** 28, ...options });
  expect({ error, status, stderr: String(stderr) }).toEqual({ status: 0, stderr: "" });
  return stdout;
}

export function floatsOf(bytes) {
  return new Float32Array(new Uint8Array(bytes).buffer);
}

/** Returns the path of the program. */
export function compile(source, flags) {
  const { path } = workspace({ "piece.c": source });
  runQuietly("gcc", [path("piece.c"), ...flags, "-o", path("piece"), "-lm"]);
  return path("piece");
}

export function playC(source, flags, seconds) {
  return floatsOf(runQuietly(compile(source, [...flags, "-DINSTAR_MAIN"]), seconds ? [String(seconds)] : []));
}

/** Plays it under the strict flags, and its start under the sanitizers, which must also sound as the engine does. */
export function playChecked(program, { seconds, sanitizedSeconds, ...sounds } = {}) {
  const source = exportC(program, sounds);
  const expected = render(program, { ...sounds, seconds: sanitizedSeconds });
  expect(firstDifference(playC(source, SANITIZED, sanitizedSeconds), expected)).toBe(-1);
  return playC(source, STRICT, seconds);
}
