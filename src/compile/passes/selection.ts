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

/** For an excerpt, which is over before vectors have paid for the time that it takes to find them. */
export const EXCERPT_PASSES: Passes = { ...ALL_PASSES, pairLanes: false, anchor: false };

/** For when the wait for the first sound matters more than speed. The others take over half the time of compiling. */
export const QUICK_PASSES: Passes = { ...EXCERPT_PASSES, sleep: false };
