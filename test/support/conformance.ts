// What the conformance suite must cover, by the units' records, and faults for it to catch.
import { readFileSync } from "node:fs";
import { assemble, createPlayer, readBytecode } from "../../src/index.ts";
import { pair } from "../../src/kernel/intrinsics.ts";
import { readCases } from "../../src/node/conformance/cases.ts";
import { combine } from "../../src/units/kit/shapes.ts";
import { units } from "../../src/units/registry.ts";
import { mnemonicOf, targetsOf } from "../../src/vm/program/instruction.ts";
import { verify } from "../../src/vm/program/verify.ts";
import { SUITE } from "../../tools/conformance/files.ts";

/** The values that each need a case: all of a flag's or a choice's. Of another setting, any one will do. */
function valuesOf({ kind, flag, choices, min, max }) {
  if (kind !== "number") return undefined;
  return flag ? Array.from({ length: max - min + 1 }, (_, index) => min + index) : choices && Object.values(choices);
}

function settingFeature(unit, name, value) {
  return `${unit.name} setting ${name}${valuesOf(unit.settings[name]) ? `=${value}` : ""}`;
}

export function featuresOf(unit) {
  return [
    ...(unit.monoOnly ? [1] : [1, 2]).map((sides) => mnemonicOf({ unit, sides })),
    ...unit.portNames.map((port) => `${unit.name} port ${port}`),
    ...Object.entries(unit.settings).flatMap(([name, setting]) =>
      (valuesOf(setting) ?? [undefined]).map((value) => settingFeature(unit, name, value)),
    ),
  ];
}

/** Each place where a unit's own cases, `units/NAME` and `units/NAME-…`, use a feature of it. */
export function usesIn(cases = readCases(SUITE)) {
  return cases.flatMap((each) => {
    const unit = units.find(({ name }) => each.name.split("-")[0] === `units/${name}`);
    if (!unit) return [];
    const program = readBytecode(readFileSync(`${each.stem}.ibc`));
    const code = verify(program).code;
    return code.flatMap((instructions, sender) =>
      instructions.flatMap((instruction) => {
        const sends = targetsOf(instruction)
          .filter((target) => code[target.instrument ?? sender][target.unit].unit === unit)
          .map(({ port }) => ({ feature: `${unit.name} port ${unit.portNames[port]}`, kind: "port" }));
        const own = Object.entries(instruction.unit === unit ? instruction.settings : {}).map(([setting, value]) => ({
          feature: settingFeature(unit, setting, value),
          kind: "setting",
          setting,
        }));
        const form = instruction.unit === unit ? [{ feature: mnemonicOf(instruction), kind: "form" }] : [];
        return [...form, ...sends, ...own].map((use) => ({ ...use, each, program, code, instruction }));
      }),
    );
  });
}

export function uncovered(uses, records = units) {
  const covered = new Set(uses.map(({ feature }) => feature));
  return records.flatMap(featuresOf).filter((feature) => !covered.has(feature));
}

/** Half a percent, or 0.04 dB. */
const SLIP = 0.005;

function off(value) {
  return value * (1 + SLIP);
}

function tickOff(unit, name, change = off) {
  const { tick } = unit;
  return { tick: (frame) => tick(Object.create(frame, { [name]: { value: change(frame[name]) } })) };
}

/** For the units that give no result and take no input, or do nothing with it. */
const OTHER_FAULTS = {
  arpeggio: (unit) => tickOff(unit, "velocity"),
  glide: (unit) => tickOff(unit, "time"),
  follow: (unit) => tickOff(unit, "points", (points) => points.map(off)),
  automate: (unit) => tickOff(unit, "points", (points) => points.map(off)),
  steer: (unit) => tickOff(unit, "points", (points) => points.map(off)),
  pop: () => ({ shape: combine, tick: ({ top, below }) => below + SLIP * top }),
};

function faultOf(unit) {
  if (OTHER_FAULTS[unit.name]) return OTHER_FAULTS[unit.name](unit);
  if (!unit.shape.wire(1, {}).calls[0].writes.length) return tickOff(unit, "input");
  const { tick } = unit;
  return {
    tick(frame) {
      const result = tick(frame);
      return typeof result === "number" ? off(result) : pair(off(result.first), off(result.second));
    },
  };
}

const OTHER_BANK = assemble(
  ".bank \n .bpm 9000 \n .instrument a \n noise \n out \n .end \n .rows 1 \n .end \n .instrument b \n sampler \n out \n .end",
).program;

/** While `action` runs, the interpreter has a small fault in one unit: in both of its forms, or in the one with `sides`. */
export function withFault(unit, action, sides) {
  const { tick, shape } = unit;
  const fault = { shape, ...faultOf(unit) };
  const isHit = (count) => !sides || count === sides;
  Object.assign(unit, {
    tick: (frame) => (isHit(frame.sides) ? fault.tick(frame) : tick(frame)),
    shape: { ...fault.shape, wire: (count, settings) => (isHit(count) ? fault.shape : shape).wire(count, settings) },
  });
  try {
    return action();
  } finally {
    Object.assign(unit, { tick, shape });
    // The library remembers its last bank, which may have been played with the fault.
    createPlayer(OTHER_BANK, { engine: "interpreter" });
  }
}
