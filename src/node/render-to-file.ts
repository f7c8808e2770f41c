// Renders to a WAV file as it goes, so that memory does not grow with the length.
import { setImmediate } from "node:timers/promises";
import { Meter } from "../analysis/meter.ts";
import { Overview } from "../analysis/overview.ts";
import { drawPicture } from "../analysis/picture.ts";
import { explainSilence, SILENT_PEAK } from "../analysis/silence.ts";
import { checkWavLength, wavData, wavHeader } from "../formats/wav.ts";
import { Rendering, type RenderOptions } from "../render.ts";
import { SAMPLE_RATE } from "../units/kit/machine.ts";
import { anyHasTrait } from "../vm/instruction.ts";
import type { Program } from "../vm/program.ts";
import { verify } from "../vm/verify.ts";
import { withOutputs } from "./outputs.ts";

export interface FileRenderOptions extends Omit<RenderOptions, "onSync"> {
  readonly pcm16?: boolean;
  /** A file for the values of `sync` units, as little-endian 32-bit floats. */
  readonly syncPath?: string;
  readonly picturePath?: string;
  /** Files that no output may replace. */
  readonly inputs?: readonly string[];
  readonly onProgress?: (share: number) => void;
}

export interface RenderReport {
  readonly seconds: number;
  readonly peak: number;
  /** In LUFS. */
  readonly loudness: number;
  readonly warnings: readonly string[];
}

export function renderToFile(program: Program, path: string, options: FileRenderOptions = {}): Promise<RenderReport> {
  const { pcm16, syncPath, picturePath, inputs = [], onProgress } = options;
  const format = { pcm16 };
  return withOutputs(inputs, async (outputs) => {
    const syncs: number[] = [];
    const rendering = new Rendering(program, {
      ...options,
      onSync: syncPath ? (value) => syncs.push(value) : undefined,
    });
    checkWavLength(rendering.totalFrames ?? 0, format);
    const wav = outputs.open(path);
    const [syncFile, pictureFile] = [syncPath, picturePath].map((other) => (other ? outputs.open(other) : undefined));
    const meter = new Meter();
    const overview = pictureFile && new Overview();

    await wav.write(wavHeader(format, rendering.totalFrames));
    for (const chunk of rendering) {
      meter.add(chunk);
      overview?.add(chunk);
      checkWavLength(meter.frames, format);
      await wav.write(wavData(chunk, format));
      await syncFile?.write(new Uint8Array(Float32Array.from(syncs.splice(0)).buffer));
      onProgress?.(rendering.progress);
      // Lets Ctrl-C and the caller's other work through.
      await setImmediate();
    }
    if (wav.isFile) wav.rewriteStart(wavHeader(format, meter.frames));
    if (overview) await pictureFile.write((await import("./png.ts")).encodePng(drawPicture(overview)));
    const { frames, peak, loudness } = meter;
    return { seconds: frames / SAMPLE_RATE, peak, loudness, warnings: warningsAbout(program, meter, options) };
  });
}

function warningsAbout(program: Program, meter: Meter, { samples, pcm16 }: FileRenderOptions): string[] {
  const warnings: string[] = [];
  if (!samples && anyHasTrait(verify(program), "reads-samples")) {
    warnings.push(
      "its sample oscillators are silent without gm.dls; give that file, which comes with Windows, to --bank",
    );
  } else if (meter.peak < SILENT_PEAK && meter.firstBadFrame === undefined) {
    warnings.push(`the render is silent: ${explainSilence(program)}`);
  }
  if (meter.firstBadFrame !== undefined) {
    const seconds = (meter.firstBadFrame / SAMPLE_RATE).toFixed(2);
    warnings.push(
      `the audio holds NaN or infinity from ${seconds} s; look for an unstable filter or a division by zero`,
    );
  }
  if (pcm16 && meter.peak > 1) warnings.push("the peak is past full scale, so 16 bits clip it; float output does not");
  return warnings;
}
