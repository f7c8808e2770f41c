// A stand-alone module as one C99 file, whose first half is its header.
import { SAMPLE_RATE } from "../../../units/kit/machine.ts";
import { InputError } from "../../../vm/errors.ts";
import { ENDLESS_SECONDS, type Program } from "../../../vm/program/program.ts";
import type { DataSegment } from "../../ir/ir.ts";
import type { Standalone } from "../../standalone/build.ts";
import { RENDER_FRAMES } from "../../standalone/export-stage.ts";
import { constantsOf, type EntryPoint } from "../../standalone/interface.ts";
import { C_TYPE } from "./expressions.ts";
import { functionName, printRoutine } from "./routine.ts";
import { mainSource, pairsSource, supportSource } from "./sources.generated.ts";
import { commentText } from "./text.ts";

export const DEFAULT_PREFIX = "instar";
const WORDS_PER_LINE = 8;
/** On x86, GCC would add vector loads that stall on two recent stores, and would not interleave independent oscillators. */
const GCC_OPTIONS = '"no-tree-slp-vectorize", "schedule-insns", "sched-pressure"';
const INIT = "void instar_init(instar_state *state, uint32_t seed)";
const RENDER = "size_t instar_render(instar_state *state, float *audio, size_t frames)";

export function printC(program: Program, standalone: Standalone, prefix: string): string {
  if (!/^[A-Za-z]\w*$/.test(prefix)) {
    throw new InputError(`the prefix must be a letter and then letters, digits or underscores, not \`${prefix}\``);
  }
  const code = [printHeader(program, standalone), printImplementation(program, standalone)].join("\n\n");
  const renamed = code
    .replace(/\binstar_/g, `${prefix}_`)
    .replace(/\bINSTAR_(?!MAIN\b|HEADER\b)/g, `${prefix.toUpperCase()}_`);
  return `/* ${commentText(program.names?.title || "A piece")}, exported by Instar.
 *
 * Compile this file as C99 and link it with libm. To use it as its own header, define INSTAR_HEADER and include it.
 * With -DINSTAR_MAIN it is a program that writes the piece to standard output as raw interleaved stereo floats.
 */
${renamed}`;
}

function signatureOf(name: string, { parameters, result }: EntryPoint): string {
  const declared = Object.entries(parameters).map(([parameter, type]) => `, ${C_TYPE[type]} ${parameter}`);
  return `${result ? C_TYPE[result] : "void"} instar_${name}(instar_state *state${declared.join("")})`;
}

function printHeader(program: Program, { module, entryPoints }: Standalone): string {
  const numbers = constantsOf(program).map(([name, number]) => `  INSTAR_${name} = ${number}`);
  const entries = Object.entries(entryPoints).map(
    ([name, entry]) => `/* ${entry.doc} */\n${signatureOf(name, entry)};`,
  );
  return `#ifndef INSTAR_DECLARED
#define INSTAR_DECLARED
#include <stddef.h>
#include <stdint.h>

#define INSTAR_SAMPLE_RATE ${SAMPLE_RATE}
#define INSTAR_SEED ${program.seed}u
enum {
${numbers.join(",\n")}
};

/* All that a performance has, with no pointers, so a copy of it is a snapshot. It may be too large for a stack. */
typedef union instar_state {
  double doubles[${module.memoryBytes / 8}];
  float floats[${module.memoryBytes / 4}];
  int32_t integers[${module.memoryBytes / 4}];
} instar_state;

#ifdef __cplusplus
extern "C" {
#endif

/* Starts from the beginning. INSTAR_SEED is the piece's own seed. */
${INIT};
/* Writes interleaved stereo and returns the count of frames, which falls short only where the score ends.
   Calls after that release the last notes and render what rings on. */
${RENDER};
${entries.join("\n")}

#ifdef __cplusplus
}
#endif
#endif`;
}

function printData({ bytes }: DataSegment, index: number): string {
  const words = Array.from(new Uint32Array(bytes.slice().buffer), (word) =>
    word > 0xffff ? `0x${word.toString(16)}` : word,
  );
  const lines = Array.from({ length: Math.ceil(words.length / WORDS_PER_LINE) }, (_, line) =>
    words.slice(line * WORDS_PER_LINE, (line + 1) * WORDS_PER_LINE).join(", "),
  );
  return `static const uint32_t instar_data_${index}[] = {\n  ${lines.join(",\n  ")}\n};`;
}

/** Before version 12, the `optimize` pragma could undo flags from the command line. */
function onlyForGcc(...pragmas: string[]): string {
  const lines = pragmas.map((pragma) => `#pragma GCC ${pragma}`);
  return [
    "#if defined __GNUC__ && __GNUC__ >= 12 && !defined __clang__ && defined __x86_64__",
    ...lines,
    "#endif",
  ].join("\n");
}

function printImplementation(program: Program, { module, entries, rendered, entryPoints }: Standalone): string {
  const call = (entry: string, ...operands: string[]): string =>
    `${functionName(module.routines, entries.get(entry) as number)}(${["(unsigned char *)state", ...operands].join(", ")})`;
  const copies = module.data.map(
    ({ address }, index) =>
      `  memcpy((unsigned char *)state + ${address}, instar_data_${index}, sizeof instar_data_${index});`,
  );
  const routines = module.routines.map((_, index) => printRoutine(module.routines, index)).join("\n\n");
  return [
    "#if !defined INSTAR_HEADER && !defined INSTAR_DEFINED\n#define INSTAR_DEFINED",
    onlyForGcc("push_options", `optimize(${GCC_OPTIONS})`),
    supportSource.trim(),
    pairsSource.trim(),
    ...module.data.map(printData),
    routines,
    onlyForGcc("pop_options"),
    `${INIT} {\n${copies.join("\n")}\n  ${call("init", "(int32_t)seed")};\n}`,
    `${RENDER} {
  const int had_ended = instar_ended(state);
  size_t done = 0;
  while (done < frames && (had_ended || !instar_ended(state))) {
    const int32_t wanted = frames - done < ${RENDER_FRAMES} ? (int32_t)(frames - done) : ${RENDER_FRAMES};
    const size_t count = (size_t)${call("render", "wanted")};
    memcpy(audio + 2 * done, (unsigned char *)state + ${rendered.audio.offset}, 2 * count * sizeof(float));
    done += count;
  }
  return done;
}`,
    ...Object.entries(entryPoints).map(
      ([name, entry]) =>
        `${signatureOf(name, entry)} {\n  ${entry.result ? "return " : ""}${call(name, ...Object.keys(entry.parameters))};\n}`,
    ),
    `#ifdef INSTAR_MAIN\n#define INSTAR_DEFAULT_SECONDS ${program.score.rows ? "HUGE_VAL" : ENDLESS_SECONDS}\n${mainSource}#endif\n#endif\n`,
  ].join("\n\n");
}
