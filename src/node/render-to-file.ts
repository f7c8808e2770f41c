// Renders to WAV files as it goes, so that the audio is never all in memory.
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { Meter } from "../analysis/meter.ts";
import { Overview } from "../analysis/overview.ts";
import { drawPicture } from "../analysis/picture.ts";
import { explainSilence, missingSamples, SILENT_PEAK } from "../analysis/silence.ts";
import { SweepMeter, type SweepPart } from "../analysis/sweep.ts";
import { type Origin, outermost, placeText } from "../asm/diagnostics.ts";
import { SCALAR_PASSES } from "../compile/passes/selection.ts";
import { checkWavLength, type WavFormat, wavData, wavHeader, wavTrailer } from "../formats/wav.ts";
import { offlineEngine, offlineFramesOf, prepareRendering, Rendering, type RenderOptions } from "../render.ts";
import { SAMPLE_RATE } from "../units/kit/machine.ts";
import type { EngineFactory } from "../vm/machine/engine.ts";
import { type Fault, faultText } from "../vm/player/guard.ts";
import type { Prepared } from "../vm/player/prepare.ts";
import { anyHasTrait, isEffect } from "../vm/program/instruction.ts";
import { toName, UniqueNames } from "../vm/program/names.ts";
import { instrumentName, type Program, placeholderName } from "../vm/program/program.ts";
import { checkEnding } from "./endings.ts";
import { type Output, type OutputSet, withOutputs } from "./outputs.ts";
import { traceRunaways, type UnitPlace } from "./runaway.ts";
import { startPipeline } from "./threads/pipeline.ts";

const EXCERPT_SECONDS = 4;

export interface FileRenderOptions extends Omit<RenderOptions, "onSync" | "onFault" | "createEngine"> {
  readonly pcm16?: boolean;
  /** A file for the values of `sync` units, as little-endian 32-bit floats. */
  readonly syncPath?: string;
  readonly picturePath?: string;
  /** A folder for one more file for each instrument, soloed. */
  readonly stemsPath?: string;
  /** Files that no output may replace. */
  readonly inputs?: readonly string[];
  /** @internal Where each unit was written, for warnings. */
  readonly origins?: readonly (readonly Origin[])[];
  /** The most threads to share the voices among; 1 unless given. The bytes are the same. */
  readonly threads?: number;
  /** Called with 0 once the program is compiled, and then after each chunk. */
  readonly onProgress?: (share: number) => void;
}

export interface RenderReport {
  readonly seconds: number;
  readonly peak: number;
  /** In LUFS. */
  readonly loudness: number;
  readonly sweep?: readonly SweepPart[];
  readonly warnings: readonly string[];
}

async function writeWav(
  rendering: Rendering,
  wav: Output,
  format: WavFormat,
  onChunk: (chunk: Float32Array) => unknown,
): Promise<void> {
  let frames = 0;
  // A loop's length is known only after this, and a stream's header cannot be put right later.
  for (const _ of rendering.lookAhead()) await setImmediate();
  await wav.write(wavHeader(format, rendering.totalFrames));
  for (const chunk of rendering) {
    frames += chunk.length / 2;
    if (wav.isFile) checkWavLength(frames, format);
    await wav.write(wavData(chunk, format));
    await onChunk(chunk);
    // Lets Ctrl-C and the caller's other work through.
    await setImmediate();
  }
  await wav.write(wavTrailer(format, frames));
  if (wav.isFile) wav.rewriteStart(wavHeader(format, frames));
}

/** An output for each instrument that makes sound of its own. */
function openStems(
  { program, code }: Prepared,
  folder: string,
  outputs: OutputSet,
): { instrument: number; wav: Output }[] {
  // Some file systems do not tell cases apart.
  const unique = new UniqueNames();
  outputs.makeFolder(folder);
  return code.flatMap((instructions, instrument) => {
    if (isEffect(instructions) || !anyHasTrait([instructions], "writes-bus")) return [];
    const name = toName(instrumentName(program, instrument)) || placeholderName("instrument", instrument);
    const suffix = unique.take(name.toLowerCase()).slice(name.length);
    return { instrument, wav: outputs.open(join(folder, `${name}${suffix}.wav`)) };
  });
}

