// What a check reports: something that assembles and plays, but is seldom meant.

/** The names by which `.allow` turns checks off. */
export const CHECK_NAMES = [
  "left_only",
  "half_pair",
  "unread_bus",
  "unfed_bus",
  "unheard_velocity",
  "unplayed",
  "fixed_rate",
] as const;

export type CheckName = (typeof CHECK_NAMES)[number];

export type Finding = { readonly check: CheckName; readonly message: string; readonly hint: string } & (
  | { readonly instrument: number /** Of a unit; absent for the whole instrument. */; readonly position?: number }
  | { readonly track: number }
);
