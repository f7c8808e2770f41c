// The two streams of a packed player, with its own opcodes and only the operands that its code reads.
import { FULL } from "../../units/kit/routines.ts";
import { type Patch, type PlannedUnit, unitsOf } from "./patch.ts";
import type { UnitRun } from "./runs.ts";

export type TableEntry = number | readonly number[];

/** One place in the operand stream, which every use of a kind of unit has. */
export interface StreamSlot {
  /** A number for each run. Those of a send's target are worked out when the stream is laid out. */
  readonly stored: readonly TableEntry[] | "target";
  /** The numbers are in a table, and the stream holds their indices. */
  readonly isInTable?: boolean;
  /** The reader adds this, so that no stored number is negative. */
  readonly least?: number;
  /** For an operand, the number of its port. The reader divides it by `FULL` and adds what was sent. */
  readonly port?: number;
  /** Something is sent to it, so it must stay even if the code does not read it. */
  readonly isFed?: boolean;
}

/** What a printer's routine for a kind of unit takes from the streams and from memory. */
export interface UnitNeeds {
  readonly runs: readonly UnitRun[];
  readonly slots: readonly StreamSlot[];
  /** The cells of state that one run takes. */
  readonly clearedCells: number;
  readonly keptCells: number;
}

export class PackedStreams {
  /** For each use, its routine and the number of its last run. */
  private readonly uses: Map<PlannedUnit, { code: UnitNeeds; run: number }>;
  /** Where each unit's operands start, from the start of its program's. */
  private readonly starts = new Map<PlannedUnit, number>();
  /** Added to the distance to a target, which may lie behind. */
  readonly targetBias: number;
  /** The numbers and lists that do not fit the stream. `operands` adds to it. */
  readonly table: TableEntry[] = [];

  constructor(
    patches: readonly Patch[],
    private readonly codes: readonly UnitNeeds[],
    private readonly isFlipped: boolean,
    /** Whether the opcodes stand among the operands. */
    readonly isOneStream: boolean,
  ) {
    this.uses = new Map(codes.flatMap((code) => code.runs.map(({ use }, run) => [use, { code, run }])));
    for (const patch of patches) {
      let next = 0;
      for (const { units } of patch.instruments) {
        for (const unit of units) {
          next += Number(isOneStream);
          this.starts.set(unit, next);
          next += this.slotsOf(unit).length;
        }
        next += 2 * Number(isOneStream);
      }
    }
    const senders = patches.flatMap(unitsOf).filter(({ link }) => link);
    this.targetBias = Math.max(0, ...senders.map((unit) => -this.distanceToTarget(unit)));
  }

  private lookUp(unit: PlannedUnit): { code: UnitNeeds; run: number } {
    return this.uses.get(unit) as { code: UnitNeeds; run: number };
  }

  private slotsOf(unit: PlannedUnit): readonly StreamSlot[] {
    return this.lookUp(unit).code.slots;
  }

  /** From the end of the sender's operands. */
  private distanceToTarget(sender: PlannedUnit): number {
    const { receiver, port } = sender.link as NonNullable<PlannedUnit["link"]>;
    const target =
      (this.starts.get(receiver) as number) + this.slotsOf(receiver).findIndex((slot) => slot.port === port);
    return target - (this.starts.get(sender) as number) - this.slotsOf(sender).length;
  }

  /** For each instrument its count of voices, its opcodes and 0; and then a count of 0. */
  opcodes({ instruments }: Patch): number[] {
    const opcodeOf = (unit: PlannedUnit): number[] => {
      const { code, run } = this.lookUp(unit);
      return [
        2 * (this.codes.indexOf(code) + 1) + code.runs[run].isStereo,
        ...(this.isOneStream ? this.operandsOf(unit) : []),
      ];
    };
    return [...instruments.flatMap(({ voices, units }) => [voices, ...units.flatMap(opcodeOf), 0]), 0];
  }

  operands(patch: Pick<Patch, "instruments">): number[] {
    return unitsOf(patch).flatMap((unit) => this.operandsOf(unit));
  }

  private operandsOf(unit: PlannedUnit): number[] {
    const { run } = this.lookUp(unit);
    return this.slotsOf(unit).map(({ stored, port, isInTable }) => {
      if (stored === "target") return this.distanceToTarget(unit) + this.targetBias;
      if (isInTable) return this.tableIndex(stored[run]);
      return port !== undefined && this.isFlipped ? FULL - (stored[run] as number) : (stored[run] as number);
    });
  }

  private tableIndex(entry: TableEntry): number {
    const known = this.table.findIndex((other) => JSON.stringify(other) === JSON.stringify(entry));
    return known < 0 ? this.table.push(entry) - 1 : known;
  }
}

/** The cells of `kept` that a program's units take. */
export function keptCellsOf({ instruments }: Patch, codes: readonly UnitNeeds[]): number {
  const voicesOf = ({ use }: UnitRun): number => (instruments.includes(use.owner) ? use.owner.voices : 0);
  return codes.reduce((sum, { runs, keptCells }) => runs.reduce((all, run) => all + keptCells * voicesOf(run), sum), 0);
}

/** 128 takes two bytes of UTF-8 and 0 takes one, so operands may be stored counting down, if none is above it. */
export function canFlip(codes: readonly UnitNeeds[]): boolean {
  return codes.every(({ slots }) =>
    slots.every(({ stored, port }) => port === undefined || (stored as number[]).every((byte) => byte <= FULL)),
  );
}
