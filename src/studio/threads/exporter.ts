// The worker for slow jobs: reading other formats, rendering, measuring and packing.
import { assemble } from "../../asm/assemble.ts";
import { disassemble } from "../../asm/print/disassemble.ts";
import { decodeSamples } from "../../formats/dls.ts";
import { closeSeam } from "../../formats/seam.ts";
import { checkWavLength, wavData, wavHeader } from "../../formats/wav.ts";
import { decodeWav, isWav } from "../../formats/wav-reader.ts";
import { load } from "../../load.ts";
import { pack } from "../../pack.ts";
import { Rendering, render } from "../../render.ts";
import { about } from "../../vm/errors.ts";
import { writeBytecode } from "../../vm/ibc/file.ts";
import type { Sounds } from "../../vm/player/image.ts";
import { withAudition } from "../../vm/program/audition.ts";
import { type Program, stripNames } from "../../vm/program/program.ts";
import { verify } from "../../vm/program/verify.ts";
import { failureOf } from "../../web/replies.ts";
import { measureResponse } from "../inspector/measure-response.ts";
import type { UnitResponse } from "../inspector/response-kinds.ts";
import { assembleOptions, type Project } from "../project.ts";

interface NamedBytes {
  readonly name: string;
  readonly bytes: Uint8Array;
}

export interface Export {
  readonly project: Project;
  readonly sounds: Sounds;
  /** The controls that are held, and how much of an endless piece is wanted. */
  readonly controls: Record<string, number>;
  readonly seconds: number;
  /** Whether packing searches for the smallest page, which takes much longer. */
  readonly isThorough: boolean;
}

interface WithSounds {
  readonly program: Program;
  readonly sounds: Sounds;
}

interface Made {
  readonly file: Blob;
  readonly notes?: readonly string[];
}

function programOf(project: Project): Program {
  return assemble(project.text, assembleOptions(project)).program;
}

function onProgress(share: number): void {
  self.postMessage(share);
}

const jobs = {
  import({ name, bytes }: NamedBytes): { text: string; warnings: readonly string[] } {
    const { program, remarks, warnings } = load(bytes, { path: name });
    return { text: disassemble(program, remarks), warnings };
  },

  sound({ name, bytes }: NamedBytes): Sounds {
    const isBank = isWav(bytes) || /\.wav$/i.test(name);
    return about(name, () => (isBank ? { bank: closeSeam(decodeWav(bytes)) } : { samples: decodeSamples(bytes) }));
  },

  ibc({ project }: Export): Made {
    return { file: new Blob([writeBytecode(stripNames(programOf(project))) as BlobPart]) };
  },

  async html({ project, sounds, isThorough }: Export): Promise<Made> {
    const effort = isThorough ? undefined : 0;
    const { bytes, notes } = await pack(programOf(project), { ...sounds, format: "html", effort, onProgress });
    return { file: new Blob([bytes as BlobPart]), notes };
  },

  async packedSize({ program, sounds, isThorough }: WithSounds & Pick<Export, "isThorough">): Promise<number> {
    return (await pack(program, { ...sounds, format: "html", effort: isThorough ? undefined : 0 })).size;
  },

  /** The frame by which each row has started, to within a chunk, and then the exact length. */
  rowStarts({ program, sounds }: WithSounds): number[] {
    const rendering = new Rendering(program, sounds);
    const starts = [0];
    for (const _ of rendering) while (starts.length <= rendering.player.row) starts.push(rendering.player.frame);
    return Array.from({ length: program.score.rows + 1 }, (_, row) =>
      Math.min(starts[row] ?? Number.POSITIVE_INFINITY, rendering.totalFrames as number),
    );
  },

  response({
    program,
    instrument,
    unit,
  }: {
    program: Program;
    instrument: number;
    unit: number;
  }): UnitResponse | undefined {
    return measureResponse(program, instrument, unit);
  },

  sample({ text, seconds }: { text: string; seconds: number }): Float32Array {
    return render(assemble(text).program, { seconds });
  },

  wav({ project, sounds, controls, seconds }: Export): Made {
    const program = programOf(project);
    const rendering = new Rendering(program, {
      ...sounds,
      controls,
      seconds: withAudition(verify(program)).program.score.rows ? undefined : seconds,
    });
    checkWavLength(rendering.totalFrames ?? 0, {});
    const parts: Blob[] = [];
    let frames = 0;
    for (const chunk of rendering) {
      frames += chunk.length / 2;
      checkWavLength(frames, {});
      parts.push(new Blob([wavData(chunk, {}) as BlobPart]));
      onProgress(rendering.progress);
    }
    return { file: new Blob([wavHeader({}, frames) as BlobPart, ...parts]) };
  },
};

export type Jobs = typeof jobs;

self.onmessage = async ({ data: { job, input } }: MessageEvent<{ job: keyof Jobs; input: never }>) => {
  try {
    self.postMessage({ result: await jobs[job](input) });
  } catch (error) {
    self.postMessage(failureOf(error));
  }
};
