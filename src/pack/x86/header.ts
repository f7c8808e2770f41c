// The C header of a player. It has the names of Sointu's, so that an intro builds with either.

import { SAMPLE_RATE, SYNC_INTERVAL_FRAMES } from "../../units/kit/machine.ts";
import { hasTrait } from "../../vm/program/instruction.ts";
import { ticksPerRow } from "../../vm/program/program.ts";
import type { NativeOptions, PackJob } from "../plan/job.ts";
import { GM_DLS_WORDS } from "../plan/sounds.ts";
import type { Part } from "../plan/survey.ts";
import { FULL_WORD } from "./dialect.ts";

/** The values that `syncBuf` gets for every 256 frames. */
export function syncCountOf({ parts, native }: PackJob): number {
  const { program, code } = (parts.at(-1) as Part).verified;
  const counts = code.map(
    (units, at) => program.instruments[at].voices * units.filter((each) => hasTrait(each, "records-sync")).length,
  );
  return counts.reduce((sum, count) => sum + count, Number(native?.rowSync));
}

/** Each as its name and its value, for C and for NASM. */
export function definitionsOf(job: PackJob): string[] {
  const { frames, pcm16 } = job.native as NativeOptions;
  const { program } = (job.parts.at(-1) as Part).verified;
  const { rows, patterns } = program.score;
  // Sointu's patterns are all as long. Where these are not, the song counts as one pattern.
  const lengths = new Set(patterns.map(({ cells }) => cells.length));
  const [length] = lengths;
  const patternRows = lengths.size === 1 && rows % length === 0 ? length : rows;
  const syncs = syncCountOf(job);
  const hasEnd = frames !== undefined;
  const constants = {
    SU_CHANNEL_COUNT: 2,
    SU_SAMPLE_RATE: SAMPLE_RATE,
    SU_BPM: program.bpm,
    SU_ROWS_PER_BEAT: program.rowsPerBeat,
    SU_SAMPLES_PER_ROW: ticksPerRow(program),
    ...(hasEnd && { SU_LENGTH_IN_SAMPLES: frames, SU_BUFFER_LENGTH: "(SU_LENGTH_IN_SAMPLES * SU_CHANNEL_COUNT)" }),
    ...(rows && {
      SU_LENGTH_IN_ROWS: rows,
      SU_ROWS_PER_PATTERN: patternRows,
      SU_LENGTH_IN_PATTERNS: rows / patternRows,
    }),
    SU_SAMPLE_SIZE: pcm16 ? 2 : 4,
    SU_SAMPLE_RANGE: `${pcm16 ? FULL_WORD : 1}.0`,
    [pcm16 ? "SU_SAMPLE_PCM16" : "SU_SAMPLE_FLOAT"]: "",
    ...(syncs && { SU_SYNC: "", SU_NUMSYNCS: syncs }),
    ...(syncs && hasEnd && { SU_SYNCBUFFER_LENGTH: syncs * Math.ceil(frames / SYNC_INTERVAL_FRAMES) }),
  };
  return Object.entries(constants).map(([name, value]) => `${name} ${value}`.trim());
}

export function headerFor(job: PackJob): string {
  const { frames, hasBlocks, pcm16 } = job.native as NativeOptions;
  const declarations = [
    frames !== undefined &&
      "/* Writes SU_BUFFER_LENGTH samples, left and right in turn. */\nvoid SU_CALLCONV su_render_song(SUsample *buffer);",
    hasBlocks &&
      "/* Writes the next frames, left and right in turn. */\nvoid SU_CALLCONV su_render_block(SUsample *buffer, int frames);",
    syncCountOf(job) &&
      `/* Yours to define. It gets SU_NUMSYNCS values for every ${SYNC_INTERVAL_FRAMES} frames. */\nextern float syncBuf[];`,
    job.loadsSamples &&
      `/* All of gm.dls, which has to be here before the first frame. */\nextern short su_sample_table[${GM_DLS_WORDS}];
#ifdef _WIN32\n#define SU_LOAD_GMDLS\nvoid SU_CALLCONV su_load_gmdls(void);\n#endif`,
  ];
  return `/* Made by instar pack, for 32-bit x86. */
#ifndef SU_RENDER_H
#define SU_RENDER_H

${definitionsOf(job)
  .map((definition) => `#define ${definition}`)
  .join("\n")}

#if defined(__GNUC__) || defined(__clang__)
#define SU_CALLCONV __attribute__((stdcall))
#else
#define SU_CALLCONV __stdcall
#endif

typedef ${pcm16 ? "short" : "float"} SUsample;

#ifdef __cplusplus
extern "C" {
#endif

${declarations.filter(Boolean).join("\n\n")}

#ifdef __cplusplus
}
#endif

#endif
`;
}
