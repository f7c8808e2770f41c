// The files of the conformance suite that are made from its sources, by the assembler and the interpreter.
import { join } from "node:path";
import { decodeSamples } from "../../src/formats/dls.ts";
import { encodeWav, wavData } from "../../src/formats/wav.ts";
import { type Case, readCases, SAMPLES_FILE } from "../../src/node/conformance/cases.ts";
import { loadFile } from "../../src/node/files.ts";
import { createPlayer, type EngineOptions } from "../../src/render.ts";
import { sinTurns } from "../../src/units/kit/math.ts";
import { about, InputError } from "../../src/vm/errors.ts";
import { writeBytecode } from "../../src/vm/ibc/file.ts";
import { type Program, stripNames } from "../../src/vm/program/program.ts";
import { damagedBytecode } from "./damage.ts";

export const SUITE = "test/conformance";

/** Expected output has 16 bits, so rounding alone can be half of this. */
const LEAST_TOLERANCE = 2 ** -15;
/** A quieter case would hide its faults below the tolerance. */
const PEAK_RANGE = { min: 0.1, max: 0.999 };

const LONGEST_CASE_FRAMES = 2 ** 17;

/** Two sines, low enough that neighbouring words are near each other. */
const samplesFile = wavData(
  Float32Array.from({ length: 512 }, (_, word) => 0.5 * sinTurns(word / 97) + 0.25 * sinTurns(word / 41)),
  { pcm16: true },
);

/** Plays to the end of the score, which a jump can put off or bring forward. */
export function playCase(
  program: Program,
  cues: Case["cues"],
  options: EngineOptions,
): { audio: Float32Array; syncs: Float32Array } {
  const syncs: number[] = [];
  const player = createPlayer(program, { ...options, onSync: (value) => syncs.push(value) });
  for (const [at, cue] of cues) player.cue(cue, { at });
  const room = new Float32Array(2 * LONGEST_CASE_FRAMES);
  return { audio: room.slice(0, 2 * player.render(room)), syncs: Float32Array.from(syncs) };
}

export function interpret(program: Program, cues: Case["cues"] = []): ReturnType<typeof playCase> {
  return playCase(program, cues, { engine: "interpreter", samples: decodeSamples(samplesFile) });
}

function soundingFiles({ tolerance, cues, stated }: Case, program: Program): Record<string, Uint8Array> {
  if (!(tolerance >= LEAST_TOLERANCE))
    throw new InputError(`it needs a \`; tolerance:\` of ${LEAST_TOLERANCE} or more`);
  if (!program.score.rows) throw new InputError("it needs a score, or `.rows`, to end it");
  const { audio, syncs } = interpret(program, cues);
  const peak = audio.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
  if (!(peak >= PEAK_RANGE.min && peak <= PEAK_RANGE.max)) {
    throw new InputError(`its peak is ${peak.toFixed(3)}, and must be from ${PEAK_RANGE.min} to ${PEAK_RANGE.max}`);
  }
  return {
    ibc: writeBytecode(stated("names").includes("kept") ? program : stripNames(program)),
    wav: encodeWav(audio, { pcm16: true }),
    ...(syncs.length && { sync: wavData(syncs, {}) }),
  };
}

/** By their endings. */
function filesOf(each: Case): Record<string, Uint8Array> {
  const source = `${each.stem}.iasm`;
  const { program } = loadFile(source);
  return about(source, () =>
    each.mustBeRefused ? { ibc: damagedBytecode(each, stripNames(program)) } : soundingFiles(each, program),
  );
}

/** By path. */
export function generatedFiles(): Map<string, Uint8Array> {
  const files = readCases(SUITE).flatMap((each) =>
    Object.entries(filesOf(each)).map(([ending, bytes]) => [`${each.stem}.${ending}`, bytes] as const),
  );
  return new Map([...files, [join(SUITE, SAMPLES_FILE), samplesFile]]);
}
