export const DEFAULT_EFFORT = 4;
export const MOST_EFFORT = 1000;
