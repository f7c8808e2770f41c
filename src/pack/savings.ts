// What a player would save without each unit or feature that it uses only once or twice, found by writing it again.

import { deflate } from "./compress/deflate.ts";
import type { Found } from "./compress/search.ts";
import { assemblePlayer, printCode, withData } from "./js/player.ts";
import { translate } from "./js/units/translation.ts";
import { Choices } from "./plan/choices.ts";
import type { PackJob } from "./plan/job.ts";
import { type Patch, type PlannedUnit, unitsOf } from "./plan/patch.ts";

export interface Saving {
  readonly name: string;
  readonly uses: number;
  readonly bytes: number;
}

const RARE = 2;

interface Feature {
  readonly name: string;
  isUsedBy(unit: PlannedUnit): boolean;
  /** What a use becomes without it; nothing, if it goes. */
  without(unit: PlannedUnit): PlannedUnit["instruction"] | undefined;
}

function featuresOf({ instruction: { unit, settings, sides }, link }: PlannedUnit): Feature[] {
  const isKind = (other: PlannedUnit): boolean => other.instruction.unit === unit;
  const features: Feature[] = [{ name: unit.name, isUsedBy: isKind, without: () => undefined }];
  if (sides === 2) {
    features.push({
      name: `${unit.name} in stereo`,
      isUsedBy: (other) => isKind(other) && other.instruction.sides === 2,
      without: ({ instruction }) => ({ ...instruction, sides: 1 }),
    });
  }
  for (const [name, setting] of Object.entries(unit.settings)) {
    if (setting.kind !== "number" || settings[name] === setting.default) continue;
    const choice = Object.keys(setting.choices ?? {}).find((key) => setting.choices?.[key] === settings[name]);
    features.push({
      name: `${unit.name} ${name}${choice ? `=${choice}` : ""}`,
      isUsedBy: (other) =>
        isKind(other) &&
        (choice
          ? other.instruction.settings[name] === settings[name]
          : other.instruction.settings[name] !== setting.default),
      without: ({ instruction }) => ({
        ...instruction,
        settings: { ...instruction.settings, [name]: setting.default },
      }),
    });
  }
  const portOf = (other?: PlannedUnit["link"]): string | undefined =>
    other && `${other.receiver.instruction.unit.name}.${other.receiver.instruction.unit.portNames[other.port]}`;
  if (link) {
    features.push({
      name: `sends to ${portOf(link)}`,
      isUsedBy: (other) => portOf(other.link) === portOf(link),
      without: () => undefined,
    });
  }
  return features;
}

function drop(feature: Feature, patches: readonly Patch[]): void {
  const gone = new Set<PlannedUnit>();
  for (const unit of patches.flatMap(unitsOf).filter(feature.isUsedBy)) {
    const instruction = feature.without(unit);
    if (instruction) unit.instruction = instruction;
    else gone.add(unit);
  }
  const isGone = (unit: PlannedUnit, depth = 0): boolean =>
    gone.has(unit) || (depth < 0xff && Boolean(unit.link && isGone(unit.link.receiver, depth + 1)));
  for (const instrument of patches.flatMap(({ instruments }) => instruments)) {
    instrument.units = instrument.units.filter((unit) => !isGone(unit));
  }
}

/** Both sides of each comparison have the same choices of structure and no polish, so that the difference is fair. */
export async function savingsOf({ assembled: { translation }, choices: { chosen } }: Found): Promise<Saving[]> {
  const structure = new Map(
    [...chosen].filter(([key, choice]) => typeof choice === "number" && !key.startsWith("swap")),
  );
  const bytesOf = async (edit?: PackJob["edit"]): Promise<number> => {
    const choices = new Choices(structure);
    const assembled = assemblePlayer(translate({ ...translation.globals.plan.job, edit }, choices), choices);
    return (await deflate(withData(printCode(assembled, choices), assembled, {}), 3)).length;
  };
  const units = translation.globals.plan.patches.flatMap(unitsOf);
  const whole = await bytesOf();
  const savings: Saving[] = [];
  for (const feature of new Map(units.flatMap(featuresOf).map((each) => [each.name, each])).values()) {
    const uses = units.filter(feature.isUsedBy).length;
    if (uses <= RARE) {
      savings.push({ name: feature.name, uses, bytes: whole - (await bytesOf((patches) => drop(feature, patches))) });
    }
  }
  return savings.filter(({ bytes }) => bytes > 0).sort((a, b) => b.bytes - a.bytes);
}
