// A port of 4klang's keeps its value, and a store sets it, adds to it or multiplies it. A port of ours sums what
// is sent to it, and is emptied when its unit runs. This finds the sends that give each unit the value it had there.
import { FULL } from "../../units/kit/routines.ts";
import type { Instruction } from "../../vm/program/instruction.ts";
import { nodeOf, type PatchNode, type Warn } from "../patch.ts";
import type { Inlet, UnitBlock } from "./block.ts";
import type { UnitList, UnitSlot } from "./file.ts";

const FLAG = { add: 16, multiply: 32, pop: 64 };
const OWN_LIST = 255;
const NO_AMOUNT = FULL / 2;

interface Address {
  readonly list: number;
  readonly slot: number;
  readonly port: number;
}

export function targetOf({ values: { list, slot, port } }: UnitSlot, ownList: number): Address {
  return { list: list === OWN_LIST ? ownList : list, slot, port };
}

/** Sends the top signal. The links are local, until the importer knows which instrument each unit is in. */
export function sendTo(slot: UnitSlot, inlets: readonly Inlet[], amount: number, pops: boolean): PatchNode[] {
  const nodes = inlets.flatMap(({ node, port, gain = FULL }) => {
    const link = { voice: 0, node, port: (node.instruction as Instruction).unit.portNames.indexOf(port) };
    const scaled = NO_AMOUNT + ((amount - NO_AMOUNT) * gain) / FULL;
    if (Number.isInteger(scaled)) return [{ ...nodeOf(slot, "send", { amount: scaled }), link }];
    const send = { ...nodeOf(slot, "send", { amount, pop: 1 }), link };
    return [nodeOf(slot, "push"), nodeOf(slot, "gain", { gain }), send];
  });
  if (!pops) return nodes;
  const last = nodes.at(-1)?.instruction;
  if (!last || last.settings.pop) return [...nodes, nodeOf(slot, "pop")];
  nodes[nodes.length - 1].instruction = { ...last, settings: { ...last.settings, pop: 1 } };
  return nodes;
}

function pops({ slot }: UnitBlock): boolean {
  return Boolean(slot.values.flags & FLAG.pop);
}

function sets({ slot }: UnitBlock): boolean {
  return !(slot.values.flags & (FLAG.add | FLAG.multiply));
}

function leaveOut(store: UnitBlock, comment: string): void {
  store.nodes = [
    { entry: store.slot, above: [comment], beside: [] },
    ...sendTo(store.slot, [], NO_AMOUNT, pops(store)),
  ];
}

/** Fills in the block of every store. */
export function resolveStores(lists: readonly UnitList[], blocks: readonly (readonly UnitBlock[])[], warn: Warn): void {
  const storesByPort = new Map<readonly Inlet[], { target: UnitBlock; stores: UnitBlock[] }>();
  blocks.forEach((own, sender) => {
    for (const store of own.filter(({ slot }) => slot.kind === "store")) {
      const { list, slot, port } = targetOf(store.slot, sender);
      const target = blocks[list]?.find((block) => block.slot.number === slot);
      const inlets = target?.inlets[port];
      if (!target || !inlets) {
        warn(store.slot, `${whyLost(lists[list], target, port)}, so this store is left out`);
        leaveOut(store, "A store that reaches nothing was here.");
        continue;
      }
      if (!inlets.length) {
        leaveOut(store, "A store that has no effect in 4klang was here.");
        continue;
      }
      storesByPort.set(inlets, { target, stores: [...(storesByPort.get(inlets)?.stores ?? []), store] });
    }
  });

  const order = blocks.flat();
  for (const [inlets, { target, stores }] of storesByPort) {
    // Between two runs of the target come the stores after it, and then those before it in the next frame.
    const isAfter = (store: UnitBlock): boolean => order.indexOf(store) > order.indexOf(target);
    const inOrder = [...stores.filter(isAfter), ...stores.filter((store) => !isAfter(store))];
    feedPort(target, inlets, dropOverwritten(target, inOrder, warn));
  }
}

/** A store from another instrument acts only while that one plays, so the stores that it overwrites are still needed. */
function dropOverwritten(target: UnitBlock, stores: readonly UnitBlock[], warn: Warn): UnitBlock[] {
  const comesAndGoes = ({ list }: UnitBlock): boolean => list !== target.list && !list.isGlobal;
  const kept = stores.filter((store, index) => {
    const overwrites = (later: UnitBlock): boolean =>
      sets(later) && (later.list === store.list || !comesAndGoes(later));
    const isOverwritten = stores.slice(index + 1).some(overwrites);
    if (isOverwritten) leaveOut(store, "A store that a later one overwrites was here.");
    return !isOverwritten;
  });
  kept.forEach((store, index) => {
    if (!sets(store) || !comesAndGoes(store)) return;
    if (index) warn(store.slot, "while it plays, it adds to what other instruments store; in 4klang it replaces that");
    if (store.list.voices > 1) {
      warn(store.slot, "while both voices sound, they add up at its target; in 4klang the second replaces the first");
    }
  });
  return kept;
}

function whyLost(list: UnitList | undefined, target: UnitBlock | undefined, port: number): string {
  if (!list) return "its target is in an instrument that this file does not hold";
  if (!target) return "its target is an empty slot";
  return `nothing here matches port ${port} of its target, unit ${target.slot.number + 1} (${target.slot.kind})`;
}

/** Works back from the target. A store that multiplies takes what the earlier ones make through a `receive`. */
function feedPort(target: UnitBlock, inlets: readonly Inlet[], stores: readonly UnitBlock[]): void {
  // With no store that sets it, a port builds up from frame to frame.
  const memory = stores.some(sets)
    ? undefined
    : nodeOf(target.slot, "receive", {}, "a port that no store sets keeps its value");
  let next = memory ? [{ node: memory, port: "left" }] : inlets;
  for (const store of [...stores].reverse()) {
    const { slot } = store;
    const { amount, flags } = slot.values;
    if (flags & FLAG.multiply) {
      const soFar = nodeOf(slot, "receive", {}, "a store that multiplies");
      const product = [soFar, nodeOf(slot, "mul"), ...sendTo(slot, next, amount, true)];
      store.nodes = [...product, ...sendTo(slot, [], amount, pops(store))];
      next = [{ node: soFar, port: "left" }];
    } else {
      store.nodes = sendTo(slot, next, amount, pops(store));
    }
  }
  if (memory) target.nodes.unshift(memory, ...sendTo(target.slot, [...next, ...inlets], FULL, true));
}
