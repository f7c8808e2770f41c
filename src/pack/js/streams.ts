// The two streams of a packed player, with its own opcodes and only the operands that its code reads.
import { FULL } from "../../units/kit/routines.ts";
import type { TableEntry } from "./operand-reader.ts";
import { type Patch, type PatchUnit, unitsOf } from "./patch.ts";
import type { UnitCode } from "./unit-code.ts";

export class PackedStreams {
  private readonly codeOf: Map<PatchUnit, UnitCode>;
  /** Where each unit's operands start, from the start of its program's. */
  private readonly starts = new Map<PatchUnit, number>();
  /** Added to the distance to a target, which may lie behind. */
  readonly targetBias: number;
  /** It fills as operands are asked for. */
  readonly table: TableEntry[] = [];

  constructor(
    patches: readonly Patch[],
    private readonly codes: readonly UnitCode[],
    private readonly isFlipped: boolean,
  ) {
    this.codeOf = new Map(codes.flatMap((code) => [...code.uses.keys()].map((use) => [use, code])));
    for (const patch of patches) {
      let next = 0;
      for (const unit of unitsOf(patch)) {
        this.starts.set(unit, next);
        next += this.slotsOf(unit).length;
      }
    }
    this.targetBias = Math.max(
      0,
      ...patches.flatMap(unitsOf).map((unit) => (unit.link ? -this.distanceToTarget(unit) : 0)),
    );
  }

  private slotsOf(unit: PatchUnit): UnitCode["slots"] {
    return (this.codeOf.get(unit) as UnitCode).slots;
  }

  /** From the end of the sender's operands. */
  private distanceToTarget(sender: PatchUnit): number {
    const { receiver, port } = sender.link as NonNullable<PatchUnit["link"]>;
    const target =
      (this.starts.get(receiver) as number) + this.slotsOf(receiver).findIndex((slot) => slot.port === port);
    return target - (this.starts.get(sender) as number) - this.slotsOf(sender).length;
  }

  /** For each instrument its count of voices, its opcodes and 0; and then a count of 0. */
  opcodes({ instruments }: Patch): number[] {
    const opcodeOf = (unit: PatchUnit): number => {
      const code = this.codeOf.get(unit) as UnitCode;
      return 2 * (this.codes.indexOf(code) + 1) + Number(code.uses.get(unit)?.runsTwice);
    };
    return [...instruments.flatMap(({ voices, units }) => [voices, ...units.map(opcodeOf), 0]), 0];
  }

  operandsOf(unit: PatchUnit): number[] {
    const call = this.codeOf.get(unit)?.uses.get(unit)?.call as number;
    return this.slotsOf(unit).map(({ stored, port, isInTable }) => {
      if (stored === "target") return this.distanceToTarget(unit) + this.targetBias;
      if (isInTable) return this.tableIndex(stored[call]);
      return port !== undefined && this.isFlipped ? FULL - (stored[call] as number) : (stored[call] as number);
    });
  }

  private tableIndex(entry: TableEntry): number {
    const known = this.table.findIndex((other) => JSON.stringify(other) === JSON.stringify(entry));
    return known < 0 ? this.table.push(entry) - 1 : known;
  }

  /** The cells of `kept` that a program's units take. */
  keptCells(patch: Patch): number {
    return unitsOf(patch).reduce((sum, unit) => {
      const code = this.codeOf.get(unit) as UnitCode;
      return sum + unit.owner.voices * code.keptCells * (code.uses.get(unit)?.runsTwice ? 2 : 1);
    }, 0);
  }
}

/** 128 takes two bytes of UTF-8 and 0 takes one, so operands may be stored counting down, if none is above it. */
export function canFlip(codes: readonly UnitCode[]): boolean {
  return codes.every(({ slots }) =>
    slots.every(({ stored, port }) => port === undefined || (stored as number[]).every((byte) => byte <= FULL)),
  );
}
