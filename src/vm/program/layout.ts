// Where every stored value of a program lives. All engines share this one layout.

import type { Bounds } from "../../units/kit/fields.ts";
import { array, BYTES_OF, double, type Field, type Fields, float, int, type Storage } from "../../units/kit/fields.ts";
import { BANK_GUARD, controlFields, machineFields, voiceFields } from "../../units/kit/machine.ts";
import { type Code, endOfPorts, hasTrait, type Instruction, type Target, useOf, wiringOf } from "./instruction.ts";
import { firstVoices, type Program } from "./program.ts";
import type { Send, SendGraph } from "./sends.ts";

export interface Extent {
  readonly length: number;
  readonly stride: number;
}

/** A field's place, in bytes from the start of its voice or of the memory. */
export interface Slot {
  readonly storage: Storage;
  readonly offset: number;
  readonly dimensions: readonly Extent[];
  readonly steady?: boolean;
  readonly isLine?: boolean;
  readonly bounds?: Bounds;
}

export function bytesOfSlot({ storage, dimensions: [outer] }: Slot): number {
  return outer ? outer.length * outer.stride : BYTES_OF[storage];
}

export type Struct = Record<string, Slot>;

export interface InstructionLayout {
  readonly ports: Slot;
  /** For each port, where the ports end that a send to it can reach. */
  readonly portEnds: readonly number[];
  /** One for each call of its wiring. */
  readonly states: readonly Struct[];
}

export interface InstrumentLayout {
  /** The address of its first voice. */
  readonly base: number;
  readonly voices: Extent;
  readonly voice: Struct;
  /** The ports of all its units. */
  readonly ports: Slot;
  readonly instructions: readonly InstructionLayout[];
}

export interface Layout {
  readonly machine: Struct;
  readonly sequencer: Struct;
  readonly host: Struct;
  readonly instruments: readonly InstrumentLayout[];
  /** Everything that changes lies below this address, and the sound banks above. */
  readonly stateBytes: number;
  readonly bytes: number;
}

export interface LaidOutProgram {
  readonly program: Program;
  readonly layout: Layout;
}

const CACHE_LINE_BYTES = 64;

export class Allocator {
  constructor(public next = 0) {}

  align(bytes: number): number {
    this.next = Math.ceil(this.next / bytes) * bytes;
    return this.next;
  }

  place({ storage, lengths, steady, isLine, bounds }: Field): Slot {
    const dimensions: Extent[] = [];
    let size = BYTES_OF[storage];
    for (let index = lengths.length - 1; index >= 0; index--) {
      const length = lengths[index];
      // Long rows that start a power of two apart would all compete for one set of the cache.
      const stride = size >= 1024 ? size + CACHE_LINE_BYTES : size;
      dimensions.unshift({ length, stride });
      size = stride * length;
    }
    const offset = this.align(BYTES_OF[storage]);
    this.next += size;
    return { storage, offset, dimensions, steady, isLine, bounds };
  }

  /** Everything placed since `offset`, as one array. */
  since(offset: number): Slot {
    return {
      storage: "i32",
      offset,
      dimensions: [{ length: (this.next - offset) / BYTES_OF.i32, stride: BYTES_OF.i32 }],
    };
  }

  /** Adds them to `struct`. */
  placeAll(fields: Fields, isIncluded = (_: Field): boolean => true, struct: Struct = {}): Struct {
    for (const name in fields) if (isIncluded(fields[name])) struct[name] = this.place(fields[name]);
    return struct;
  }
}

export function sequencerFields(trackCount: number) {
  return {
    /** The row that starts next. */
    nextRow: int,
    /** The rows that repeat, if `loopEnd` is not 0. */
    loopStart: int,
    loopEnd: int,
    /** Whether a jump is waiting, and what `requestJump` was given for it. */
    jumpWaits: int,
    jumpSection: int,
    jumpOn: int,
    jumpLoop: int,
    /** For each track: its place in its order and in that pattern, and its current voice, counted from its first. */
    orderIndex: array(int, trackCount),
    cellIndex: array(int, trackCount),
    currentVoice: array(int, trackCount),
  };
}

/** The rest of what a snapshot must hold. No unit reads it. */
export function hostFields(instrumentCount: number, voiceCount: number) {
  return {
    /** Frames since the start. */
    clock: array(double, 1),
    /** When state may next be searched for what ran away. */
    nextCleanup: array(double, 1),
    /** No sound effect is to be released before this frame. */
    nextRelease: array(double, 1),
    levels: array(float, instrumentCount),
    muted: array(int, instrumentCount),
    soloed: array(int, instrumentCount),
    /** For each voice, the count of the host's notes when it last started or ended one. */
    lastUsed: array(double, voiceCount),
    noteCount: array(double, 1),
  };
}

