// Notes that have a length, a pan and a gain of their own, and a handle by which the host can stop them.
import type { Stage } from "../stage.ts";
import { liftKey, pressKey } from "./notes.ts";

/** A frame that the clock does not reach. */
export const NEVER = 2 ** 52;
export const HANDLE_RANGE = { min: 1, max: 2 ** 31 - 1 };
export const LARGEST_GAIN = 16;

export interface SoundEffect {
  readonly handle: number;
  /** How long it is held; 0 if until it is stopped. */
  readonly frames: number;
  /** From -1 for left to 1 for right. */
  readonly pan: number;
  readonly gain: number;
}

export function startSoundEffect(
  stage: Stage,
  instrument: number,
  note: number,
  velocity: number,
  handle: number,
  frames: number,
  pan: number,
  gain: number,
): void {
  const { host } = stage;
  const { voice } = stage.voices[pressKey(stage, instrument, note, velocity) | 0];
  // The power is the same at any pan, and the middle leaves the sound as it is.
  voice.leftGain = gain * Math.sqrt(1 - pan);
  voice.rightGain = gain * Math.sqrt(1 + pan);
  voice.handle = handle;
  voice.releaseAt = frames > 0 ? host.clock[0] + frames : NEVER;
  host.nextRelease[0] = Math.min(host.nextRelease[0], voice.releaseAt);
}

function endSoundEffect(stage: Stage, index: number): void {
  stage.voices[index].voice.handle = 0;
  liftKey(stage, index);
}

/** Does nothing if another note has taken the voice. */
export function stopSoundEffect(stage: Stage, handle: number): void {
  const { voiceCount } = stage.tables;
  for (let index = 0; index < voiceCount; index++) {
    if (stage.voices[index].voice.handle === handle) endSoundEffect(stage, index);
  }
}

/** Releases those whose time is up, and finds when the next one's is. */
export function endDueSoundEffects(stage: Stage): void {
  const { clock, nextRelease } = stage.host;
  if (clock[0] < nextRelease[0]) return;
  const { voiceCount } = stage.tables;
  nextRelease[0] = NEVER;
  for (let index = 0; index < voiceCount; index++) {
    const { voice } = stage.voices[index];
    if (voice.handle && voice.releaseAt <= clock[0]) endSoundEffect(stage, index);
    if (voice.handle) nextRelease[0] = Math.min(nextRelease[0], voice.releaseAt);
  }
}
