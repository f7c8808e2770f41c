// Does at build time all that `instar/web` would do in its worker, and prints the result as JavaScript.
import { constants, deflateSync } from "node:zlib";
import { buildModule } from "../compile/module.ts";
import { DOWNLOAD_PASSES } from "../compile/passes/selection.ts";
import { printModule } from "../compile/targets/wasm/binary.ts";
import { createWasmEngine } from "../compile/targets/wasm/engine.ts";
import { pagesFor } from "../vm/machine/engine.ts";
import type { Sounds } from "../vm/player/image.ts";
import { prepare } from "../vm/player/prepare.ts";
import { anyHasTrait } from "../vm/program/instruction.ts";
import type { VerifiedProgram } from "../vm/program/verify.ts";
import type { Precompiled } from "../web/precompiled.ts";

/** Base64 hides repeats from a server's own compression, so they are taken out first. */
function packedText(bytes: Uint8Array | Float32Array): string {
  return deflateSync(bytes, { level: constants.Z_BEST_COMPRESSION }).toString("base64");
}

export function precompile(verified: VerifiedProgram, sounds: Sounds = {}): Precompiled {
  const { code } = verified;
  const given = { bank: sounds.bank, samples: anyHasTrait(code, "reads-samples") ? sounds.samples : undefined };
  const prepared = prepare(verified, createWasmEngine, given);
  const module = buildModule(prepared, { passes: DOWNLOAD_PASSES });
  const { program, bank, samples, ...image } = prepared.image;
  const bankProgram = anyHasTrait(code, "reads-bank") && !sounds.bank ? verified.bank : undefined;
  return {
    program,
    wasm: packedText(printModule(module, { importedRoutines: 0 })),
    pages: pagesFor(module.memoryBytes),
    image,
    samples: packedText(samples),
    bank: bankProgram ? { piece: precompile(bankProgram), frames: bank.length } : packedText(bank),
  };
}

/** An expression for plain data. JSON would lose byte arrays, infinities and -0. */
export function printData(value: unknown): string {
  if (value instanceof Uint8Array) return `new Uint8Array([${value}])`;
  if (Array.isArray(value)) return `[${value.map(printData)}]`;
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value !== "object" || value === null) return Object.is(value, -0) ? "-0" : String(value);
  const members = Object.entries(value).filter(([, member]) => member !== undefined);
  return `{${members.map(([key, member]) => `${JSON.stringify(key)}:${printData(member)}`)}}`;
}
