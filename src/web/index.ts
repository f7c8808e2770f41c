// Playback in a page. It leaves the assembler out, so it takes bytecode.
import { InputError } from "../vm/errors.ts";
import type { Sounds } from "../vm/player/image.ts";
import type { Compiled } from "./messages.ts";
import type { Music, PlayOptions, Source } from "./music.ts";
import { isPrecompiled, loadPrecompiled } from "./precompiled.ts";
import { startMusic } from "./start.ts";
import { compileInWorker } from "./threads.ts";

export type { JumpOptions, NoteHandle, NoteOptions, Timing } from "../vm/player/events.ts";
export type { Fault } from "../vm/player/guard.ts";
export type { NoteEvent, PositionEvent, SongPosition } from "../vm/player/listeners.ts";
export type { HeldNote, Status } from "../vm/player/playback.ts";
export type { Precompiled } from "./precompiled.ts";
export { InputError, type Music, type PlayOptions, type Source };

async function compile(source: Source, { bank, samples }: Sounds): Promise<Compiled> {
  if (isPrecompiled(source)) return loadPrecompiled(source, { bank, samples });
  if (source instanceof ArrayBuffer) return compileInWorker({ source: new Uint8Array(source), bank, samples });
  if (typeof source !== "string" && !(source instanceof URL)) return compileInWorker({ source, bank, samples });
  const response = await fetch(source);
  if (!response.ok) throw new InputError(`the server answered ${response.status}`, String(source));
  return compile(await response.arrayBuffer(), { bank, samples });
}

/** Resolves when the music is ready. If the browser wants a gesture first, the sound starts with the first one. */
export function play(source: Source, options: PlayOptions = {}): Promise<Music> {
  return startMusic(source, options, compile);
}
