/** Each can be turned off, and none changes the sound. */
export const ALL_PASSES = {
  reuse: true,
  cacheSteady: true,
  deadCode: true,
  sleep: true,
  pairLanes: true,
  anchor: true,
};

export type Passes = Readonly<typeof ALL_PASSES>;

/** For when the wait for the first sound matters more than speed. The others take over half the time of compiling. */
export const QUICK_PASSES: Passes = { ...ALL_PASSES, sleep: false, pairLanes: false, anchor: false };
