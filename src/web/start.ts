// What `play` does, with or without a compiler.
import { type Loader, Music, type PlayOptions, type Source } from "./music.ts";
import { loadWorklet } from "./threads.ts";

export async function startMusic(source: Source, options: PlayOptions, load: Loader): Promise<Music> {
  // Made before the first wait, so that a call from a click may start it.
  const context = options.context ?? new AudioContext({ latencyHint: "playback" });
  try {
    const [compiled] = await Promise.all([load(source, options), loadWorklet(context)]);
    const music = new Music(context, compiled, options, load);
    music.followEdits(source);
    return music;
  } catch (error) {
    if (!options.context) (context as AudioContext).close();
    throw error;
  }
}
