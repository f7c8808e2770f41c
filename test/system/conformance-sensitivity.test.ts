// Using a feature is not enough: its case must sound different when the feature goes wrong.
import { expect, test } from "vitest";
import { compareAudio, compareSyncs } from "../../src/node/conformance/compare.ts";
import { units } from "../../src/units/registry.ts";
import { InputError } from "../../src/vm/errors.ts";
import { wiringOf } from "../../src/vm/program/instruction.ts";
import { encodeStreams } from "../../src/vm/program/streams.ts";
import { interpret } from "../../tools/conformance/files.ts";
import { featuresOf, usesIn, withFault } from "../support/conformance.ts";

const uses = usesIn();
const rightOutputs = new Map();

/** A send or a curve that adds nothing. */
function silenced(instruction) {
  const { settings } = instruction;
  return {
    ...instruction,
    ...(settings.points ? { settings: { ...settings, points: [0, 0] } } : { operands: { amount: 64 } }),
  };
}

function otherValue({ kind, min, item }, value) {
  if (kind === "control") return value ^ 1;
  if (kind === "target") return { ...value, port: value.port ^ 1 };
  if (kind === "number") return value > min ? value - 1 : value + 1;
  const step = Math.ceil((item.divisor ?? 1) / 10);
  return [...value.slice(0, -1), value.at(-1) + (value.at(-1) + step > item.max ? -step : step)];
}

/** Nothing, if the edited program does not verify. */
function playEdited({ program, code, instruction }, edited) {
  const streams = encodeStreams(code.map((list) => list.map((each) => (each === instruction ? edited : each))));
  try {
    return interpret({ ...program, ...streams });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
}

function isNoticed(use) {
  const { kind, setting, each, program, instruction } = use;
  const right = rightOutputs.get(each) ?? interpret(program);
  rightOutputs.set(each, right);
  // By twice the tolerance, so that no implementation that is otherwise within it can hide the fault.
  const differs = (wrong) =>
    wrong &&
    (compareAudio(wrong.audio, right.audio, 2 * each.tolerance) ??
      compareSyncs(wrong.syncs, right.syncs, 2 * each.tolerance));
  if (kind === "form") return differs(withFault(instruction.unit, () => interpret(program), instruction.sides));
  if (kind === "port") return differs(playEdited(use, silenced(instruction)));
  const { unit, settings } = instruction;
  const edited = {
    ...instruction,
    settings: { ...settings, [setting]: otherValue(unit.settings[setting], settings[setting]) },
  };
  return wiringOf(edited).growth !== wiringOf(instruction).growth || differs(playEdited(use, edited));
}

test.each(units.map((unit) => [unit.name, unit]))("each form, port and setting of %s is heard", (_, unit) => {
  const isHeard = (feature) => uses.some((use) => use.feature === feature && isNoticed(use));
  expect(featuresOf(unit).filter((feature) => !isHeard(feature))).toEqual([]);
});
