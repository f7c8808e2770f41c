import { resolve } from "node:path";

/** docs/checking.md says what this folder holds. */
export const SHARED = resolve(process.env.INSTAR_SHARED ?? "../shared");
