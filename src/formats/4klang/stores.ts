// A port of 4klang's keeps its value, and a store sets it, adds to it or multiplies it. A port of ours sums what
// is sent to it, and is emptied when its unit runs. This finds the sends that give each unit the value it had there.
import { FULL } from "../../units/kit/routines.ts";
import type { Instruction } from "../../vm/program/instruction.ts";
import { nodeOf, nodeOfUnit, type PatchNode, type Warn } from "../patch.ts";
import type { Inlet, UnitBlock } from "./block.ts";
import { OWN_LIST, STORE_FLAG, type Synth, type UnitList, type UnitSlot } from "./file.ts";
import { ownUnit } from "./own-units.ts";

const NO_AMOUNT = FULL / 2;

type StoreTest = (store: UnitBlock) => boolean;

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
  const nodes = inlets.flatMap(({ node, port, gain = FULL, voice = 0 }) => {
    const link = { voice, node, port: (node.instruction as Instruction).unit.portNames.indexOf(port) };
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
  return Boolean(slot.values.flags & STORE_FLAG.pop);
}

function sets({ slot }: UnitBlock): boolean {
  return !(slot.values.flags & (STORE_FLAG.add | STORE_FLAG.multiply));
}

function leaveOut(store: UnitBlock, comment: string): void {
  store.nodes = [
    { entry: store.slot, above: [comment], beside: [] },
    ...sendTo(store.slot, [], NO_AMOUNT, pops(store)),
  ];
}

/** Fills in the block of every store. */
export function resolveStores(synth: Synth, blocks: readonly (readonly UnitBlock[])[], warn: Warn): void {
  const storesByPort = new Map<readonly Inlet[], { target: UnitBlock; stores: UnitBlock[] }>();
  blocks.forEach((own, sender) => {
    for (const store of own.filter(({ slot }) => slot.kind === "store")) {
      const { list, slot, port } = targetOf(store.slot, sender);
      const target = blocks[list]?.find((block) => block.slot.number === slot);
      const inlets = target?.slot.ignoredPorts?.includes(port) ? [] : target?.inlets[port];
      if (!target || !inlets) {
        warn(store.slot, `${whyLost(synth.lists[list], target, port)}, so this store is left out`);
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
    const comesAndGoes: StoreTest = ({ list }) =>
      list !== target.list && !list.isGlobal && synth.checkedKinds.includes("store");
    feedPort(target, inlets, dropOverwritten(inOrder, comesAndGoes), comesAndGoes);
  }
}

/** A store from another instrument acts only while that one plays, so the stores that it overwrites are still needed. */
function dropOverwritten(stores: readonly UnitBlock[], comesAndGoes: StoreTest): UnitBlock[] {
  return stores.filter((store, index) => {
    const overwrites = (later: UnitBlock): boolean =>
      sets(later) && (later.list === store.list || !comesAndGoes(later));
    const isOverwritten = stores.slice(index + 1).some(overwrites);
    if (isOverwritten) leaveOut(store, "A store that a later one overwrites was here.");
    return !isOverwritten;
  });
}

function whyLost(list: UnitList | undefined, target: UnitBlock | undefined, port: number): string {
  if (!list) return "its target is in an instrument that this file does not hold";
  if (!target) return "its target is an empty slot";
  return `nothing here matches port ${port} of its target, unit ${target.slot.number + 1} (${target.slot.kind})`;
}

/** Sends the top signal only while `switches` get 1. */
function sendWhileOn(store: UnitBlock, inlets: readonly Inlet[], switches: Inlet[]): PatchNode[] {
  const { slot } = store;
  const gate = nodeOf(slot, "gain", { gain: 0 }, "a voice that is off stores nothing");
  switches.push({ node: gate, port: "gain" });
  return [...(pops(store) ? [] : [nodeOf(slot, "push")]), gate, ...sendTo(slot, inlets, slot.values.amount, true)];
}

/**
 * Works back from the target. A store that multiplies, or that sets only at times, takes what the earlier ones make
 * through a `receive`.
 */
function feedPort(
  target: UnitBlock,
  inlets: readonly Inlet[],
  stores: readonly UnitBlock[],
  comesAndGoes: StoreTest,
): void {
  const memory = stores.some((store) => sets(store) && !comesAndGoes(store))
    ? undefined
    : nodeOf(target.slot, "receive", {}, "a port keeps its value until a store sets it");
  const beforeTarget: PatchNode[] = [];
  let next = memory ? [{ node: memory, port: "left" }] : inlets;
  for (const store of [...stores].reverse()) {
    const { slot } = store;
    const { amount, flags } = slot.values;
    if (flags & STORE_FLAG.multiply) {
      const soFar = nodeOf(slot, "receive", {}, "a store that multiplies");
      const product = [soFar, nodeOf(slot, "mul"), ...sendTo(slot, next, amount, true)];
      store.nodes = [...product, ...sendTo(slot, [], amount, pops(store))];
      next = [{ node: soFar, port: "left" }];
    } else if (!comesAndGoes(store)) {
      const hasRival = sets(store) && store.list !== target.list && store.list.voices > 1;
      store.nodes = hasRival
        ? sendWhileOn(store, next, store.lastWordSwitches)
        : sendTo(slot, next, amount, pops(store));
    } else if (!sets(store)) {
      store.nodes = sendWhileOn(store, next, store.switches);
    } else {
      const soFar = nodeOf(slot, "receive");
      const stored = nodeOf(slot, "receive.s", {}, "what another instrument stores, and whether it is on");
      const overwrite = nodeOfUnit(slot, ownUnit("overwrite"), 1);
      beforeTarget.unshift(soFar, stored, overwrite, ...sendTo(slot, next, FULL, true));
      store.nodes = sendWhileOn(store, [{ node: stored, port: "left" }], store.lastWordSwitches);
      store.lastWordSwitches.push({ node: stored, port: "right" });
      next = [{ node: soFar, port: "left" }];
    }
  }
  if (memory) beforeTarget.push(memory, ...sendTo(target.slot, [...next, ...inlets], FULL, true));
  target.nodes.unshift(...beforeTarget);
}
