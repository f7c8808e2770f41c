// The slots of each kind of unit, and the places that they and the units' blocks take in a voice.

import { storedVoiceFields } from "../../code/surroundings.ts";
import type { Translation } from "../../code/translation.ts";
import type { NamedSlot, UnitCode } from "../../code/unit-code.ts";
import type { Choices } from "../../plan/choices.ts";
import { type PlannedUnit, unitsOf, widestFootprint } from "../../plan/patch.ts";
import { runsOf } from "../../plan/runs.ts";
import type { MemoryMap } from "../memory.ts";
import { FORMAT_BYTES, type Format, memoryOperand, narrowestFormat, shortened } from "../numbers.ts";
import { PORT_BYTES, type TargetSlot } from "../unit-routine.ts";

/** A slot in its place in the operand stream. */
export interface PlacedSlot {
  readonly slot: NamedSlot;
  readonly format: Format;
  /** A number for each run. */
  readonly values: readonly number[];
  /** The bytes from its start to the end of the unit's slots, which is what the driver's counter holds as it reads it. */
  readonly distance: number;
}

/** The most that a target's slot can take, for the room that is set aside before its values are known. */
const TARGET_BYTES = 4;

function valuesOf({ stored, least = 0, isInTable }: NamedSlot, { unit }: UnitCode): number[] {
  const cut = isInTable && !unit.body.tick.isExact ? shortened : (value: number): number => value;
  return (stored as number[]).map((value) => cut(value + least));
}

function multipleOf(step: number, count: number): number {
  return step * Math.ceil(count / step);
}

export class VoiceLayout {
  /** Where the driver puts the bytes of a unit's slots, as parameters and as integers, less four times their distance. */
  readonly parametersStart: number;
  readonly integersStart: number;
  /** Where a voice counts the frames since its release, if the player skips voices. */
  readonly ageStart: number;
  /** From ebp to the first block. */
  readonly blocksStart: number;
  readonly blockBytes: number;
  /** From a block to its ports, less four times their distance. */
  readonly portsStart: number;
  /** From ebp to the end of all state, and to the end of the ports too. */
  readonly statesEnd: number;
  readonly portsEnd: number;
  readonly voiceBytes: number;
  readonly slots = new Map<UnitCode, PlacedSlot[]>();
  private readonly orders: Map<UnitCode, readonly NamedSlot[]>;
  private readonly blockNumbers = new Map<PlannedUnit, number>();

  /** `localsBytes` is the room that each voice needs below ebp. */
  constructor(
    private readonly translation: Translation,
    private readonly memory: MemoryMap,
    localsBytes: number,
    choices: Choices,
  ) {
    const { globals, codes } = translation;
    const { cellBytes } = memory;
    const uses = globals.plan.patches.flatMap(unitsOf);
    let mostBlocks = 0;
    for (const { units } of globals.plan.patches.flatMap(({ instruments }) => instruments)) {
      let blocks = 0;
      for (const unit of units) {
        this.blockNumbers.set(unit, blocks);
        blocks += runsOf(unit).length;
      }
      mostBlocks = Math.max(mostBlocks, blocks);
    }
    // A stereo send reaches two ports, which have to stay side by side.
    const paired = uses.flatMap(({ link, instruction }) =>
      link && instruction.sides === 2 ? link.receiver.instruction.unit : [],
    );
    this.orders = new Map(
      codes.map((code) => [
        code,
        paired.includes(code.unit)
          ? code.slots
          : choices.order(`${code.slots.length} slots of ${code.unit.name}`, code.slots),
      ]),
    );

    const roomOf = (slot: NamedSlot, code: UnitCode): number =>
      slot.stored === "target" ? TARGET_BYTES : FORMAT_BYTES[narrowestFormat(valuesOf(slot, code))];
    const mostSlotBytes = Math.max(
      0,
      ...codes.map((code) => code.slots.reduce((sum, slot) => sum + roomOf(slot, code), 0)),
    );
    const [stateBytes, portBytes] = [
      cellBytes * Math.max(0, ...codes.map((code) => code.clearedCells)),
      PORT_BYTES * mostSlotBytes,
    ];
    this.parametersStart = cellBytes * storedVoiceFields(globals).length - PORT_BYTES;
    this.integersStart = this.parametersStart + portBytes;
    this.ageStart = this.integersStart + PORT_BYTES + portBytes;
    this.blocksStart = multipleOf(8, this.ageStart + (globals.plan.job.native?.tails ? FORMAT_BYTES.i32 : 0));

    // A unit that starts a note clears the voice's state, and must not reach the ports.
    const arePortsApart = uses.some(({ instruction }) => widestFootprint(instruction).writes.has("voice.states"));
    const leastBlock = Math.max(arePortsApart ? Math.max(stateBytes, portBytes) : stateBytes + portBytes, 8);
    this.blockBytes = multipleOf(choices.pick("step of blocks", [8, 16, 64, 128, 256]), leastBlock);
    const allBlocks = multipleOf(256, mostBlocks * this.blockBytes);
    this.portsStart = (arePortsApart ? allBlocks : stateBytes) - PORT_BYTES;
    this.statesEnd = this.blocksStart + allBlocks;
    this.portsEnd = multipleOf(1024, this.statesEnd + (arePortsApart ? allBlocks : 0));
    // Voices are a whole number of blocks apart, so that one count of blocks can lead to any of them.
    const blocksApart = multipleOf(
      choices.pick("step of voices", [32, 16, 64, 256]),
      (this.portsEnd + localsBytes) / this.blockBytes,
    );
    this.voiceBytes = blocksApart * this.blockBytes;

    const hasTarget = (code: UnitCode): boolean => code.slots.some(({ stored }) => stored === "target");
    for (const code of codes.toSorted((a, b) => Number(hasTarget(a)) - Number(hasTarget(b)))) this.place(code);
    // A send to a send depends on the widths that it has just set. They only grow, so this ends.
    while (codes.filter(hasTarget).some((code) => this.place(code)));
  }

