// What `instar/vite` puts in the place of `instar/web`: it plays only what was compiled when the page was built.
import type { Music, PlayOptions, Source } from "./music.ts";
import { loadPrecompiled } from "./precompiled.ts";
import { startMusic } from "./start.ts";

export { InputError } from "../vm/errors.ts";

export { playPrecompiled as play };

function playPrecompiled(source: Source, options: PlayOptions = {}): Promise<Music> {
  return startMusic(source, options, loadPrecompiled);
}
