// A piece that was compiled when the page was built, as `instar/vite` writes it. Playing one needs no compiler.
import { SAMPLE_RATE } from "../units/kit/machine.ts";
import { InputError } from "../vm/errors.ts";
import { IMPORT_MODULE } from "../vm/machine/engine.ts";
import type { ProgramImage, Sounds } from "../vm/player/image.ts";
import type { Program } from "../vm/program/program.ts";
import type { Compiled } from "./messages.ts";
import { loadWorklet } from "./threads.ts";
import { createPlayerNode } from "./worklet-link.ts";

/** What importing an `.iasm` file gives. */
export interface Precompiled {
  readonly program: Program;
  /** The module that plays it, deflated and in Base64. Only the version of Instar that wrote it can load it. */
  readonly wasm: string;
  /** @internal */
  readonly pages: number;
  /** @internal */
  readonly image: Omit<ProgramImage, "program" | keyof Sounds>;
  /** @internal Floats, packed in the same way. */
  readonly samples: string;
  /** @internal The same, or the piece from which the bank is rendered, which is far smaller. */
  readonly bank: string | { readonly piece: Precompiled; readonly frames: number };
  /** @internal In a development server, it gets an `edit` event whenever this object has changed. */
  readonly edits?: EventTarget;
}

export function isPrecompiled(source: unknown): source is Precompiled {
  return typeof source === "object" && source !== null && "wasm" in source;
}

function unpack(text: string): Promise<ArrayBuffer> {
  const deflated = new Blob([Uint8Array.from(atob(text), (character) => character.charCodeAt(0))]);
  return new Response(deflated.stream().pipeThrough(new DecompressionStream("deflate"))).arrayBuffer();
}

async function unpackSound(text: string): Promise<Float32Array> {
  return new Float32Array(await unpack(text));
}

/** The middle of its stereo image. An offline context keeps the work away from both the page and the audio thread. */
async function renderBank(piece: Precompiled, frames: number): Promise<Float32Array> {
  const context = new OfflineAudioContext(2, frames, SAMPLE_RATE);
  const [compiled] = await Promise.all([loadPrecompiled(piece), loadWorklet(context)]);
  createPlayerNode(context, { compiled }).connect(context.destination);
  const audio = await context.startRendering();
  const right = audio.getChannelData(1);
  return audio.getChannelData(0).map((left, frame) => (left + right[frame]) / 2);
}

/** Browsers compile a function when it is first called, and that must not be on the audio thread. */
async function compileWarm({ wasm, pages }: Precompiled): Promise<WebAssembly.Module> {
  const imports = { [IMPORT_MODULE]: { memory: new WebAssembly.Memory({ initial: pages }) } };
  const { module, instance } = await WebAssembly.instantiate(await unpack(wasm), imports);
  (instance.exports.run as (frames: number) => void)(1);
  return module;
}

export async function loadPrecompiled(source: unknown, sounds: Sounds = {}): Promise<Compiled> {
  if (!isPrecompiled(source)) {
    throw new InputError("this page has no compiler: import the `.iasm` file, or give the plug-in `compiler: true`");
  }
  if (sounds.bank || sounds.samples)
    throw new InputError("an imported piece has its sounds already; give the plug-in `banks`");
  const { program, image, pages } = source;
  const [main, samples, bank] = await Promise.all([
    compileWarm(source),
    unpackSound(source.samples),
    typeof source.bank === "string" ? unpackSound(source.bank) : renderBank(source.bank.piece, source.bank.frames),
  ]);
  return { image: { ...image, program, samples, bank }, instruments: [], main, pages };
}