/** The sounds are left empty, so that a program can be verified without them. */
export function layOut(program: Program, code: Code, sends: SendGraph): Layout {
  const memory = new Allocator();
  const syncCount = code.reduce((sum, instructions, index) => {
    const recorders = instructions.filter((instruction) => hasTrait(instruction, "records-sync"));
    return sum + recorders.length * program.instruments[index].voices;
  }, 0);
  const machine = memory.placeAll({
    ...machineFields,
    ...controlFields(program.controls.length),
    syncs: array(float, syncCount),
  });
  const sequencer = memory.placeAll(sequencerFields(program.score.tracks.length));
  const host = memory.placeAll(hostFields(code.length, firstVoices(program.instruments)[code.length]));
  const instruments = code.map((instructions, index): InstrumentLayout => {
    const { stride, ...voice } = layOutVoice(instructions, (position) => sends.into(index, position));
    const voices = { length: program.instruments[index].voices, stride };
    const base = memory.align(CACHE_LINE_BYTES);
    memory.next += voices.length * stride;
    return { base, voices, ...voice };
  });
  const stateBytes = memory.align(CACHE_LINE_BYTES);
  return withSounds({ machine, sequencer, host, instruments, stateBytes, bytes: stateBytes }, 0, 1);
}

/** The same layout, with room for sounds of these lengths. */
export function withSounds(layout: Layout, sampleCount: number, bankFrames: number): Layout {
  const memory = new Allocator(layout.stateBytes);
  const sounds = memory.placeAll({ samples: array(float, sampleCount), bank: array(float, bankFrames + BANK_GUARD) });
  return { ...layout, machine: { ...layout.machine, ...sounds }, bytes: memory.align(CACHE_LINE_BYTES) };
}

function layOutVoice(
  instructions: readonly Instruction[],
  sendsInto: (position: number) => readonly (readonly Send[])[],
): Omit<InstrumentLayout, "base" | "voices"> & { stride: number } {
  const memory = new Allocator();
  const voice = memory.placeAll(voiceFields);
  const fields = instructions.map((instruction, position) => {
    const { unit } = instruction;
    return unit.state(useOf(instruction), (port) => sendsInto(position)[unit.portNames.indexOf(port)].length > 0);
  });
  const portsStart = memory.next;
  const unitPorts = instructions.map(({ unit }) => memory.place({ storage: "f32", lengths: [unit.portNames.length] }));
  const ports = memory.since(portsStart);
  const statesStart = memory.next;
  // The `sleep` pass uses it. It lies among the states so that a note clears it.
  voice.sleepDepth = memory.place(int);
  const placed = instructions.map((instruction, position) => ({
    ports: unitPorts[position],
    portEnds: instruction.unit.portNames.map((_, port) => endOfPorts(instruction.unit, port)),
    states: wiringOf(instruction).calls.map(() => memory.placeAll(fields[position], (field) => !field.kept)),
  }));
  voice.states = memory.since(statesStart);
  placed.forEach(({ states }, position) => {
    for (const state of states) memory.placeAll(fields[position], (field) => !!field.kept, state);
  });
  return {
    voice,
    ports,
    instructions: placed,
    stride: memory.align(CACHE_LINE_BYTES),
  };
}

/** The units' state that a note clears. */
export function clearedSlots({ voice: { states }, instructions }: InstrumentLayout): Slot[] {
  const [{ length, stride }] = states.dimensions;
  return instructions
    .flatMap((instruction) => instruction.states.flatMap((state) => Object.values(state)))
    .filter(({ offset }) => offset < states.offset + length * stride);
}

/**
 * The ports that a send reaches, by voice and then from the named port on.
 * The offset counts from the sender's voice if the target names no instrument, and else from the start of memory.
 */
export function receiversOf(layout: Layout, sender: number, target: Target): Slot {
  const { base, voices, instructions } = layout.instruments[target.instrument ?? sender];
  const { ports, portEnds } = instructions[target.unit];
  const [{ stride }] = ports.dimensions;
  const isOwnVoice = target.instrument === undefined;
  const voiceOffset = isOwnVoice ? 0 : base + Math.max(target.voice - 1, 0) * voices.stride;
  return {
    storage: ports.storage,
    offset: voiceOffset + ports.offset + target.port * stride,
    dimensions: [
      isOwnVoice || target.voice ? { ...voices, length: 1 } : voices,
      { length: portEnds[target.port] - target.port, stride },
    ],
  };
}
