// A voice of 4klang's is off until its note, and again when its first envelope has ended. Its sources then give 0, and
// its filters and distortions pass their input on. Ours always run, so units are switched where that would be heard.
import { FULL } from "../../units/kit/routines.ts";
import { type Instruction, wiringOf } from "../../vm/program/instruction.ts";
import { nodeOf, nodeOfUnit, type PatchNode } from "../patch.ts";
import type { Inlet, UnitBlock } from "./block.ts";
import { type Kind, OWN_LIST, STORE_FLAG, type Synth } from "./file.ts";
import { ownUnit } from "./own-units.ts";
import { sendTo } from "./stores.ts";

/** A signal of a voice that is off. */
interface Residue {
  /** Whether it is 0 in 4klang. */
  readonly isZero: boolean;
  /** The blocks that must be switched to make ours the same. */
  readonly culprits: readonly UnitBlock[];
}

const LIVE: Residue = { isZero: false, culprits: [] };
const SILENT: Residue = { isZero: true, culprits: [] };
/** The kinds whose ports still matter while the voice is off. */
const ALWAYS_RUNNING: readonly Kind[] = ["delay", "glitch", "pan", "out", "load"];
/** An envelope's ports that shape it in time. */
const RATE_PORTS = [3, 4, 6];
/** With no envelope first, a note never ends. */
const ENDLESS = { attack: 0, decay: 0, sustain: FULL, release: 0xff };

function isMaster({ slot }: UnitBlock): boolean {
  return slot.kind === "envelope" && slot.number === 0;
}

function firstInstruction({ nodes }: UnitBlock): Instruction {
  return nodes[0].instruction as Instruction;
}

function isPitched(block: UnitBlock): boolean {
  const { unit, settings } = firstInstruction(block);
  return unit.name === "oscillator" && !settings.lfo;
}

function sumOf(inputs: readonly Residue[]): Residue {
  const culprits = [...new Set(inputs.flatMap((input) => input.culprits))];
  return { isZero: inputs.every(({ isZero }) => isZero), culprits };
}

/** One factor of 0 is enough, so it takes the one that is cheapest to get. */
function productOf(inputs: readonly Residue[]): Residue {
  const zeros = inputs.filter(({ isZero }) => isZero);
  return zeros.sort((a, b) => a.culprits.length - b.culprits.length)[0] ?? sumOf(inputs);
}

/** Follows the signals of a voice that is off through its units. */
class ResidueTrace {
  /** Those that reach a bus, a delay line or a port that matters. */
  readonly culprits = new Set<UnitBlock>();
  /** Filters and distortions whose input goes on, so that muting them is not enough. */
  readonly bypassed = new Set<UnitBlock>();
  /** The top is first. */
  private stack: Residue[] = [];

  constructor(
    private readonly blocks: readonly UnitBlock[],
    private readonly synth: Synth,
  ) {
    for (const block of blocks) this.follow(block);
  }

  private take(count: number): Residue[] {
    return Array.from({ length: count }, () => this.stack.shift() ?? SILENT);
  }

  private put(count: number, residue: Residue): void {
    this.stack.unshift(...new Array(count).fill(residue));
  }

  private escape(residues: readonly Residue[]): void {
    for (const culprit of sumOf(residues).culprits) this.culprits.add(culprit);
  }

  private follow(block: UnitBlock): void {
    const { kind } = block.slot;
    const stops = this.synth.checkedKinds.includes(kind);
    const sides = block.nodes[0]?.instruction?.sides ?? 1;
    if (kind === "store") this.followStore(block);
    else if (kind === "out") this.escape(this.take(2));
    else if (kind === "load" || kind === "accumulate") this.put(sides, LIVE);
    else if (kind === "delay" || kind === "glitch") {
      this.escape(this.take(1));
      this.put(1, LIVE);
    } else if (isMaster(block) || (kind === "oscillator" && block.switches.length)) this.put(sides, SILENT);
    else if (kind === "envelope" || kind === "oscillator") {
      this.put(sides, stops || isPitched(block) ? { isZero: stops, culprits: [block] } : LIVE);
    } else if (kind === "filter" || kind === "distortion") {
      const input = sumOf(this.take(sides));
      this.put(sides, stops ? this.skipping(block, input) : { ...input, isZero: false });
    } else if (block.nodes.length) this.followArithmetic(block);
  }

  private skipping(block: UnitBlock, input: Residue): Residue {
    if (!input.isZero) {
      this.bypassed.add(block);
      return { isZero: false, culprits: [...input.culprits, block] };
    }
    const hasState = block.nodes.some(({ instruction }) => /filter|hold/.test(instruction?.unit.name ?? ""));
    return hasState ? { isZero: true, culprits: [block] } : input;
  }

  private followStore({ slot: { values }, list: own }: UnitBlock): void {
    const [top] = this.take(1);
    const isLocal = values.list === OWN_LIST || this.synth.lists[values.list] === own;
    const target = this.blocks.find(({ slot }) => slot.number === values.slot);
    const matters = isLocal
      ? target && ALWAYS_RUNNING.includes(target.slot.kind)
      : !this.synth.checkedKinds.includes("store") || values.flags & STORE_FLAG.multiply;
    if (matters) this.escape([top]);
    if (!(values.flags & STORE_FLAG.pop)) this.put(1, top);
  }

