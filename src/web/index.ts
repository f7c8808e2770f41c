// Playback in a page. It leaves the assembler out, so it takes bytecode.
export { InputError } from "../vm/errors.ts";
export type { Fault } from "../vm/player/guard.ts";
export type { HeldNote, Status } from "../vm/player/playback.ts";
export { type Music, type PlayOptions, play, type Source } from "./music.ts";
