// One unit with its arguments: the form in which tools build and read the two streams.
import type { Trait, Unit } from "../../units/kit/define.ts";
import { isTraced, TRACED_TRAITS } from "../../units/kit/define.ts";
import type { Footprint } from "../../units/kit/footprint.ts";
import { footprintOf } from "../../units/kit/footprint.ts";
import { fullOf, tickValue } from "../../units/kit/operands.ts";
import type { Wiring } from "../../units/kit/shapes.ts";

export interface Target {
  /** Absent when each voice modulates itself. */
  readonly instrument?: number;
  /** Counted from 1 within `instrument`; 0 is all of its voices. */
  readonly voice: number;
  readonly unit: number;
  readonly port: number;
}

export type SettingValue = number | readonly number[] | Target;

export interface Instruction {
  readonly unit: Unit;
  /** 1 for mono, 2 for stereo. */
  readonly sides: number;
  /** As they are stored. */
  readonly operands: Readonly<Record<string, number>>;
  readonly settings: Readonly<Record<string, SettingValue>>;
}

/** The instructions of each instrument. */
export type Code = readonly (readonly Instruction[])[];

export function isTarget(value: SettingValue): value is Target {
  return typeof value === "object" && "port" in value;
}

export function targetsOf({ settings }: Instruction): Target[] {
  return Object.values(settings).filter(isTarget);
}

/**
 * Where the ports end that a send to `port` can reach. The right side of a stereo send stops short of a unit's added
 * operands, since it was dropped there before the unit had them.
 */
export function endOfPorts({ portNames, operands }: Unit, port: number): number {
  const firstAdded = portNames.findIndex((name) => operands[name]?.isAdded);
  return port < firstAdded ? firstAdded : portNames.length;
}

/** What a unit's record is told about one use of it. */
export function useOf({ settings, sides }: Pick<Instruction, "settings" | "sides">): { readonly sides: number } {
  // Several times as fast as a spread, and every load asks this of every unit.
  return Object.assign({ sides }, settings);
}

export function wiringOf({ unit, sides, settings }: Instruction): Wiring {
  return unit.shape.wire(sides, settings);
}

const footprints = new WeakMap<Unit, Footprint>();

export function hasTrait(instruction: Instruction, trait: Trait): boolean {
  const { unit, operands } = instruction;
  if (!isTraced(trait)) return unit.traits(useOf(instruction), operands).includes(trait);
  const footprint =
    footprints.get(unit) ??
    footprintOf(
      unit,
      unit.state(useOf(instruction), () => true),
    );
  footprints.set(unit, footprint);
  const [access, label] = TRACED_TRAITS[trait];
  return footprint[access].has(label);
}

export function anyHasTrait(code: Code, trait: Trait): boolean {
  return code.some((instructions) => instructions.some((instruction) => hasTrait(instruction, trait)));
}

export function isEffect(instructions: readonly Instruction[]): boolean {
  return anyHasTrait([instructions], "reads-bus");
}

/** A port's parameter before anything is sent to it: the stored operand as a share of full, or else 0. */
export function baseOf({ unit, operands }: Instruction, port: string): number {
  return port in unit.operands ? operands[port] / fullOf(unit.operands[port]) : 0;
}

/** What `tick` gets for each operand while nothing is sent to it. */
export function operandValues(instruction: Instruction): Record<string, number> {
  const entries = Object.entries(instruction.unit.operands);
  return Object.fromEntries(entries.map(([name, operand]) => [name, tickValue(operand, baseOf(instruction, name))]));
}

/** A unit with every argument at its default. Targets and controls have none, so the caller adds them. */
export function defaultInstruction(unit: Unit, sides: number): Instruction {
  const operands: Record<string, number> = {};
  const settings: Record<string, SettingValue> = {};
  for (const name in unit.operands) operands[name] = unit.operands[name].default;
  for (const [name, setting] of Object.entries(unit.settings)) {
    if ("default" in setting) settings[name] = setting.default;
  }
  return { unit, sides, operands, settings };
}

/** A number for each side of each unit of a program. */
export function siteOf(instrument: number, position: number, side: number): number {
  return (instrument << 9) | (position << 1) | side;
}

export function mnemonicOf({ unit, sides }: Pick<Instruction, "unit" | "sides">): string {
  return sides === 2 ? `${unit.name}.s` : unit.name;
}

/** Puts units at the head of each instrument. Their targets, like all the others, count positions as they were. */
export function prependToInstruments(code: Code, added: Code): Code {
  return code.map((instructions, sender) =>
    [...added[sender], ...instructions].map((instruction) => {
      const settings = Object.entries(instruction.settings).map(([name, value]) => [
        name,
        isTarget(value) ? { ...value, unit: value.unit + added[value.instrument ?? sender].length } : value,
      ]);
      return { ...instruction, settings: Object.fromEntries(settings) };
    }),
  );
}

/** As `tick` gets them: the items of a list that has a divisor are divided by it. */
export function tickSettings({ unit, settings }: Instruction): Instruction["settings"] {
  const entries = Object.entries(settings).map(([name, value]) => {
    const setting = unit.settings[name];
    if (setting.kind !== "list") return [name, value];
    const { item, at = item } = setting;
    return [name, (value as number[]).map((stored, index) => stored / ((index % 2 ? item : at).divisor ?? 1))];
  });
  return Object.fromEntries(entries);
}
