// Settings are the arguments that a send cannot move: switches, counts, lists and send targets.
import type { Cells } from "./fields.ts";
import type { Scale } from "./scales.ts";

/** The whole numbers that a setting, or an item of a list, may be. */
export interface WholeRange {
  readonly min: number;
  readonly max: number;
  readonly choices?: Readonly<Record<string, number>>;
  readonly scales?: readonly Scale[];
  /** For a value that need not be whole: it is stored times this, and `tick` gets it divided again. */
  readonly divisor?: number;
  /** For a number setting that need not be whole, and is stored exactly. */
  readonly isExact?: boolean;
}

interface SettingBase {
  readonly doc: string;
  /** See `added`. */
  readonly isAdded?: boolean;
}

export interface NumberSetting extends WholeRange, SettingBase {
  readonly kind: "number";
  readonly default: number;
  /** Its bare name sets it to 1. */
  readonly flag?: boolean;
}

export interface ListSetting extends SettingBase {
  readonly kind: "list";
  readonly item: WholeRange;
  /** For a list of points, `AT:ITEM`, stored flat with `at` ascending. The lengths count points. */
  readonly at?: WholeRange;
  readonly choices?: Readonly<Record<string, readonly number[]>>;
  /** For a list of times: the operand that shortens them all, through which they can follow the tempo. */
  readonly scaledBy?: string;
  readonly minLength: number;
  readonly maxLength: number;
  readonly default: readonly number[];
}

export interface TargetSetting extends SettingBase {
  readonly kind: "target";
}

/** The number of one of the program's controls. */
export interface ControlSetting extends SettingBase {
  readonly kind: "control";
}

export type Setting = NumberSetting | ListSetting | TargetSetting | ControlSetting;

/** For each receiving voice, the target's ports from the named one on. */
export type Receivers = Cells<Cells>;

export type SettingValues<Settings> = {
  readonly [Name in keyof Settings]: Settings[Name] extends ListSetting
    ? readonly number[]
    : Settings[Name] extends TargetSetting
      ? Receivers
      : number;
};

export function whole(setting: Omit<NumberSetting, "kind">): NumberSetting {
  return { kind: "number", ...setting };
}

export function flag(doc: string): NumberSetting {
  return whole({ min: 0, max: 1, default: 0, flag: true, doc });
}

export function sign(doc: string): NumberSetting {
  return { ...flag(doc), min: -1 };
}

/** One of some names, numbered from 0; the first is the default. */
export function choice(choices: Readonly<Record<string, number>>, doc: string): NumberSetting {
  return whole({ min: 0, max: Object.keys(choices).length - 1, default: 0, choices, doc });
}

export function list(setting: Omit<ListSetting, "kind">): ListSetting {
  return { kind: "list", ...setting };
}

export function portTarget(doc: string): TargetSetting {
  return { kind: "target", doc };
}

export function controlName(doc: string): ControlSetting {
  return { kind: "control", doc };
}
