// Works out what to add to the start of a piece, so that the start follows on from the end.

/** Interleaved stereo in chunks, each of which the next may overwrite. */
type Sound = Iterable<Float32Array>;

export interface Pass {
  readonly frames: number;
  readonly rate: number;
  /** Whether the loop ends in the middle of the score, so that what follows is no tail. */
  readonly isCutShort: boolean;
  /** The piece from its start, for so many seconds. */
  play(seconds: number): Sound;
  /** The same without its notes, which leaves what sounds by itself. */
  playIdle(seconds: number): Sound;
}

/** The tail is judged a window at a time, which must be longer than the gaps between echoes. */
const WINDOW_SECONDS = 4;
const MOST_WINDOWS = 30;
/** -100 dB. */
const SILENT_RMS = 1e-5;
/** A tail is dying if each window is this much quieter than the one before: 0.5 dB. */
const DYING = 0.944;
const CROSSFADE_SECONDS = 2;

function dot(a: Float32Array, b: Float32Array): number {
  return a.reduce((sum, sample, index) => sum + sample * b[index], 0);
}

/** Regroups a sound into windows, after skipping some samples. It also yields nothing after each chunk. */
function* windowsOf(sound: Sound, skipped: number, size: number): Generator<Float32Array | undefined> {
  let [window, filled, toSkip] = [new Float32Array(size), 0, skipped];
  for (const chunk of sound) {
    for (let from = Math.min(toSkip, chunk.length); from < chunk.length; ) {
      const part = chunk.subarray(from, from + size - filled);
      window.set(part, filled);
      [from, filled] = [from + part.length, filled + part.length];
      if (filled < size) break;
      yield window;
      [window, filled] = [new Float32Array(size), 0];
    }
    toSkip = Math.max(toSkip - chunk.length, 0);
    yield undefined;
  }
}

/** A tail that is longer than the loop goes round it again. */
function fold(tail: readonly Float32Array[], size: number): Float32Array {
  const seam = new Float32Array(Math.min(size, tail.length * tail[0].length));
  tail.forEach((window, number) => {
    for (let index = 0; index < window.length; index++) seam[(number * window.length + index) % size] += window[index];
  });
  return seam;
}

/** Fades out `after` and fades in `idle`, which the start already holds, at a steady power however alike they are. */
function crossfade(after: Float32Array, idle: Float32Array): Float32Array {
  const likeness = Math.max(dot(after, idle) / Math.sqrt(dot(after, after) * dot(idle, idle)) || 0, 0);
  return after.map((sample, index) => {
    const rise = (index >> 1) / (after.length >> 1);
    const gain = 1 / Math.sqrt(1 - 2 * rise * (1 - rise) * (1 - likeness));
    return gain * (1 - rise) * sample + (gain * rise - 1) * idle[index];
  });
}

/**
 * A tail that dies away is folded into the start. Sound that goes on, as a drone does, is faded over into its own
 * beginning. This has to play the whole piece, so it yields often, to let the caller do other work.
 */
export function* findSeam({ frames, rate, isCutShort, play, playIdle }: Pass): Generator<undefined, Float32Array> {
  const tail: Float32Array[] = [];
  let before = Number.POSITIVE_INFINITY;
  const sound = play(frames / rate + MOST_WINDOWS * WINDOW_SECONDS);
  for (const window of windowsOf(sound, 2 * frames, 2 * WINDOW_SECONDS * rate)) {
    yield;
    if (!window) continue;
    tail.push(window);
    const rms = Math.sqrt(dot(window, window) / window.length);
    if (isCutShort || rms > DYING * before) break;
    if (rms < SILENT_RMS) return fold(tail, 2 * frames);
    before = rms;
  }
  const size = 2 * Math.min(CROSSFADE_SECONDS * rate, Math.ceil(frames / 2));
  const [idle] = [...windowsOf(playIdle(CROSSFADE_SECONDS), 0, size)].filter((window) => window !== undefined);
  return crossfade(tail[0].subarray(0, size), idle);
}
