// The rules of what a unit declares. Each function says what is wrong, if anything is.

import { CURVE, FULL } from "../../units/kit/routines.ts";
import { DIMENSIONS } from "../../units/kit/scales.ts";
import { pastLimit } from "../program/limits.ts";
import { toName } from "../program/names.ts";
import type { Declarations, OperandDefinition, SettingDefinition, StateDefinition } from "./definition.ts";
import { variablesOf } from "./definition.ts";

const KEYWORDS = ["if", "else", "for", "kept"];
/** A unit's frame holds these beside its operands and settings. */
const FRAME_MEMBERS = ["state", "voice", "machine", "side", "sides", "site"];
const LARGEST_VALUE = 1e15;
const MOST_WHOLE_STEPS = 0xffff;

export function nameFault(name: string, isArgument = false): string | undefined {
  if (!name || toName(name) !== name) return `\`${name}\` is not a name`;
  // Records are looked up by these names, and every object has members such as `constructor`.
  const isReserved =
    KEYWORDS.includes(name.toLowerCase()) || (isArgument && FRAME_MEMBERS.includes(name)) || name in Object.prototype;
  return isReserved ? `\`${name}\` is a reserved word in a unit` : pastLimit("nameCharacters", name.length);
}

function rangeFault(
  { min, max, initial }: OperandDefinition | SettingDefinition,
  isWhole: boolean,
  mostSteps: number,
): string | undefined {
  if (![min, max, initial].every((value) => Math.abs(value) <= LARGEST_VALUE))
    return `its values must be within ±${LARGEST_VALUE.toExponential()}`;
  if (!(min < max)) return "`from` must be less than `to`";
  if (initial < min || initial > max) return "its default must lie from `from` to `to`";
  if (!isWhole) return undefined;
  if (![min, max, initial].every(Number.isInteger)) return "its values must be whole numbers";
  return max - min > mostSteps ? `it can take at most ${mostSteps} steps from \`from\` to \`to\`` : undefined;
}

export function operandFault(operand: OperandDefinition): string | undefined {
  const { min, max, curve, dimension } = operand;
  if (!Object.values(CURVE).includes(curve)) return `${curve} is not a curve`;
  if (dimension && [undefined, "note"].includes(DIMENSIONS[dimension - 1])) return `${dimension} is not a dimension`;
  if (curve === CURVE.exponential && !(min > 0 && max / min < LARGEST_VALUE))
    return "an exponential range must start above 0";
  if (curve === CURVE.whole && dimension) return "a whole operand has no unit of measure";
  return rangeFault(operand, curve === CURVE.whole, FULL);
}

export function settingFault(setting: SettingDefinition): string | undefined {
  const { min, max, isExact, choices } = setting;
  if (choices.length && (isExact || min !== 0 || max !== choices.length - 1))
    return "its choices must name each of its values, from 0";
  return (
    namesFault(choices, false) ??
    (choices.some((choice) => choice !== choice.toLowerCase()) ? "its choices must be in lower case" : undefined) ??
    rangeFault(setting, !isExact, MOST_WHOLE_STEPS)
  );
}

export function stateFault({ length }: StateDefinition): string | undefined {
  return Number.isInteger(length) && length >= 0 ? pastLimit("unitState", length) : "its length must be a whole number";
}

/** A use writes operands, settings and choices in either case, so they are kept in lower case. */
function namesFault(names: readonly string[], areArguments: boolean): string | undefined {
  const seen = new Set<string>();
  for (const name of names) {
    const fault = nameFault(name, areArguments) ?? (seen.has(name) ? `\`${name}\` is declared twice` : undefined);
    if (fault) return fault;
    if (areArguments && name !== name.toLowerCase()) return `\`${name}\` must be in lower case`;
    seen.add(name);
  }
  return undefined;
}

export function declarationsFault(declarations: Declarations): string | undefined {
  const { name, inputs, outputs, operands, settings, state } = declarations;
  const variables = variablesOf(declarations);
  const about = <Part extends { name: string }>(parts: readonly Part[], faultOf: (part: Part) => string | undefined) =>
    parts.map((part) => faultOf(part) && `\`${part.name}\`: ${faultOf(part)}`).find(Boolean);
  return (
    pastLimit("unitSignals", Math.max(inputs.length, outputs.length)) ??
    pastLimit("unitArguments", operands.length + settings.length) ??
    pastLimit("unitVariables", variables.length) ??
    (name && toName(name) === name.toLowerCase()
      ? pastLimit("nameCharacters", name.length)
      : "its name must be a name in lower case") ??
    namesFault(variables, false) ??
    namesFault(
      [...operands, ...settings].map((argument) => argument.name),
      true,
    ) ??
    about(operands, operandFault) ??
    about(settings, settingFault) ??
    about(state, stateFault) ??
    pastLimit(
      "unitState",
      state.reduce((sum, { length }) => sum + length, 0),
    )
  );
}
