// The units of a `4klang.inc`, read from its two streams as 4klang's player reads them.
import { InputError } from "../../vm/errors.ts";
import { pastLimit } from "../../vm/program/limits.ts";
import {
  ARITHMETIC,
  type Kind,
  NOTE_PERIOD,
  OWN_LIST,
  STORE_FLAG,
  type UnitList,
  type UnitSlot,
  WAVE_FLAG,
} from "./file.ts";
import type { NasmData } from "./nasm.ts";

/** A value's name. If the player has it only with a define: that define's ending, and the value to use without it. */
type Stored = string | readonly [name: string, define: string, otherwise: number];

interface Command {
  readonly kind: Kind;
  readonly stored: readonly Stored[];
  /** From the first port on, the ending of the define without which the player ignores that port. */
  readonly ports?: readonly [first: number, ...defines: string[]];
}

/** By the middle of their names, as in `GO4K_ENV_ID`. */
const COMMANDS: Readonly<Record<string, Command>> = {
  ENV: {
    kind: "envelope",
    stored: ["attack", "decay", "sustain", "release", "gain"],
    ports: [2, "MOD_GM", "MOD_ADR", "MOD_ADR", "MOD_ADR", "MOD_ADR"],
  },
  VCO: {
    kind: "oscillator",
    stored: [
      "transpose",
      "detune",
      ["phase", "VCO_PHASE_OFFSET", 0],
      ["gate", "VCO_GATE", 0],
      "color",
      ["shape", "VCO_SHAPE", 64],
      "gain",
      "flags",
    ],
    ports: [1, "MOD_TM", "MOD_DM", "MOD_FM", "MOD_PM", "MOD_CM", "MOD_SM", "MOD_GM"],
  },
  VCF: { kind: "filter", stored: ["frequency", "resonance", "flags"], ports: [4, "MOD_FM", "MOD_RM"] },
  DST: {
    kind: "distortion",
    stored: ["drive", ["holdfreq", "DST_SH", 128], ["stereo", "DST_STEREO", 0]],
    ports: [2, "MOD_DM", "MOD_SH"],
  },
  DLL: {
    kind: "delay",
    stored: [
      "pregain",
      "dry",
      "feedback",
      ["damp", "DLL_DAMP", 0],
      ["rate", "DLL_CHORUS", 0],
      ["depth", "DLL_CHORUS", 0],
      "index",
      "count",
    ],
    ports: [0, "MOD_PM", "MOD_FM", "MOD_IM", "MOD_DM", "MOD_SM", "MOD_AM"],
  },
  FOP: { kind: "arithmetic", stored: ["operation"] },
  FST: { kind: "store", stored: ["amount"] },
  FSTG: { kind: "store", stored: ["amount"] },
  PAN: { kind: "pan", stored: [["panning", "PAN", 64]], ports: [0, "MOD"] },
  OUT: { kind: "out", stored: ["gain", ["auxgain", "GLOBAL_DLL", 0]], ports: [0, "MOD_AM", "MOD_GM"] },
  ACC: { kind: "accumulate", stored: ["aux"] },
  FLD: { kind: "load", stored: ["value"], ports: [0, "MOD_VM"] },
  GLITCH: { kind: "glitch", stored: ["active", "dry", "resize", "repitch", "index"] },
};

/** The flags of a filter, each with its name in the file and the define that the player needs for it. */
const FILTER_FLAGS = [["LOWPASS"], ["HIGHPASS", "VCF_HIGH"], ["BANDPASS", "VCF_BAND"], ["PEAK", "VCF_PEAK"]];
const STEREO = { filter: 16, distortion: 16, oscillator: 64 };
const ADDRESS = { mask: 0x3fff, add: 0x4000, pop: 0x8000 };
const CELL_BYTES = 4;

export function hasFeature(data: NasmData, feature: string): boolean {
  return data.has(`GO4K_USE_${feature}`);
}

/** The kinds of unit that do nothing while their voice is off. */
export function checkedKinds(data: NasmData): Kind[] {
  return Object.entries(COMMANDS).flatMap(([name, { kind }]) => (hasFeature(data, `${name}_CHECK`) ? kind : []));
}

/** Reads the data that follows a label, up to the label that ends it. */
export class Stream {
  private offset: number;
  private readonly end: number;

  constructor(
    private readonly data: NasmData,
    private readonly label: string,
  ) {
    this.offset = data.value(label);
    this.end = data.has(`${label}_end`) ? data.value(`${label}_end`) : data.bytes.length;
  }

  get place(): string {
    return this.data.placeOf(Math.min(this.offset, this.end - 1));
  }

  get remaining(): number {
    return this.end - this.offset;
  }

  next(width = 1): number {
    if (width > this.remaining) throw new InputError(`\`${this.label}\` ends before the song is complete`, this.place);
    this.offset += width;
    return this.data.bytes.slice(this.offset - width, this.offset).reduceRight((sum, byte) => 0x100 * sum + byte, 0);
  }

  rest(width = 1): number[] {
    return Array.from({ length: Math.max(Math.floor(this.remaining / width), 0) }, () => this.next(width));
  }
}

export class UnitReader {
  private readonly commands: Stream;
  readonly values: Stream;
  private readonly namesById: ReadonlyMap<number, string>;
  private readonly times: readonly number[];
  /** Up to version 3.0 a store can only set, and a sine has no color. */
  private readonly isOld: boolean;
  private unitCount = 0;