/** A render leaves out the work of compiling that would take longer than it saves. */
function engineForOneRender(prepared: Prepared, options: RenderOptions): EngineFactory {
  const seconds = offlineFramesOf(prepared, options) / SAMPLE_RATE;
  const passes = options.seconds !== undefined && seconds <= EXCERPT_SECONDS ? SCALAR_PASSES : undefined;
  return offlineEngine(prepared, options, { passes, seconds });
}

function causeText({ program, code }: Prepared, place?: UnitPlace, origins?: FileRenderOptions["origins"]): string {
  if (!place) return "";
  const { instrument, position } = place;
  const origin = origins?.[instrument][position];
  const uses = origin?.calls.length ? `, in a macro used at ${placeText(outermost(origin))}` : "";
  const where = origin
    ? `at ${placeText(origin.span)}${uses}`
    : `unit ${position + 1} of \`${instrumentName(program, instrument)}\``;
  return `; it started in \`${code[instrument][position].unit.name}\`, ${where}`;
}

export async function renderToFile(
  source: Program,
  path: string,
  options: FileRenderOptions = {},
): Promise<RenderReport> {
  const { pcm16, syncPath, picturePath, stemsPath, inputs = [], threads = 1, onProgress, conduct } = options;
  checkEnding(path, "wav");
  if (picturePath) checkEnding(picturePath, "png");
  const prepared = prepareRendering(source, options);
  const { program, code } = prepared;
  const syncs: number[] = [];
  const faults: Fault[] = [];
  const onSync = syncPath ? (value: number) => syncs.push(value) : undefined;
  const listening = { ...options, onSync, onFault: (fault: Fault) => faults.push(fault) };
  const pipeline = startPipeline(prepared, threads, listening);
  return withOutputs(inputs, async (outputs) => {
    const createEngine = pipeline?.createEngine ?? engineForOneRender(prepared, options);
    const rendering = new Rendering(program, { ...listening, prepared, createEngine });
    await pipeline?.ready();
    const { rate, totalFrames } = rendering;
    const format = { pcm16, rate, loop: options.loop };
    const wav = outputs.open(path);
    if (wav.isFile || stemsPath) checkWavLength(totalFrames ?? 0, format);
    const [syncFile, pictureFile] = [syncPath, picturePath].map((other) => (other ? outputs.open(other) : undefined));
    const stems = stemsPath ? openStems(prepared, stemsPath, outputs) : [];

    const meter = new Meter(rate);
    const overview = pictureFile && new Overview(rate);
    const sweep = options.sweep === undefined ? undefined : new SweepMeter(totalFrames as number, rate);
    await writeWav(rendering, wav, format, (chunk) => {
      for (const listener of [meter, overview, sweep]) listener?.add(chunk);
      onProgress?.(rendering.progress / (1 + stems.length));
      return syncFile?.write(new Uint8Array(Float32Array.from(syncs.splice(0)).buffer));
    });
    for (const [index, stem] of stems.entries()) {
      const soloed = new Rendering(program, {
        ...options,
        prepared,
        conduct(player) {
          player.solo(stem.instrument);
          conduct?.(player);
        },
      });
      await writeWav(soloed, stem.wav, format, () => onProgress?.((1 + index + soloed.progress) / (1 + stems.length)));
    }
    if (overview) await pictureFile.write((await import("./png.ts")).encodePng(drawPicture(overview)));

    const { frames, peak, loudness } = meter;
    // A worker plays on a little past the end.
    const heard = faults.filter(({ seconds }) => seconds <= frames / rate).sort((a, b) => a.seconds - b.seconds);
    const causes = await traceRunaways(prepared, heard, options);
    const warnings = heard.map((fault) => faultText(fault) + causeText(prepared, causes.get(fault), options.origins));
    const lack = missingSamples(code, options);
    if (lack) warnings.push(lack);
    if (peak < SILENT_PEAK && !warnings.length) warnings.push(`the render is silent: ${explainSilence(code)}`);
    if (pcm16 && peak > 1) warnings.push("the peak is past full scale, so 16 bits clip it; float output does not");
    return { seconds: frames / rate, peak, loudness, sweep: sweep?.parts, warnings };
  }).finally(() => pipeline?.stop());
}