  private followArithmetic(block: UnitBlock): void {
    const { name } = firstInstruction(block).unit;
    if (name === "loadnote") {
      this.put(1, { isZero: true, culprits: [block] });
      return;
    }
    const { needs, growth, calls } = wiringOf(firstInstruction(block));
    const before = this.take(needs);
    const after = growth < 0 ? before.slice(-growth) : [...new Array(growth).fill(SILENT), ...before];
    for (const { reads, writes } of calls) {
      const inputs = reads.map((depth) => before[depth]);
      const result = name.startsWith("mul") ? productOf(inputs) : sumOf(inputs);
      for (const [index, depth] of writes.entries()) after[depth] = name === "xch" ? inputs[1 - index] : result;
    }
    this.stack.unshift(...after);
  }
}

/** In a player without its check, an oscillator runs on at note 0. */
function addDropToNote0(block: UnitBlock): void {
  const { slot, nodes, switches } = block;
  const whileOff = nodeOf(slot, "gain", { gain: FULL });
  switches.push({ node: whileOff, port: "gain", gain: -FULL });
  block.nodes = [
    nodeOf(slot, "loadnote", {}, "note 0 while the voice is off"),
    nodeOf(slot, "loadval"),
    nodeOf(slot, "addp"),
    whileOff,
    ...sendTo(slot, [{ node: nodes[0], port: "transpose" }], FULL / 4, true),
    ...nodes,
  ];
}

function addSwitch(block: UnitBlock, isBypassed: boolean): void {
  const { slot, nodes, switches } = block;
  const { sides } = firstInstruction(block);
  const form = sides === 2 ? ".s" : "";
  const node = isBypassed
    ? nodeOfUnit(slot, ownUnit("bypass"), sides, { on: 0 }, "skipped while the voice is off")
    : nodeOf(slot, `gain${form}`, { gain: 0 }, "silent while the voice is off");
  block.nodes = [...(isBypassed ? [nodeOf(slot, `push${form}`)] : []), ...nodes, node];
  switches.push({ node, port: isBypassed ? "on" : "gain" });
}

/** Switches the units of one list. It comes before the stores are resolved, and `feedSwitches` after. */
export class VoiceLife {
  /** A copy of the first envelope, since the level of that one is hidden behind its gain. */
  private readonly envelope: PatchNode;
  private readonly firstNode: PatchNode | undefined;

  constructor(
    readonly blocks: readonly UnitBlock[],
    private readonly synth: Synth,
  ) {
    const { culprits, bypassed } = new ResidueTrace(blocks, synth);
    for (const block of culprits) {
      if (isPitched(block) && !synth.checkedKinds.includes("oscillator")) addDropToNote0(block);
      else addSwitch(block, bypassed.has(block));
    }
    const [first] = blocks;
    const shape = isMaster(first) ? { ...first.slot.values, gain: FULL } : ENDLESS;
    this.envelope = nodeOf(first.slot, "envelope", shape, "the voice is on until this has ended");
    this.firstNode = first.nodes[0];
    const hasSwitches = blocks.some(
      ({ switches, slot }) => switches.length || (slot.kind === "store" && slot.values.list !== OWN_LIST),
    );
    if (isMaster(first) && hasSwitches) this.shareRates(first);
  }

  private shareRates(master: UnitBlock): void {
    for (const port of RATE_PORTS) {
      const [own] = master.inlets[port] as Inlet[];
      master.inlets = { ...master.inlets, [port]: [own, { ...own, node: this.envelope }] };
    }
  }

  /** While both voices are on, the stores of `yieldingVoice`, counted from 1, are overwritten by the other's. */
  feedSwitches(yieldingVoice: number, isLinked: (node: PatchNode) => boolean): void {
    const [first] = this.blocks;
    const { slot, list } = first;
    const plain = this.blocks.flatMap(({ switches }) => switches);
    const lastWord = this.blocks.flatMap(({ lastWordSwitches }) => lastWordSwitches);
    if (!plain.length && !lastWord.length && !isLinked(this.envelope)) return;
    const nodes = [this.envelope, nodeOfUnit(slot, ownUnit("voice_on"), 1)];
    if (list.voices === 1 || !lastWord.length) {
      nodes.push(...sendTo(slot, [...plain, ...lastWord], FULL, true));
    } else {
      const storesAlways = !this.synth.checkedKinds.includes("store");
      const count = nodeOf(slot, "receive");
      nodes.push(
        ...sendTo(slot, plain, FULL, storesAlways),
        ...(storesAlways ? [nodeOf(slot, "loadval")] : []),
        ...sendTo(slot, [{ node: count, port: "left", voice: yieldingVoice }], FULL, false),
        count,
        nodeOfUnit(slot, ownUnit("has_last_word"), 1),
        ...sendTo(slot, lastWord, FULL, true),
      );
    }
    // The units that feed the first envelope's ports stay before both copies.
    first.nodes.splice(Math.max(first.nodes.indexOf(this.firstNode as PatchNode), 0), 0, ...nodes);
  }
}
