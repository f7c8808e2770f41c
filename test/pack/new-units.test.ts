// Valid units that the packer has never seen, each of which breaks a shortcut that suits the built-in ones.
import { expect, test } from "vitest";
import { render } from "../../src/index.ts";
import { Choices } from "../../src/pack/plan/choices.ts";
import { jobFor } from "../../src/pack/plan/job.ts";
import { planFor } from "../../src/pack/plan/plan.ts";
import { playPacked, shareOff } from "../support/packed.ts";
import { plain, programOf } from "../support/random-program.ts";
import { unitsFrom } from "../support/random-unit.ts";
import { peak } from "../support/sound.ts";

const RECORDS = {
  "writes its voice's velocity": "tick({ input, voice }) { voice.velocity = 0.3; return input; }",
  "writes its voice's fader": "tick({ input, voice }) { voice.fader = 0.3; return input; }",
  "writes its voice's gate": "tick({ input, voice }) { voice.gate = 0.5; return input + voice.gate; }",
  "writes a bus": "tick({ input, machine }) { machine.buses[1] += 0.25; return input; }",
  "reseeds the noise": "tick({ input, machine }) { machine.noise = machine.frame * 1e6 + 0.5; return input; }",
  "counts notes": "tick: ({ input, voice }) => input * voice.strikes",
  "truncates a large number": "tick: ({ input, machine }) => input + Math.trunc(1e10 + machine.frame / 2) / 1e10",
  "multiplies a fraction as an integer": "tick: ({ input, machine }) => input + Math.imul(machine.frame / 512, 3) / 8",
  "takes powers of two apart":
    "tick: ({ input, machine }) => input + powerOfTwo(exponentOf((machine.frame + 0.5) / 4096))",
  "stores a fraction in an int": `state: { n: int },
    tick({ input, state }) { state.n = state.n + 1.5; return input + state.n / 4096; }`,
  "counts past 2^31": `state: { n: int },
    tick({ input, state }) { if (state.n === 0) state.n = 2147483000; state.n += 1; return input + state.n / 4e9; }`,
  "adds too little for a float": `state: { sum: double },
    tick({ input, state }) { state.sum = Math.max(state.sum, 1024) + 0.00001; return input + state.sum - 1024; }`,
  "only passes its input": "tick: ({ input }) => input",
  "keeps a flag": `state: { seen: int },
    tick({ input, state }) { if (input > 0) state.seen = 1; return input * state.seen; }`,
};

const [touch, ...units] = unitsFrom(
  ["tick: ({ input, voice }) => input * voice.velocity", ...Object.values(RECORDS)].map(
    (record, at) => `defineUnit({ name: "new${at}", shape: effect, ${record} })`,
  ),
);
const cases = Object.fromEntries(Object.keys(RECORDS).map((name, at) => [name, units[at]]));

function programWith(unit) {
  const use = (own) => ({ unit: own, sides: 1, operands: {}, settings: {} });
  const code = [[plain("noise", 1, { shape: 64, gain: 32 }), use(unit), use(touch), plain("out", 1, { gain: 128 })]];
  const tracks = [{ firstVoice: 0, voices: 1, order: [{ pattern: 0, transpose: 0 }] }];
  const score = { rows: 8, patterns: [{ cells: [1, 60, 1, 64, 0, 67, 1, 1] }], tracks };
  return programOf(code, { instruments: [{ voices: 1, mode: 0 }], records: [unit, touch], controls: [], score });
}

test.each(Object.entries(cases))("a unit that %s plays as in the interpreter", (_, unit) => {
  const program = programWith(unit);
  const expected = render(program, { engine: "interpreter" });
  expect(peak(expected)).toBeGreaterThan(0.01);
  expect(shareOff(playPacked(program, 1), expected)).toBe(0);
});

test("the plan drops a unit that does nothing, and keeps a flag in a float", () => {
  const planWith = (name) => planFor(jobFor(programWith(cases[name]), {}), new Choices());
  expect(planWith("only passes its input").kinds).toHaveLength(3);
  expect(planWith("keeps a flag").kinds).toHaveLength(4);
  expect(planWith("keeps a flag").isWide).toBe(false);
  expect(planWith("counts past 2^31").isWide).toBe(true);
});
