// Made while the studio is built, by tools/build-studio.ts.
declare module "virtual:studio-assets" {
  /** Each module of `threads`, bundled. */
  export const threads: Record<"builder" | "exporter" | "limiter", string>;
  /** The example pieces, by file name. */
  export const pieces: Record<string, string>;
}
