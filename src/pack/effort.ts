export const DEFAULT_EFFORT = 4;
export const MOST_EFFORT = 1000;
/** An x86 player counts frames in 31 bits. */
export const MOST_NATIVE_SECONDS = 48_000;
