// Sointu's sends name an id but land on an address: a voice's number and a position among the units that it emits.
// This lays the patch out as Sointu does, and sees where each one really lands.

import type { Unit } from "../../units/kit/define.ts";
import { unitsByName } from "../../units/registry.ts";
import { defaultInstruction, type Instruction } from "../../vm/program/instruction.ts";
import { LIMITS } from "../../vm/program/limits.ts";
import { firstVoices } from "../../vm/program/program.ts";
import type { Warn } from "../patch.ts";
import type { Entry } from "./entry.ts";
import type { SointuInstrument, SointuLink, SointuNode } from "./patch.ts";

/** An enabled unit with an id. */
interface Holder {
  readonly id: number;
  readonly instrument: number;
  readonly position: number;
}

interface Send {
  readonly id: number;
  readonly port: number;
  readonly instrument: number;
  readonly position: number;
  /** One for each voice that it reaches. */
  readonly copies: readonly SointuNode[];
  /** Of the first copy, counted from 0 in the target's instrument; absent for a local send. */
  readonly firstVoice?: number;
}

function isSend({ instruction }: SointuNode): boolean {
  return instruction?.unit.name === "send";
}

function withPop(instruction: Instruction, pop: number): Instruction {
  return { ...instruction, settings: { ...instruction.settings, pop } };
}

function idOf({ entry }: SointuNode): number {
  return entry.member("disabled").isTrue || !entry.member("type").text ? 0 : entry.member("id").integer;
}

/** Without the ports that Instar has added. */
function portCountOf({ portNames, operands }: Unit): number {
  return portNames.filter((name) => !operands[name]?.isAdded).length;
}

/** The old layout has no ids, so a unit's place stands for one. */
function idOfPlace(instrument: number, position: number): number {
  return 1 + instrument * LIMITS.units.max + position;
}

/** An old send names a position, and a voice of the whole patch from 1, or 0 for its own. */
function oldAddress(parameters: Entry, sender: number, starts: readonly number[]): [id: number, voice: number] {
  const [position, voice] = ["unit", "voice"].map((name) => parameters.member(name).integer);
  if (voice <= 0) return [idOfPlace(sender, position), 0];
  const instrument = starts.findLastIndex((start) => start < voice);
  return [idOfPlace(instrument, position), voice - starts[instrument]];
}

export function resolveSends(patch: readonly SointuInstrument[], isOld: boolean, warn: Warn): void {
  const { emitted, holders, sends } = emit(patch, isOld);
  const starts = firstVoices(patch);

  for (const { id, port, instrument, position, copies, firstVoice } of sends) {
    const isLocal = firstVoice === undefined;
    const candidates = holders.filter((holder) => holder.id === id && (!isLocal || holder.instrument === instrument));
    const isNotAfter = (holder: Holder): boolean => (holder.instrument - instrument || holder.position - position) <= 0;
    const holder = candidates.findLast(isNotAfter) ?? candidates[0];
    if (!holder) continue;
    copies.forEach((copy, index) => {
      const voice = starts[holder.instrument] + (firstVoice ?? 0) + index;
      const reached = starts.findLastIndex((start) => start <= voice);
      const node = emitted[reached]?.[holder.position];
      if (!node?.instruction || port >= portCountOf(node.instruction.unit)) return;
      copy.link = isLocal
        ? { voice: 0, node, port }
        : { instrument: reached, voice: voice - starts[reached] + 1, node, port };
      if (reached === holder.instrument) return;
      const { name, portNames } = node.instruction.unit;
      const overrun = `this send runs past the voices of ${patch[holder.instrument].name}`;
      const landing = `${name}.${portNames[port]} in ${patch[reached].name}`;
      warn(copy.entry, `${overrun} and lands on ${landing}, as it does in Sointu`);
    });
  }

  const nodes = emitted.flat();
  // A send to an idle send is idle too.
  const isIdle = ({ link }: SointuNode): boolean => Boolean(link && isSend(link.node) && !link.node.link);
  for (let idle = nodes.find(isIdle); idle; idle = nodes.find(isIdle)) idle.link = undefined;
  const modulated = new Set(nodes.map(({ link }) => link?.node));
  for (const { copies } of sends) {
    if (copies.length === 1 || !copies.some((copy) => modulated.has(copy))) mergeCopies(copies, patch);
    dropIdleCopies(copies, warn);
  }
}

/** Sointu emits a send to all voices once for each. */
function emit(
  patch: readonly SointuInstrument[],
  isOld: boolean,
): { emitted: SointuNode[][]; holders: Holder[]; sends: Send[] } {
  const firstOwners = new Map<number, number>();
  const starts = firstVoices(patch);
  const ids = patch.map(({ nodes }, instrument) =>
    nodes.map((node, at) => (isOld ? idOfPlace(instrument, at) : idOf(node))),
  );
  ids.forEach((own, instrument) => {
    for (const id of own) if (id && !firstOwners.has(id)) firstOwners.set(id, instrument);
  });
  const holders: Holder[] = [];
  const sends: Send[] = [];
  let copyCount = 0;
  const emitted = patch.map((current, instrument) => {
    const laidOut: SointuNode[] = [];
    current.nodes = current.nodes.flatMap((node, index) => {
      const position = laidOut.length;
      const ownId = ids[instrument][index];
      if (ownId) holders.push({ id: ownId, instrument, position });
      if (node.instruction) laidOut.push(node);
      if (!node.instruction || !isSend(node)) return [node];

      const parameters = node.entry.member("parameters");
      const [port, ...address] = ["port", "target", "voice"].map((name) => parameters.member(name).integer);
      const [id, voice] = isOld ? oldAddress(parameters, instrument, starts) : address;
      const owner = firstOwners.get(id);
      const isLocal = owner === instrument && voice === 0;
      const count = owner === undefined || isLocal || voice > 0 ? 1 : patch[owner].voices;
      copyCount += count;
      node.entry.checkLimit("units", copyCount);
      const { instruction } = node;
      const copies = [node, ...Array.from({ length: count - 1 }, () => ({ ...node, above: [], beside: [] }))];
      for (const copy of copies.slice(0, -1)) copy.instruction = withPop(instruction, 0);
      laidOut.push(...copies.slice(1));
      const firstVoice = isLocal ? undefined : Math.max(voice - 1, 0);
      sends.push({ id, port: port & 7, instrument, position, copies, firstVoice });
      return copies;
    });
    return laidOut;
  });
  return { emitted, holders, sends };
}

/** Copies that reach just the voices of one instrument are one send to all of them. */
function mergeCopies(copies: readonly SointuNode[], patch: readonly SointuInstrument[]): void {
  const [first, ...rest] = copies;
  const instrument = first.link?.instrument;
  if (instrument === undefined || patch[instrument].voices !== copies.length) return;
  if (!copies.every(({ link }) => link?.instrument === instrument)) return;
  first.instruction = copies[copies.length - 1].instruction;
  first.link = { ...(first.link as SointuLink), voice: 0 };
  for (const copy of rest) Object.assign(copy, { instruction: undefined, link: undefined });
}

function dropIdleCopies(copies: readonly SointuNode[], warn: Warn): void {
  if (!copies.some(({ link }) => link)) {
    warn(copies[0].entry, "this send has no target, or its target has no such port, so it sends nothing");
    copies[0].above.push("A send with no target was here.");
  }
  for (const copy of copies) {
    if (copy.link || !copy.instruction) continue;
    const { settings, sides } = copy.instruction;
    copy.instruction = settings.pop ? defaultInstruction(unitsByName.get("pop") as Unit, sides) : undefined;
  }
}
