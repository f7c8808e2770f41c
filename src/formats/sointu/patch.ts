// A patch whose parts know their entries in Sointu's document.
import type * as patch from "../patch.ts";
import type { Entry } from "./entry.ts";

export type Link = patch.Link<Entry>;
export type PatchNode = patch.PatchNode<Entry>;
export type PatchInstrument = patch.PatchInstrument<Entry>;
export type Warn = patch.Warn;
