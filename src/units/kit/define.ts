// The record that defines a unit. The assembler, the reference pages and every engine derive from it.

import { lifted } from "../../kernel/lifted.generated.ts";
import type { UnitBody } from "../../kernel/syntax.ts";
import type { Fields, ValuesOf } from "./fields.ts";
import type { Machine, Voice } from "./machine.ts";
import type { Operand } from "./operands.ts";
import type { Setting, SettingValues } from "./settings.ts";
import type { Shape } from "./shapes.ts";

/** What the host must know of a unit to audition it, to find its sounds or to explain a silence. */
export type DeclaredTrait =
  | "follows-notes"
  | "takes-host-tempo"
  | "plays-itself"
  | "reads-bus"
  | "writes-bus"
  | "writes-master"
  | "reads-samples";

/** No record declares these, since they can be seen in its body. */
export const TRACED_TRAITS = {
  "reads-bank": ["reads", "machine.bank"],
  "reads-velocity": ["reads", "voice.velocity"],
  "records-sync": ["writes", "machine.syncs"],
  "draws-noise": ["writes", "machine.noise"],
  "bends-pitch": ["writes", "voice.bend"],
  "moves-controls": ["writes", "machine.controls"],
  "bends-time": ["writes", "machine.ticksLeft"],
} as const;

export type Trait = DeclaredTrait | keyof typeof TRACED_TRAITS;

export function isTraced(trait: Trait): trait is keyof typeof TRACED_TRAITS {
  return trait in TRACED_TRAITS;
}

/** One use of a unit, as far as it is known before it runs. */
export type Use<Settings> = Settings & { readonly sides: number };

export interface Surroundings<State> {
  /** `LEFT` (also for mono) or `RIGHT`. */
  readonly side: number;
  /** 1 for mono, 2 for stereo. */
  readonly sides: number;
  /** A number that no other unit of the program, nor this one's other side, has. */
  readonly site: number;
  readonly state: State;
  readonly voice: Voice;
  readonly machine: Machine;
}

/** What `tick` is given. A helper that takes the whole frame names its type with this. */
export type Frame<Parameters, Settings, State> = Readonly<Record<keyof Parameters, number>> &
  SettingValues<Settings> &
  Surroundings<State extends Fields ? ValuesOf<State> : never>;

/** By the name of a field of state, a count of frames for each of its lines. */
export type LookBacks = Readonly<Record<string, readonly number[]>>;

interface UnitRecord<Input extends string, Result, Operands extends string, Port extends string, Settings, State> {
  readonly name: string;
  readonly doc: string;
  readonly shape: Shape<Input, Result>;
  readonly monoOnly?: boolean;
  readonly operands?: Record<Operands, Operand<SettingValues<Settings>>>;
  /** Ports that have no operand, with their descriptions. They are numbered after the operands. */
  readonly ports?: Record<Port, string>;
  readonly settings?: Settings;
  /** The flag that assembly implies when it gives no setting at all. */
  readonly impliedFlag?: NoInfer<keyof Settings>;
  readonly state?: State | ((use: Use<SettingValues<Settings>>, isModulated: (port: string) => boolean) => State);
  readonly traits?:
    | readonly DeclaredTrait[]
    | ((use: Use<SettingValues<Settings>>, storedOperands: Record<string, number>) => readonly DeclaredTrait[]);
  /** Why these settings cannot go together, if they cannot. */
  conflict?(use: Use<SettingValues<Settings>>): string | undefined;
  /** For a unit that reads a bank or gm.dls: the stretch that it can reach, in frames. A packer embeds only that. */
  reach?(values: Record<Operands, number> & SettingValues<Settings>, bankFrames: number): [from: number, to: number];
  /**
   * For delay lines that hold only an echo: how many frames back it can read in each, so that a snapshot holds no more.
   * A parameter that a send moves is NaN here, and NaN stands for the whole line.
   */
  lookBack?(values: Record<Operands | Port | "side" | "sides", number> & SettingValues<Settings>): LookBacks;
  /** Whether it does nothing with these values, so that a packer can leave it out. */
  isIdle?(values: Record<Operands, number>): boolean;
  /**
   * Whether it will give only 0 until a note clears the voice, which may then sleep.
   * It keeps to the subset of ticks. A parameter that a send moves is NaN here.
   */
  isSpent?(frame: Frame<Record<Operands | Port, unknown>, Settings, State>): boolean;
  /** With `isSpent`: about how long it lasts after its note has ended. */
  tailSeconds?(values: Record<Operands, number>): number;
  /** The body of an instrument that shows the unit at work. */
  readonly example: string;
  /** Runs once a frame. It keeps to the subset that docs/contributing.md describes. */
  tick(frame: Frame<Record<Input | Operands | Port, unknown>, Settings, State>): NoInfer<Result>;
}

type AnyUse = Use<Readonly<Record<string, unknown>>>;

/** A record with its types erased and its optional parts filled in. */
export interface Unit {
  readonly name: string;
  readonly doc: string;
  readonly shape: Shape;
  readonly monoOnly: boolean;
  readonly operands: Readonly<Record<string, Operand>>;
  readonly ports: Readonly<Record<string, string>>;
  /** Operands, then the other ports, then added operands. A name's index is its port number. */
  readonly portNames: readonly string[];
  readonly settings: Readonly<Record<string, Setting>>;
  readonly impliedFlag?: string;
  state(use: AnyUse, isModulated: (port: string) => boolean): Fields;
  traits(use: AnyUse, storedOperands: Readonly<Record<string, number>>): readonly DeclaredTrait[];
  conflict(use: AnyUse): string | undefined;
  reach?(values: object, bankFrames: number): [from: number, to: number];
  lookBack?(values: object): LookBacks;
  isIdle?(values: object): boolean;
  tailSeconds?(values: object): number;
  readonly example: string;
  /** What the compilers read. */
  readonly body: UnitBody;
  /** The same as a function, for the interpreter. */
  tick(frame: object): unknown;
}

/**
 * Marks an operand or a setting that its unit gained after it was released. Its default must give the old sound from the
 * old state. Bytecode stores it only where it differs from that default, so older programs keep their bytes.
 */
export function added<Argument extends Operand<never> | Setting>(argument: Argument): Argument {
  return { ...argument, isAdded: true };
}

export function defineUnit<
  Input extends string,
  Result,
  Operands extends string = never,
  Port extends string = never,
  Settings extends Record<string, Setting> = Record<never, never>,
  State extends Fields = Record<never, never>,
>(record: UnitRecord<Input, Result, Operands, Port, Settings, State>): Unit {
  const { operands = {}, ports = {}, state = {}, traits = [] } = record;
  const operandNames = (areAdded: boolean): string[] =>
    Object.entries<Operand<never>>(operands).flatMap(([name, { isAdded = false }]) =>
      isAdded === areAdded ? name : [],
    );
  return {
    monoOnly: false,
    settings: {},
    conflict: () => undefined,
    body: lifted.bodies[record.name],
    ...record,
    operands,
    ports,
    portNames: [...operandNames(false), ...Object.keys(ports), ...operandNames(true)],
    state: typeof state === "function" ? state : () => state,
    traits: typeof traits === "function" ? traits : () => traits,
  } as unknown as Unit;
}
