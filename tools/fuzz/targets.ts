import { assembly } from "./assembly.ts";
import { bytecode } from "./bytecode.ts";
import { fourKlang, midi, sointu } from "./imports.ts";
import { shareLink } from "./share-link.ts";
import { snapshot } from "./snapshot.ts";

/** A saved input has its target's name as its ending. */
export const TARGETS = { iasm: assembly, ibc: bytecode, snapshot, link: shareLink, "4klang": fourKlang, midi, sointu };

export type TargetName = keyof typeof TARGETS;
export const TARGET_NAMES = Object.keys(TARGETS) as TargetName[];
