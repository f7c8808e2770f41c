// What a player would save without each unit or feature that it uses only once or twice, found by writing it again.

import type { Instruction } from "../vm/program/instruction.ts";
import { deflate } from "./compress/deflate.ts";
import { assemblePlayer, printCode, withData } from "./js/player.ts";
import type { Found } from "./js/search.ts";
import { translate } from "./js/unit-function.ts";
import { Choices } from "./plan/choices.ts";
import type { PackJob } from "./plan/job.ts";
import { type Patch, type PlannedUnit, unitsOf } from "./plan/patch.ts";
import { layOutPlayer } from "./x86/player/layout.ts";
import { writeCode } from "./x86/player/player.ts";
import type { FoundPlayer } from "./x86/search.ts";
import { translateForX86 } from "./x86/unit-routine.ts";

export interface Saving {
  readonly name: string;
  readonly uses: number;
  readonly bytes: number;
}

const RARE = 2;

/** The features that a use has, by name, each with what the use becomes without it: nothing, if it goes. */
function featuresOf({ instruction, link }: PlannedUnit): Map<string, Instruction | undefined> {
  const { unit, settings, sides } = instruction;
  const features = new Map<string, Instruction | undefined>([[unit.name, undefined]]);
  if (sides === 2) features.set(`${unit.name} in stereo`, { ...instruction, sides: 1 });
  for (const [name, setting] of Object.entries(unit.settings)) {
    if (setting.kind !== "number" || settings[name] === setting.default) continue;
    const choice = Object.keys(setting.choices ?? {}).find((key) => setting.choices?.[key] === settings[name]);
    const without = { ...instruction, settings: { ...settings, [name]: setting.default } };
    features.set(`${unit.name} ${name}${choice ? `=${choice}` : ""}`, without);
  }
  const receiver = link?.receiver.instruction.unit;
  if (receiver) features.set(`sends to ${receiver.name}.${receiver.portNames[link.port]}`, undefined);
  return features;
}

/** Sends to a unit that goes are removed too. */
function drop(feature: string, patches: readonly Patch[]): void {
  const units = patches.flatMap(unitsOf);
  const gone = new Set<PlannedUnit>();
  for (const unit of units.filter((each) => featuresOf(each).has(feature))) {
    const instruction = featuresOf(unit).get(feature);
    if (instruction) unit.instruction = instruction;
    else gone.add(unit);
  }
  for (const receiver of gone) for (const unit of units) if (unit.link?.receiver === receiver) gone.add(unit);
  for (const instrument of patches.flatMap(({ instruments }) => instruments)) {
    instrument.units = instrument.units.filter((unit) => !gone.has(unit));
  }
}

/** `bytesOf` writes the player again, with its patches edited. */
async function savingsBy(
  patches: readonly Patch[],
  bytesOf: (edit?: PackJob["edit"]) => Promise<number>,
): Promise<Saving[]> {
  const features = patches.flatMap(unitsOf).flatMap((unit) => [...featuresOf(unit).keys()]);
  const whole = await bytesOf();
  const savings: Saving[] = [];
  for (const name of new Set(features)) {
    const uses = features.filter((other) => other === name).length;
    if (uses <= RARE) savings.push({ name, uses, bytes: whole - (await bytesOf((edited) => drop(name, edited))) });
  }
  return savings.filter(({ bytes }) => bytes > 0).sort((a, b) => b.bytes - a.bytes);
}

/** Each comparison keeps the search's choices of structure but not its orders and swaps, which suit only one text. */
function structureOf({ chosen }: Choices): Choices {
  return new Choices(
    new Map([...chosen].filter(([key, choice]) => typeof choice === "number" && !key.startsWith("swap"))),
  );
}

export function savingsOf({ assembled: { translation }, choices: found }: Found): Promise<Saving[]> {
  const { job, patches } = translation.globals.plan;
  return savingsBy(patches, async (edit) => {
    const choices = structureOf(found);
    const assembled = assemblePlayer(translate({ ...job, edit }, choices), choices);
    return (await deflate(withData(printCode(assembled, choices), assembled, false), 3)).length;
  });
}

export function x86Savings({ layout: { translation }, choices: found, cost }: FoundPlayer): Promise<Saving[]> {
  const { job, patches } = translation.globals.plan;
  return savingsBy(patches, async (edit) => {
    const choices = structureOf(found);
    const layout = layOutPlayer(translateForX86({ ...job, edit }, choices), choices);
    return Math.round(cost.bits(layout, writeCode(layout, choices)) / 8);
  });
}
