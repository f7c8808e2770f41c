const SEAM_FRAMES = 128;

/** Grains read across the end of a bank, so a recording's last 3 ms are faded into its first sample. */
export function closeSeam(sound: Float32Array): Float32Array {
  const length = Math.min(SEAM_FRAMES, sound.length >> 3);
  for (let step = 1; step <= length; step++) {
    const index = sound.length - 1 - length + step;
    sound[index] += (step / length) * (sound[0] - sound[index]);
  }
  return sound;
}