  constructor(
    private readonly data: NasmData,
    private readonly voices: number,
  ) {
    this.commands = new Stream(data, "go4k_synth_instructions");
    this.values = new Stream(data, "go4k_synth_parameter_values");
    const known = Object.keys(COMMANDS).filter((name) => data.has(`GO4K_${name}_ID`));
    this.namesById = new Map(known.map((name) => [data.value(`GO4K_${name}_ID`), name]));
    this.times = data.has("_go4k_delay_times") ? new Stream(data, "_go4k_delay_times").rest(2) : [];
    this.isOld = data.has("MAX_WORKSPACE_SLOTS");
  }

  nextList(title: string, isGlobal: boolean): UnitList {
    const place = `${this.values.place}: ${title}`;
    const slots: UnitSlot[] = [];
    for (;;) {
      const commandPlace = this.commands.place;
      const id = this.commands.next();
      if (!id) return { place, name: isGlobal ? "global" : "", voices: isGlobal ? 1 : this.voices, isGlobal, slots };
      const name = this.namesById.get(id);
      const excess = pastLimit("instrumentUnits", slots.length + 1) ?? pastLimit("units", ++this.unitCount);
      if (!name || excess) throw new InputError(excess ?? `4klang has no unit with the number ${id}`, commandPlace);
      slots.push(this.nextSlot(name, slots.length, title, isGlobal));
    }
  }

  private nextSlot(name: string, number: number, title: string, isGlobal: boolean): UnitSlot {
    const { kind, stored, ports: [firstPort, ...defines] = [0] } = COMMANDS[name];
    const place = `${this.values.place}: ${title}, unit ${number + 1} (${kind})`;
    const values: Record<string, number> = {};
    for (const value of stored) {
      if (typeof value === "string") values[value] = this.values.next();
      else values[value[0]] = hasFeature(this.data, value[1]) ? this.values.next() : value[2];
    }
    const ignoredPorts = defines.flatMap((define, index) =>
      hasFeature(this.data, `${name}_${define}`) ? [] : firstPort + index,
    );
    const slot = { place, kind, number, ignoredPorts, values: { ...values, ...this.asInPatches(name, values) } };
    if (kind !== "delay" && kind !== "glitch") return slot;
    const { index, count = 1 } = values;
    const times = this.times.slice(index, index + count);
    if (kind !== "delay" || index || !hasFeature(this.data, "DLL_NOTE_SYNC")) return { ...slot, times };
    // The first place of the table is for the period of the note. The global list's note is the count of instruments.
    const globalPeriod = Math.round(NOTE_PERIOD / 2 ** (this.data.value("MAX_INSTRUMENTS") / 12));
    return { ...slot, times: isGlobal ? [globalPeriod, ...times.slice(1)] : "note" };
  }

  /** The values that a patch file has in another form. Authors renumber some to save bytes, so their names decide. */
  private asInPatches(name: string, values: UnitSlot["values"]): UnitSlot["values"] {
    const { data } = this;
    const { flags, operation, stereo } = values;
    const named = (constant: string): number | undefined => (data.has(constant) ? data.value(constant) : undefined);
    if (name === "FST" || name === "FSTG") return this.nextAddress(name === "FSTG");
    if (name === "DST") return { stereo: stereo & STEREO.distortion };
    if (name === "FOP") {
      return {
        operation: ARITHMETIC.findIndex(([constant]) => named(`FOP_${constant}`) === operation) + 1 || operation,
      };
    }
    if (name === "VCO") {
      const kept = hasFeature(data, "VCO_STEREO") ? flags : flags & ~STEREO.oscillator;
      return {
        flags: kept,
        ...(flags & WAVE_FLAG.gate && this.gateSteps(values)),
        ...(this.isOld && flags & WAVE_FLAG.sine && { color: 128 }),
      };
    }
    if (name !== "VCF") return {};
    const areBits = FILTER_FLAGS.every(([constant], bit) => (named(constant) ?? 1 << bit) === 1 << bit);
    const outputs = FILTER_FLAGS.map(([constant, define], bit) => {
      const isChosen = areBits ? flags & (1 << bit) : flags === named(constant);
      return isChosen && (!define || hasFeature(data, define)) ? 1 << bit : 0;
    });
    return {
      flags: outputs.reduce<number>(
        (all, bit) => all | bit,
        hasFeature(data, "VCF_STEREO") ? flags & STEREO.filter : 0,
      ),
    };
  }

  /** The player finds a gate's steps by counting back from its flags, and so starts a byte early if it has no shape. */
  private gateSteps({ detune, phase, gate, color }: UnitSlot["values"]): UnitSlot["values"] {
    if (hasFeature(this.data, "VCO_SHAPE")) return { gate, color };
    return { gate: hasFeature(this.data, "VCO_PHASE_OFFSET") ? phase : detune, color: gate };
  }

  /** A store names a cell of its own voice's workspace, or of the whole synthesizer's memory. */
  private nextAddress(isGlobal: boolean): UnitSlot["values"] {
    const { data, isOld } = this;
    const word = this.values.next(isOld ? (isGlobal ? 4 : 1) : 2);
    const bits = isOld ? 0 : word;
    const flags = (bits & ADDRESS.add ? STORE_FLAG.add : 0) | (bits & ADDRESS.pop ? STORE_FLAG.pop : 0);
    let cell = isOld ? word / (isGlobal ? CELL_BYTES : 1) : word & ADDRESS.mask;
    let list = OWN_LIST;
    if (isGlobal) {
      const listCells = (this.voices * data.value("go4k_instrument.size")) / CELL_BYTES;
      list = Math.floor(cell / listCells);
      cell -= list * listCells + data.value("go4k_instrument.workspace") / CELL_BYTES;
    }
    const slotCells = data.value(isOld ? "MAX_WORKSPACE_SLOTS" : "MAX_UNIT_SLOTS");
    return { flags, list, slot: Math.floor(cell / slotCells), port: cell % slotCells };
  }
}
