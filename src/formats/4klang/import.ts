// Reads 4klang's instruments (.4ki), patches (.4kp) and songs (4klang.inc).

import { attempt } from "../../vm/attempt.ts";
import { about, InputError } from "../../vm/errors.ts";
import { pastLimit } from "../../vm/program/limits.ts";
import { toName, UniqueNames } from "../../vm/program/names.ts";
import { DEFAULT_ROWS_PER_BEAT, NO_SCORE, placeholderName } from "../../vm/program/program.ts";
import { verify } from "../../vm/program/verify.ts";
import { collectWarnings, type Imported, linkPatch, nodeOf, type PatchInstrument, type Warn } from "../patch.ts";
import { balanceStack } from "../stack.ts";
import { decodeText } from "../text.ts";
import type { Context, UnitBlock } from "./block.ts";
import { defaultGlobalList, is4klang, PATCH_INSTRUMENTS, readLists, type Synth, type UnitList } from "./file.ts";
import { VoiceLife } from "./note-end.ts";
import { keepsVoiceOrder, scoreOf } from "./score.ts";
import { is4klangSong, type Notes, readSongFile } from "./song.ts";
import { resolveStores, targetOf } from "./stores.ts";
import { convertSlot } from "./units.ts";

/** Instruments and patches hold no tempo, and none of the defines that a song has. */
export const PATCH_DEFAULTS: Omit<Synth, "lists"> = {
  bpm: 100,
  rowsPerBeat: DEFAULT_ROWS_PER_BEAT,
  lfoCyclesPerBeat: 1,
  checkedKinds: ["envelope", "oscillator", "filter", "distortion", "store"],
  clips: false,
};

export function import4klang(bytes: Uint8Array, path = "<bytes>"): Imported {
  const text = is4klang(bytes) ? undefined : attempt(() => decodeText(bytes));
  return text && is4klangSong(text) ? import4klangSong(text, path) : import4klangPatch(bytes, path);
}

export function import4klangSong(text: string, path: string): Imported {
  const report = collectWarnings();
  const { notes, ...synth } = readSongFile(text, path, report.warn);
  return convertSynth(synth, path, report, { notes });
}

export function import4klangPatch(bytes: Uint8Array, path: string, settings = PATCH_DEFAULTS): Imported {
  const stored = readLists(bytes, path);
  const isInstrument = stored.length === 1;
  const lists = isInstrument && feedsOnlyAux(stored[0]) ? withDefaultGlobal(stored[0], path) : stored;
  // An instrument file is known by its own name; the one inside is often that of the slot it was saved from.
  const fileName = isInstrument ? /([^/\\]*)\.4ki$/i.exec(path)?.[1] : undefined;
  return convertSynth({ ...settings, lists }, path, collectWarnings(), { fileName });
}

function convertSynth(
  synth: Synth,
  path: string,
  { warn, warnings }: ReturnType<typeof collectWarnings>,
  { notes, fileName }: { notes?: Notes; fileName?: string },
): Imported {
  const { lists, bpm, rowsPerBeat } = synth;
  const blocks = convertLists(synth, warn);
  const lives = blocks.filter(([first]) => first && !first.list.isGlobal).map((own) => new VoiceLife(own, synth));
  resolveStores(synth, blocks, warn);
  const linked = new Set(blocks.flat().flatMap(({ nodes }) => nodes.map(({ link }) => link?.node)));
  for (const life of lives) {
    const isMirrored = notes && !keepsVoiceOrder(life.blocks.flatMap(({ nodes }) => nodes));
    life.feedSwitches(isMirrored ? 2 : 1, (node) => linked.has(node));
  }

  const unique = new UniqueNames();
  // Empty instruments before the last one stay, so that each keeps its MIDI channel.
  const lastUsed = lists.findLastIndex(({ slots, isGlobal }) => (notes || slots.length) && !isGlobal);
  const patch = lists.flatMap((list, index): PatchInstrument[] => {
    if (index > lastUsed && !list.isGlobal) return [];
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

  const { score, patternNames } = notes ? scoreOf(notes, patch) : { score: NO_SCORE, patternNames: [] };
  const { program, remarks } = linkPatch(patch, { bpm, rowsPerBeat, score }, patternNames);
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

function convertLists(synth: Synth, warn: Warn): UnitBlock[][] {
  const { lists } = synth;
  const targets = lists.flatMap(({ slots }, index) =>
    slots.filter(({ kind }) => kind === "store").map((store) => targetOf(store, index)),
  );
  return lists.map((list, index) =>
    list.slots.map((slot) => {
      const context: Context = {
        slot,
        list,
        synth,
        warn,
        isStoredTo: (port) =>
          !slot.ignoredPorts?.includes(port) &&
          targets.some((to) => to.list === index && to.slot === slot.number && to.port === port),
        node: (...unit) => nodeOf(slot, ...unit),
      };
      return { list, slot, inlets: {}, switches: [], lastWordSwitches: [], ...convertSlot(context) };
    }),
  );
}

/** In 4klang only the global list is heard, so what it does not read from the master is lost. */
function unreadMaster(list: UnitList): PatchInstrument["nodes"] {
  if (!list.isGlobal || list.slots.some(({ kind, values }) => kind === "accumulate" && !values.aux)) return [];
  return [nodeOf(list, "in.s", { channel: 0 }, "this list does not use the dry signal"), nodeOf(list, "pop.s")];
}

/** A send to another instrument reaches all of its voices, unless it names one. */
function addressLinks(patch: readonly PatchInstrument[]): void {
  const owners = new Map(patch.flatMap(({ nodes }, index) => nodes.map((node) => [node, index] as const)));
  for (const [node, sender] of owners) {
    const instrument = node.link && owners.get(node.link.node);
    if (node.link && (instrument !== sender || node.link.voice)) node.link = { ...node.link, instrument };
  }
}
