// The voice and the machine, as a packed player keeps them.
import { BANK_GUARD, BUS_COUNT, C4_NOTE, MODE, voiceFields } from "../../units/kit/machine.ts";
import { hasTrait } from "../../vm/program/instruction.ts";
import { binary } from "./algebra.ts";
import type { Globals } from "./globals.ts";
import { assign, call, index, type Js, member, number } from "./js.ts";
import { fixedPlace, thingAt } from "./memory.ts";
import { type Patch, type PatchInstrument, unitsOf } from "./patch.ts";
import { constant, type Group, group, type Place, type Row, type Term, type Thing, term } from "./terms.ts";
import { variablePlace } from "./translator.ts";

/** Gives a term for a value that depends on the instrument. */
export type PerInstrument = (measure: (instrument: PatchInstrument) => number) => Term;

const CONTROL_ARRAYS = ["controls", "controlGoals", "controlBlocks", "wanderBlocks", "wanderCounts"];

export class Surroundings {
  /** The fields of a voice that anything reads, in the order in which they are kept. */
  readonly voiceFieldNames: readonly string[];
  readonly controlCount: number;
  readonly instruments: readonly PatchInstrument[];

  constructor(
    private readonly globals: Globals,
    patches: readonly Patch[],
    /** Whether the bank is a rendered program, and so in stereo. */
    private readonly isBankStereo: boolean,
  ) {
    this.instruments = patches.flatMap(({ instruments }) => instruments);
    this.voiceFieldNames = Object.keys(voiceFields).filter((name) => globals.isRead(`voice.${name}`));
    this.controlCount = Math.max(...patches.map(({ program }) => program.controls.length));
  }

  /** Where `kept` is free for other things. */
  get machineCells(): number {
    return BUS_COUNT + CONTROL_ARRAYS.length * this.controlCount;
  }

  controlOffset(array: string): number {
    return BUS_COUNT + CONTROL_ARRAYS.indexOf(array) * this.controlCount;
  }

  voiceField(name: string, voice: Js = this.globals.name("voice")): Place {
    const field = { label: `voice.${name}`, array: voice, rooms: [], lengthOf: constant };
    return thingAt(this.globals, field, number(this.voiceFieldNames.indexOf(name))) as Place;
  }

  /** `statesStart` is where a voice's array is cleared from, if not from its start. */
  voice(per: PerInstrument, statesStart?: Js): Group {
    const { globals } = this;
    return group((name): Thing => {
      if (name === "mode") return per(({ mode }) => mode);
      if (name === "count") return per(({ voices }) => voices);
      if (name === "fader") return fixedPlace(1);
      if (name === "peak") return fixedPlace(Number.POSITIVE_INFINITY);
      // Where every note clears its voice, every note is the first.
      if (name === "strikes" && this.instruments.every(({ mode }) => mode === MODE.poly)) return fixedPlace(1);
      if (name === "bend" && !unitsOf(this).some(({ instruction }) => hasTrait(instruction, "bends-pitch"))) {
        return fixedPlace(0);
      }
      if (name === "index") {
        const isAlone = per(({ voices }) => Number(voices === 1)).js;
        return isAlone.kind === "number" && isAlone.value
          ? constant(0)
          : term(binary("-", globals.name("voiceNumber"), per(({ firstVoice }) => firstVoice).js));
      }
      if (name === "root") return this.root();
      if (name !== "states") return this.voiceField(name);
      const zero = (): Js =>
        call(member(globals.name("voice"), "fill"), [number(0), ...(statesStart ? [statesStart] : [])], {
          reads: new Set(),
          writes: new Set(["voice.states"]),
        });
      return { kind: "row", length: () => constant(0), at: () => constant(0), zero };
    });
  }

  /** It is stored as the distance from its first value, so that a new array has it right. */
  private root(): Place {
    const stored = this.voiceField("root");
    return {
      kind: "place",
      read: () => term(binary("+", stored.read().js, number(C4_NOTE))),
      write: (value) => stored.write(binary("-", value, number(C4_NOTE))),
    };
  }

  machine(per: PerInstrument): Group {
    const { globals } = this;
    const inKept = (label: string, offset: number, length: number): Thing =>
      thingAt(
        globals,
        { label, array: globals.name("kept"), rooms: [length], lengthOf: () => constant(length) },
        number(offset),
      );
    return group((name): Thing => {
      if (name === "seed") return per(({ program }) => program.seed | 0);
      if (name === "bpm") return per(({ program }) => program.bpm);
      if (name === "bank" || name === "samples") return this.sound(name);
      if (name === "syncs") return this.syncs();
      if (name === "buses") return inKept("machine.buses", 0, BUS_COUNT);
      if (CONTROL_ARRAYS.includes(name)) return inKept(`machine.${name}`, this.controlOffset(name), this.controlCount);
      return variablePlace(globals.name(`machine.${name}`));
    });
  }

  private syncs(): Row {
    const element = (at: Term): Js => index(this.globals.name("machine.syncs"), at.js, "machine.syncs");
    return {
      kind: "row",
      length: () => constant(0),
      at: (at) => ({ ...fixedPlace(0), write: (value) => assign(element(at), value) }),
    };
  }

  private sound(name: "bank" | "samples"): Row {
    const { globals } = this;
    const sample = (at: Js): Js => index(globals.name(`machine.${name}`), at);
    const length = globals.soundLength(name);
    const middle = (at: Js): Js => {
      // In place of a guard, the bank wraps.
      const left = binary("*", binary("%", at, number(length - BANK_GUARD)), number(2));
      return binary("/", binary("+", sample(left), sample(binary("+", left, number(1)))), number(2));
    };
    return {
      kind: "row",
      length: () => constant(length),
      at: ({ js }) => (length ? term(name === "bank" && this.isBankStereo ? middle(js) : sample(js)) : constant(0)),
    };
  }
}
