// Reads 4klang's instruments (.4ki) and patches (.4kp).
import { about, InputError } from "../../vm/errors.ts";
import { pastLimit } from "../../vm/program/limits.ts";
import { toName, UniqueNames } from "../../vm/program/names.ts";
import { DEFAULT_ROWS_PER_BEAT, NO_SCORE, placeholderName } from "../../vm/program/program.ts";
import { verify } from "../../vm/program/verify.ts";
import { collectWarnings, type Imported, linkPatch, nodeOf, type PatchInstrument, type Warn } from "../patch.ts";
import { balanceStack } from "../stack.ts";
import type { Context, UnitBlock } from "./block.ts";
import { BPM } from "./delay.ts";
import { defaultGlobalList, PATCH_INSTRUMENTS, readLists, type UnitList } from "./file.ts";
import { gateAtNoteEnd } from "./note-end.ts";
import { resolveStores, targetOf } from "./stores.ts";
import { convertSlot } from "./units.ts";

export function import4klang(bytes: Uint8Array, path = "<bytes>"): Imported {
  const stored = readLists(bytes, path);
  const isInstrument = stored.length === 1;
  const lists = isInstrument && feedsOnlyAux(stored[0]) ? withDefaultGlobal(stored[0], path) : stored;
  const { warn, warnings } = collectWarnings();
  const blocks = convertLists(lists, warn);
  resolveStores(lists, blocks, warn);

  // An instrument file is known by its own name; the one inside is often that of the slot it was saved from.
  const fileName = isInstrument ? /([^/\\]*)\.4ki$/i.exec(path)?.[1] : undefined;
  const unique = new UniqueNames();
  // Empty instruments before the last one stay, so that each keeps its MIDI channel.
  const lastUsed = lists.findLastIndex(({ slots, isGlobal }) => slots.length && !isGlobal);
  const patch = lists.flatMap((list, index): PatchInstrument[] => {
    if (index > lastUsed && !list.isGlobal) return [];
    if (!list.isGlobal) gateAtNoteEnd(blocks[index]);
    const name = unique.take(toName((!list.isGlobal && fileName) || list.name) || placeholderName("instrument", index));
    const heading = toName(list.name) === name || !list.name ? [] : [list.name];
    const nodes = [...unreadMaster(list), ...blocks[index].flatMap((block) => block.nodes)];
    return [{ entry: list, name, voices: list.voices, heading, nodes }];
  });
  for (const instrument of patch) {
    balanceStack(instrument, warn);
    const excess = pastLimit("instrumentUnits", instrument.nodes.filter(({ instruction }) => instruction).length);
    if (excess) throw new InputError(`it needs ${excess}`, instrument.entry.place);
  }
  addressLinks(patch);

  const { program, remarks } = linkPatch(patch, { bpm: BPM, rowsPerBeat: DEFAULT_ROWS_PER_BEAT, score: NO_SCORE });
  about(path, () => verify(program));
  return { program, remarks, warnings: [...warnings] };
}

/** Such an instrument would be silent by itself. */
function feedsOnlyAux({ slots }: UnitList): boolean {
  const out = slots.findLast(({ kind }) => kind === "out");
  return Boolean(out && !out.values.gain && out.values.auxgain);
}

/** A patch of one instrument, with every list at the number by which stores know it. */
function withDefaultGlobal(instrument: UnitList, path: string): UnitList[] {
  const others = new Array(PATCH_INSTRUMENTS - 1).fill({ ...instrument, slots: [] });
  return [instrument, ...others, defaultGlobalList(path)];
}

function convertLists(lists: readonly UnitList[], warn: Warn): UnitBlock[][] {
  const targets = lists.flatMap(({ slots }, index) =>
    slots.filter(({ kind }) => kind === "store").map((store) => targetOf(store, index)),
  );
  return lists.map((list, index) =>
    list.slots.map((slot) => {
      const context: Context = {
        slot,
        list,
        warn,
        isStoredTo: (port) => targets.some((to) => to.list === index && to.slot === slot.number && to.port === port),
        node: (...unit) => nodeOf(slot, ...unit),
      };
      return { list, slot, inlets: {}, ...convertSlot(context) };
    }),
  );
}

/** In 4klang only the global list is heard, so what it does not read from the master is lost. */
function unreadMaster(list: UnitList): PatchInstrument["nodes"] {
  if (!list.isGlobal || list.slots.some(({ kind, values }) => kind === "accumulate" && !values.aux)) return [];
  return [nodeOf(list, "in.s", { channel: 0 }, "this list does not use the dry signal"), nodeOf(list, "pop.s")];
}

/** A send to another instrument reaches all of its voices. */
function addressLinks(patch: readonly PatchInstrument[]): void {
  const owners = new Map(patch.flatMap(({ nodes }, index) => nodes.map((node) => [node, index] as const)));
  for (const [node, sender] of owners) {
    const instrument = node.link && owners.get(node.link.node);
    if (node.link && instrument !== sender) node.link = { ...node.link, instrument };
  }
}
