// From a definition to a `Unit`, which every engine and tool then treats as it does a built-in one.

import type { RankOf } from "../../kernel/script.ts";
import { toFunction } from "../../kernel/script.ts";
import type { Unit } from "../../units/kit/define.ts";
import { defineUnit } from "../../units/kit/define.ts";
import type { Field, Fields } from "../../units/kit/fields.ts";
import { array, double, int, kept } from "../../units/kit/fields.ts";
import { footprintOf } from "../../units/kit/footprint.ts";
import type { Operand } from "../../units/kit/operands.ts";
import { count, ranged, wide } from "../../units/kit/operands.ts";
import { CURVE } from "../../units/kit/routines.ts";
import { DIMENSIONS } from "../../units/kit/scales.ts";
import type { Setting } from "../../units/kit/settings.ts";
import { whole } from "../../units/kit/settings.ts";
import { eachSide } from "../../units/kit/shapes.ts";
import { InputError } from "../errors.ts";
import { pastLimit } from "../program/limits.ts";
import { toName } from "../program/names.ts";
import { checkBody } from "./check-body.ts";
import { declarationsFault } from "./check-declarations.ts";
import type { Body, OperandDefinition, SettingDefinition, StateDefinition, UnitDefinition } from "./definition.ts";
import { variablesOf } from "./definition.ts";
import { DRAWS, inputKey, lowerBody } from "./lower.ts";
import { decodeBody } from "./stack-code.ts";

export interface OwnUnit extends Unit {
  readonly definition: UnitDefinition;
  readonly tree: Body;
  /** The most steps that one call can take. */
  readonly work: number;
}

export function isDefined(unit: Unit): unit is OwnUnit {
  return "definition" in unit;
}

function operandOf({ min, max, initial, curve, dimension }: OperandDefinition): Operand {
  if (curve === CURVE.whole) return count(min, max, initial, "");
  return wide(ranged({ min, max, curve, initial, dimension: DIMENSIONS[dimension - 1], isBareReal: true }, ""));
}

function settingOf({ min, max, initial, isExact, choices }: SettingDefinition): Setting {
  const named = choices.length ? Object.fromEntries(choices.map((choice, value) => [choice, value])) : undefined;
  return whole({
    min,
    max,
    default: initial,
    isExact,
    choices: named,
    flag: !named && !isExact && min === 0 && max === 1 && !initial,
    doc: "",
  });
}

function fieldOf({ length, isKept }: StateDefinition): Field {
  return { ...(length ? array(double, length) : double), kept: isKept };
}

function byName<Part extends { name: string }, Result>(
  parts: readonly Part[],
  make: (part: Part) => Result,
): Record<string, Result> {
  return Object.fromEntries(parts.map((part) => [part.name, make(part)]));
}

/** The tree must have passed `checkBody`, which gave its `work`. */
export function ownUnitOf(definition: UnitDefinition, tree: Body, work: number): OwnUnit {
  const { name, inputs, outputs } = definition;
  const { tick, drawsRandom } = lowerBody(definition, tree);
  const state: Fields = { ...byName(definition.state, fieldOf), ...(drawsRandom && { [DRAWS]: kept(array(int, 1)) }) };
  const rankOf: RankOf = ([owner, field]) => {
    if (!owner || (!field && ["state", "voice", "machine"].includes(owner))) return undefined;
    return owner === "state" ? state[field].lengths.length : Number(field === "bank");
  };
  let run: Unit["tick"] | undefined;
  const unit = defineUnit({
    name,
    doc: "",
    example: "",
    shape: eachSide(inputs.map(inputKey), inputs.length, outputs.length),
    operands: byName(definition.operands, operandOf),
    settings: byName(definition.settings, settingOf),
    state,
    traits: () => (followsNotes ? ["follows-notes"] : []),
    tick(frame) {
      run ??= toFunction(tick, rankOf, outputs.length);
      return run(frame);
    },
  });
  const own = { ...unit, body: { tick }, definition, tree, work };
  const { reads } = footprintOf(own, state);
  const followsNotes = ["note", "gate", "velocity", "strikes"].some((field) => reads.has(`voice.${field}`));
  return own;
}

/** Throws an `InputError` unless the definition keeps every rule. */
export function verifyDefinition(definition: UnitDefinition): OwnUnit {
  const refuse = (cause: string): never => {
    throw new InputError(cause);
  };
  try {
    const fault = declarationsFault(definition) ?? pastLimit("unitWork", definition.code.opcodes.length / 2);
    const tree = fault ? refuse(fault) : decodeBody(definition.code, variablesOf(definition));
    return ownUnitOf(definition, tree, checkBody(definition, tree, refuse));
  } catch (error) {
    throw error instanceof InputError
      ? new InputError(`the unit \`${toName(definition.name).slice(0, 40)}\`: ${error.message}`)
      : error;
  }
}
