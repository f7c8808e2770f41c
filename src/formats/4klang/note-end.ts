// A voice of 4klang's is off until its note, and again when its first envelope has ended. Ours always run. Most
// instruments multiply everything by that envelope; in the others, the sources that would sound on are gated here.
import { FULL } from "../../units/kit/routines.ts";
import { hasTrait, type Instruction, wiringOf } from "../../vm/program/instruction.ts";
import { nodeOf, type PatchNode } from "../patch.ts";
import type { UnitBlock } from "./block.ts";

/** The sources that must be gated to make a signal 0 while the voice is off. Undefined if 4klang leaves it non-zero too. */
type Culprits = readonly UnitBlock[] | undefined;

function combine(name: string, inputs: readonly Culprits[]): Culprits {
  const known = inputs.filter((input) => input !== undefined);
  if (!known.length) return undefined;
  return name.startsWith("mul") ? known.sort((a, b) => a.length - b.length)[0] : known.flat();
}

function culpritsOfSource(block: UnitBlock, first: UnitBlock): Culprits {
  const { kind, values } = block.slot;
  if (kind === "oscillator") return [block];
  if (kind !== "envelope") return undefined;
  return isMaster(first) && values.release <= first.slot.values.release ? [] : [block];
}

function isMaster({ slot }: UnitBlock): boolean {
  return slot.kind === "envelope" && slot.number === 0;
}

/** The sources that would be heard, or felt in another instrument, while the voice is off. */
function findCulprits(blocks: readonly UnitBlock[]): Set<UnitBlock> {
  const own = new Set<PatchNode>(blocks.flatMap(({ nodes }) => nodes));
  const found = new Set<UnitBlock>();
  // The top is first.
  let stack: Culprits[] = [];
  for (const block of blocks) {
    for (const { instruction, link } of block.nodes) {
      if (!instruction) continue;
      const { name } = instruction.unit;
      const { needs, growth, calls } = wiringOf(instruction);
      const before = [...stack, ...new Array(Math.max(needs - stack.length, 0))];
      stack = growth < 0 ? before.slice(-growth) : [...new Array(growth), ...before];
      const escapes = hasTrait(instruction, "writes-bus") || (link && !own.has(link.node));
      for (const { reads, writes } of calls) {
        const inputs: Culprits[] = reads.map((depth) => before[depth]);
        const isSource = name === block.slot.kind || name === "noise";
        const result = inputs.length || !isSource ? combine(name, inputs) : culpritsOfSource(block, blocks[0]);
        writes.forEach((depth, index) => {
          stack[depth] = name === "xch" ? inputs[1 - index] : result && [...new Set(result)];
        });
        if (escapes) for (const culprit of result ?? []) found.add(culprit);
      }
    }
  }
  return found;
}

export function gateAtNoteEnd(blocks: readonly UnitBlock[]): void {
  for (const { slot, nodes } of findCulprits(blocks)) {
    const { attack, decay, sustain, release } = blocks[0].slot.values;
    // A note is still on while it sustains at 0. With no envelope first, it never ends.
    const life = isMaster(blocks[0])
      ? { attack, decay, sustain: Math.max(sustain, 1), release }
      : { attack: 0, decay: 0, sustain: FULL, release: 0xff };
    const form = (nodes[nodes.length - 1].instruction as Instruction).sides === 2 ? ".s" : "";
    nodes.push(
      nodeOf(slot, `envelope${form}`, life, "off when the first envelope has ended"),
      nodeOf(slot, `distort${form}`, { drive: FULL }),
      nodeOf(slot, `mulp${form}`),
    );
  }
}
