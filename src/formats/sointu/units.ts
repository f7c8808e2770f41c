// From one of Sointu's units to ours. Most carry over by name; those here keep a setting in another form.
import type { Unit } from "../../units/kit/define.ts";
import { units } from "../../units/registry.ts";
import { defaultInstruction, type Instruction, type SettingValue, useOf } from "../../vm/program/instruction.ts";
import { framesInBeats } from "../../vm/program/program.ts";
import { suggest } from "../../vm/suggest.ts";
import type { Warn } from "../patch.ts";
import type { Entry } from "./entry.ts";
import type { SointuNode } from "./patch.ts";

interface Source {
  readonly entry: Entry;
  readonly unit: Unit;
  readonly sides: number;
  readonly bpm: number;
  parameter(name: string): number;
}

interface Adaptation {
  readonly settings: Record<string, SettingValue>;
  /** Operands that this use does not have, and that so keep their defaults. */
  readonly unused?: readonly string[];
}

/** Sointu's 32 units come first in the registry. */
const SOINTU_UNITS = new Map(units.slice(0, 32).map((unit) => [unit.name, unit]));
const GATE = 3;
const SAMPLE = 4;
const TRACKS_TEMPO = 2;
const STEPS_PER_BEAT = 48;

/** Those that Sointu has or had, and our units have in another form or not at all. */
const OTHER_PARAMETERS =
  "stereo sendpop voice port unit negbandpass neghighpass samplestart start loopstart looplength";
/** The settings that the adapters fill from other parameters. */
const OWN_SETTINGS = ["gates", "sample", "times", "pop"];
/** Of all units together, since Sointu's editor leaves the old parameters in a unit whose type is changed. */
const KNOWN_PARAMETERS = new Set([
  ...OTHER_PARAMETERS.split(" "),
  ...[...SOINTU_UNITS.values()].flatMap(({ operands, ports, settings }) => [
    ...Object.keys(ports),
    ...Object.entries({ ...operands, ...settings }).flatMap(([name, { isAdded }]) =>
      isAdded || OWN_SETTINGS.includes(name) ? [] : name,
    ),
  ]),
]);

/** Each returns nothing for a unit that Sointu drops. */
const ADAPTERS: Record<string, (source: Source) => Adaptation | undefined> = {
  send: ({ parameter }) => ({ settings: { pop: Number(parameter("sendpop") === 1) } }),

  filter({ parameter }) {
    const signOf = (name: string): number => {
      const sign = parameter(name) - parameter(`neg${name}`);
      return Math.abs(sign) === 1 ? sign : 0;
    };
    const lowpass = Number(parameter("lowpass") === 1);
    return { settings: { lowpass, bandpass: signOf("bandpass"), highpass: signOf("highpass") } };
  },

  oscillator({ parameter }): Adaptation {
    const lfo = Number(parameter("lfo") === 1);
    if (parameter("type") === GATE) {
      const gates = (parameter("color") & 0xff) | ((parameter("shape") & 0xff) << 8);
      return { settings: { lfo, gates }, unused: ["color", "shape"] };
    }
    if (parameter("type") !== SAMPLE) return { settings: { lfo } };
    const sample = [
      (parameter("samplestart") || parameter("start")) & 0x7fffffff,
      parameter("loopstart") & 0xffff,
      parameter("looplength") & 0xffff,
    ];
    return { settings: { lfo, sample }, unused: ["color"] };
  },

  delay({ entry, parameter, sides, bpm }) {
    const tracking = parameter("notetracking");
    const framesOf = (time: number): number =>
      tracking === TRACKS_TEMPO ? Math.min(0xffff, framesInBeats(time / STEPS_PER_BEAT, bpm)) : time;
    const times = entry.member("varargs").items.map(({ integer }) => framesOf(integer) & 0xffff);
    const count = Math.floor(times.length / sides);
    // Sointu lists the right side first.
    const leftFirst = sides === 2 ? [...times.slice(count, 2 * count), ...times.slice(0, count)] : times;
    return count ? { settings: { times: leftFirst, notetracking: tracking & 1 } } : undefined;
  },
};

/** A send comes back without its target. */
export function convertUnit(entry: Entry, bpm: number): Instruction | undefined {
  const type = entry.member("type");
  const unit = SOINTU_UNITS.get(type.text.toLowerCase());
  if (!unit) {
    const hint = suggest(type.text, [...SOINTU_UNITS.keys()]);
    return type.fail(`there is no unit called \`${type.text}\`${hint ? `; ${hint}` : ""}`);
  }
  const parameters = entry.member("parameters");
  const parameter = (name: string): number => parameters.member(name).integer;
  const sides = unit.monoOnly ? 1 : 1 + parameters.member("stereo").within(0, 1);
  const adaptation = Object.hasOwn(ADAPTERS, unit.name)
    ? ADAPTERS[unit.name]({ entry, unit, sides, bpm, parameter })
    : { settings: {} };
  if (!adaptation) return undefined;

  const defaults = defaultInstruction(unit, sides);
  const operands = { ...defaults.operands };
  for (const [name, operand] of Object.entries(unit.operands)) {
    if (!operand.isAdded && !adaptation.unused?.includes(name)) operands[name] = parameter(name) & 0xff;
  }
  const settings = { ...defaults.settings };
  for (const [name, setting] of Object.entries(unit.settings)) {
    // `gates` is ours alone, and matters only where the adapter sets it.
    const carriesOver = setting.kind === "number" && name !== "gates" && !(name in adaptation.settings);
    if (carriesOver && !setting.isAdded) settings[name] = parameters.member(name).within(setting.min, setting.max);
  }
  const instruction = { unit, sides, operands, settings: { ...settings, ...adaptation.settings } };
  const conflict = unit.conflict(useOf(instruction));
  return conflict ? entry.fail(conflict) : instruction;
}

/** Forks of Sointu add parameters, without which a song sounds otherwise. Each is named once, at its first use. */
export function warnOfUnknownParameters(nodes: readonly SointuNode[], warn: Warn): void {
  const named = new Set<string>();
  for (const { entry, instruction } of nodes) {
    if (!instruction) continue;
    const parameters = entry.member("parameters");
    for (const name of parameters.names.filter((each) => !KNOWN_PARAMETERS.has(each))) {
      const cause = `Sointu's ${instruction.unit.name} has no parameter \`${name.slice(0, 40)}\``;
      if (!named.has(cause)) warn(parameters.member(name), `${cause}, so it is ignored; the file may be from a fork`);
      named.add(cause);
    }
  }
}
