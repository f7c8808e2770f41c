// Decides which instruments can play a whole block at a time. Only those that lie on a true cycle, where one frame needs
// what a later voice made in the frame before, take turns frame by frame.
import { BYTES_OF } from "../../units/kit/fields.ts";
import { BUS_COUNT } from "../../units/kit/machine.ts";
import type { VerifiedProgram } from "../../vm/program/verify.ts";
import { type Block, type Place, type Region, regionsOf, type Statement, walk } from "../ir/ir.ts";
import type { BlockStream, StreamMemory } from "../ir/streams.ts";
import { separateEarlySends } from "./early-sends.ts";
import { noiseFactorOf } from "./noise.ts";
import type { PortStreams } from "./port-streams.ts";

/** A cell of the machine, such as a bus, that has a stream in its place. */
export interface MachineStream {
  readonly cell: Place;
  readonly slot: BlockStream;
  readonly isWritten: boolean;
}

/** The instruments from `first` to `last`. */
export interface InstrumentRun {
  readonly first: number;
  readonly last: number;
}

export interface Schedule {
  /** By the address of their cells. */
  readonly streams: ReadonlyMap<number, MachineStream>;
  /** In order, and apart. */
  readonly cycles: readonly InstrumentRun[];
  /** The instruments whose sends to earlier ones are made first, with the streams of those ports. */
  readonly earlySenders: ReadonlyMap<number, ReadonlySet<Region>>;
  /** If every draw is certain: for each instrument, what a frame of one voice multiplies the generator by. */
  readonly noiseFactors?: readonly number[];
  /** Whether others than the voice itself write a region. */
  isShared(region: Region): boolean;
}

interface Access {
  readonly instrument: number;
  readonly statement: Statement & { place: Place };
  readonly isCertain: boolean;
}

const MASTER_BUSES = 2;

function accessesByCell(frames: readonly Block[], regions: ReadonlySet<Region>): Map<number, Access[]> {
  const accesses = new Map<number, Access[]>();
  frames.forEach((frame, instrument) => {
    for (const outer of frame) {
      walk([outer], (statement) => {
        if (!("place" in statement) || !regions.has(statement.place.region)) return;
        const access = { instrument, statement, isCertain: statement === outer };
        if (!accesses.get(statement.place.offset)?.push(access)) accesses.set(statement.place.offset, [access]);
      });
    }
  });
  return accesses;
}

function runOf(instruments: readonly number[]): InstrumentRun {
  return { first: instruments.reduce((a, b) => Math.min(a, b)), last: instruments.reduce((a, b) => Math.max(a, b)) };
}

function merged(runs: readonly InstrumentRun[]): InstrumentRun[] {
  const result: InstrumentRun[] = [];
  for (const run of runs.toSorted((a, b) => a.first - b.first)) {
    const last = result.at(-1);
    if (last && run.first <= last.last) result[result.length - 1] = runOf([last.first, last.last, run.last]);
    else result.push(run);
  }
  return result;
}

/** Nothing if the whole program must go frame by frame. `frames` has one voice of each instrument. */
export function scheduleBlocks(
  verified: VerifiedProgram,
  frames: readonly Block[],
  ports: PortStreams,
  memory: StreamMemory,
  hasHandover: boolean,
): Schedule | undefined {
  const { code, layout } = verified;
  const { buses, controls, noise, syncs, syncCount, frame, ticksLeft } = layout.machine;
  const stored = regionsOf(frames.flat(), "store");
  // Syncs are recorded in at most one frame of a block, so their order is the same either way.
  const understood = new Set<Region>([buses, controls, noise, syncs, syncCount]);
  if (Object.values(layout.machine).some((slot) => stored.has(slot) && !understood.has(slot))) return undefined;

  const runs: InstrumentRun[] = [];
  const streams = new Map<number, MachineStream>();
  const addStream = (cell: Place, isWritten: boolean): void =>
    void streams.set(cell.offset, { cell, slot: memory.take(cell.storage), isWritten });
  for (let bus = 0; bus < (hasHandover ? BUS_COUNT : MASTER_BUSES); bus++) {
    addStream({ storage: buses.storage, offset: buses.offset + bus * BYTES_OF.f32, region: buses }, true);
  }
  const factors = frames.map((each) => noiseFactorOf(each, noise));
  const noiseFactors = factors.every((factor) => factor !== undefined) ? factors : undefined;

  for (const [offset, accesses] of accessesByCell(frames, new Set([buses, controls, noise, frame, ticksLeft]))) {
    if (accesses.some(({ statement }) => statement.place.address)) return undefined;
    const [first, last] = [accesses[0], accesses[accesses.length - 1]];
    const { place } = first.statement;
    const isWritten = accesses.some(({ statement }) => statement.kind === "store");
    // To read a bus is to empty it. One that is never read needs no order, and one that is read last starts each frame empty.
    const empties = ({ statement }: Access): boolean => statement.kind === "store" && Object.is(statement.from, 0);
    const isFreshBus = place.region === buses && ((last.isCertain && empties(last)) || !accesses.some(empties));
    const isSetFirst = first.isCertain && first.statement.kind === "store";
    if (streams.has(offset) || (!isWritten && place.region === controls)) continue;
    if (place.region === noise ? noiseFactors : !isWritten || isSetFirst || isFreshBus) {
      addStream(place, isWritten && place.region !== noise);
    } else runs.push(runOf(accesses.map(({ instrument }) => instrument)));
  }

  const sharedPorts = new Set<Region>(
    ports.all.map(
      ({ instrument, position, slot }) => slot ?? layout.instruments[instrument].instructions[position].ports,
    ),
  );
  const isShared = (region: Region): boolean =>
    sharedPorts.has(region) ||
    (understood.has(region) && (region === noise ? !noiseFactors : region === buses || stored.has(region)));
  const earlySenders = findEarlySenders(frames, ports, isShared);
  for (const { instrument, senders, slot } of ports.all) {
    const isLate = senders.some((sender) => sender > instrument && !earlySenders.has(sender));
    if (!slot || isLate) runs.push(runOf([instrument, ...senders]));
  }
  const cycles = merged(runs);
  const isOneCycle = cycles.some(({ first, last }) => last - first === code.length - 1);
  return isOneCycle ? undefined : { streams, cycles, earlySenders, noiseFactors, isShared };
}

function findEarlySenders(
  frames: readonly Block[],
  ports: PortStreams,
  isShared: Schedule["isShared"],
): Map<number, Set<Region>> {
  const laterOf = ({ instrument, senders }: PortStreams["all"][number]): number[] =>
    senders.filter((sender) => sender > instrument);
  const early = new Map<number, Set<Region>>();
  for (const port of ports.all) {
    for (const sender of laterOf(port))
      if (port.slot) early.set(sender, (early.get(sender) ?? new Set()).add(port.slot));
  }
  for (const [sender, slots] of early) if (!separateEarlySends(frames[sender], slots, isShared)) early.delete(sender);
  // The sends to one port must be added in their order, so they are all early or none is.
  for (let count = -1; count !== early.size; ) {
    count = early.size;
    for (const senders of ports.all.filter(({ slot }) => slot).map(laterOf)) {
      if (!senders.every((sender) => early.has(sender))) for (const sender of senders) early.delete(sender);
    }
  }
  return early;
}
