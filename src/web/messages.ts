// What passes between the page, the worker that compiles and the worklet that plays.

import type { Fault } from "../vm/player/guard.ts";
import type { HostEvent } from "../vm/player/host-event.ts";
import type { ProgramImage, Sounds } from "../vm/player/image.ts";
import type { Announcement, AnnouncementKind } from "../vm/player/listeners.ts";
import type { Status } from "../vm/player/playback.ts";
import type { Program } from "../vm/program/program.ts";

export const PROCESSOR_NAME = "instar-player";

/** Each instrument is a module, so that the browser need not optimise again what an edit has left alone. */
export interface Modules {
  readonly instruments: readonly WebAssembly.Module[];
  /** It imports the others' routines. */
  readonly main: WebAssembly.Module;
  /** The least size of the memory that they all import. */
  readonly pages: number;
}

export interface Compiled extends Modules {
  readonly image: ProgramImage;
}

export type LargeParts = Partial<Pick<ProgramImage, keyof Sounds | "layout">>;

/** Without the large parts that are the same as last time. */
export interface SlimCompiled extends Modules {
  readonly image: Omit<ProgramImage, keyof LargeParts> & LargeParts;
}

export interface CompileRequest extends Sounds {
  readonly source: Uint8Array | Program;
}

export interface StartOptions {
  readonly compiled: Compiled;
  readonly seed?: number;
  readonly loop?: boolean;
  readonly events?: readonly HostEvent[];
  readonly gain?: number;
  readonly isPaused?: boolean;
}

/** A stretch of the machine's memory, in bytes. */
export interface ByteRange {
  readonly offset: number;
  readonly length: number;
}

export type Command =
  | { readonly kind: "event"; readonly event: HostEvent }
  | { readonly kind: "swap"; readonly compiled: SlimCompiled }
  | { readonly kind: "peek"; readonly ranges: readonly ByteRange[] }
  | { readonly kind: "seek"; readonly row: number }
  | { readonly kind: "loop"; readonly start: number; readonly end: number }
  | { readonly kind: "restore"; readonly snapshot: Uint8Array }
  | { readonly kind: "listen"; readonly kinds: readonly AnnouncementKind[] }
  | { readonly kind: "fade"; readonly number: number; readonly gain: number; readonly seconds: number }
  | { readonly kind: "pause" | "report"; readonly isOn: boolean }
  | { readonly kind: "snapshot"; readonly tails?: boolean }
  | { readonly kind: "status" | "stopLooping" | "stop" };

/** Every request is answered, in order. */
export type Reply = { readonly result: unknown } | { readonly error: string; readonly isInputError: boolean };

export type Notice =
  | { readonly status: Status }
  | { readonly fault: Fault }
  | { readonly ended: true }
  | { readonly announcement: Announcement }
  | { readonly faded: number };
