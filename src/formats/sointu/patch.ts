// A patch whose parts know their entries in Sointu's document.
import type * as patch from "../patch.ts";
import type { Entry } from "./entry.ts";

export type SointuLink = patch.Link<Entry>;
export type SointuNode = patch.PatchNode<Entry>;
export type SointuInstrument = patch.PatchInstrument<Entry>;