  /** Several layouts share one translation, so each sets its own numbers before its code is written. */
  claimLateNumbers(): void {
    const { globals } = this.translation;
    globals.late("statesStart").set(this.blocksStart / this.memory.cellBytes);
    globals.late("targetBias").set(this.portsStart);
    globals.late("blockBytes").set(this.blockBytes);
    globals.late("voiceBytes").set(this.voiceBytes);
  }

  /** Returns whether anything has changed since the last time. */
  private place(code: UnitCode): boolean {
    const earlier = this.slots.get(code);
    const sized = (this.orders.get(code) as NamedSlot[]).map((slot, at) => {
      const values =
        slot.stored === "target" ? this.targets(slot as NamedSlot & TargetSlot, code) : valuesOf(slot, code);
      const [least, before] = [narrowestFormat(values), earlier?.[at].format ?? "u8"];
      return { slot, values, format: FORMAT_BYTES[before] > FORMAT_BYTES[least] ? before : least };
    });
    let left = sized.reduce((sum, { format }) => sum + FORMAT_BYTES[format], 0);
    const placed = sized.map((each) => {
      left -= FORMAT_BYTES[each.format];
      return { ...each, distance: left + FORMAT_BYTES[each.format] };
    });
    this.slots.set(code, placed);
    for (const { slot, format, distance } of placed) {
      const isOperand = slot.port !== undefined;
      const copy = `ebp+${(isOperand ? this.parametersStart : this.integersStart) + PORT_BYTES * distance}`;
      const read = isOperand ? "f32" : format === "u8" ? "i32" : format;
      const operand = memoryOperand(read, format === "u8" ? copy : `esi-${distance}`);
      this.memory.slots.set(slot.name, { operand, format: read, isOperand });
    }
    return placed.some(({ values }, at) => String(values) !== String(earlier?.[at].values));
  }

  private targets({ part, voices, isRelative }: TargetSlot, { runs }: UnitCode): number[] {
    return runs.map(({ use }, run) => {
      const { receiver, port } = use.link as NonNullable<PlannedUnit["link"]>;
      const code = this.translation.codes.find(({ unit }) => unit === receiver.instruction.unit) as UnitCode;
      const distance = this.slots.get(code)?.find(({ slot }) => slot.port === port)?.distance ?? 0;
      const from = isRelative ? (this.blockNumbers.get(use) as number) : 0;
      const blocks =
        (voices[run] * this.voiceBytes) / this.blockBytes + (this.blockNumbers.get(receiver) as number) - from;
      return part === "block" ? blocks : distance + (part === "both" ? (blocks * this.blockBytes) / PORT_BYTES : 0);
    });
  }
}
