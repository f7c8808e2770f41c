import { expect, test } from "vitest";
import { Choices } from "../../src/compile/tiny/choices.ts";
import { assemblePlayer, printCode, withData } from "../../src/compile/tiny/player.ts";
import { translate } from "../../src/compile/tiny/translation.ts";
import { assemble, render } from "../../src/index.ts";
import { jobFor } from "../../src/pack/job.ts";
import { units } from "../../src/units/registry.ts";
import { evaluate, shareOff } from "../support/packed.ts";
import { randomProgram, randomSource } from "../support/random-program.ts";
import { peak, wrap } from "../support/sound.ts";

/** Answers every question at random, so that all the ways of writing a player get tried. */
class RandomChoices extends Choices {
  constructor(random) {
    super();
    this.random = random;
  }

  pick(key, options) {
    if (!this.chosen.has(key)) this.chosen.set(key, this.random.within(0, options.length - 1));
    return super.pick(key, options);
  }

  order(key, items) {
    const shuffled = () =>
      [...items.keys()]
        .map((place) => [this.random.fraction(), place])
        .sort(([a], [b]) => a - b)
        .map(([, place]) => place);
    if (!this.chosen.has(key)) this.chosen.set(key, shuffled());
    return super.order(key, items);
  }
}

function playPacked(program, seed, options) {
  const choices = new RandomChoices(randomSource(seed));
  const assembled = assemblePlayer(translate(jobFor(program, options), choices), choices);
  return evaluate(Buffer.from(withData(printCode(assembled, choices), assembled)));
}

const bank = Float32Array.from({ length: 4000 }, (_, index) => Math.sin(index / 20));

test.each(units.map((unit, seed) => [unit.name, unit, seed]))(
  "the packed example of %s sounds as the interpreter plays it",
  (_, unit, seed) => {
    const { program } = assemble(wrap(unit.example, "A4 C5 -").replace(".rows 100000", ""));
    const expected = render(program, { engine: "interpreter", bank });
    const actual = playPacked(program, seed, { bank });
    expect(actual).toHaveLength(expected.length);
    expect(shareOff(actual, expected)).toBeLessThan(0.002);
  },
);

/** Whether a change of a part in ten million leaves a program's sound alone. If not, no other arithmetic can follow it. */
function isCalm(program, audio) {
  const nudged = render(program, {
    samples: bank,
    conduct: (player) => program.instruments.map((_, index) => player.bend(index, 1e-5)),
  });
  return peak(audio) < 100 && nudged.length === audio.length && shareOff(nudged, audio) < 0.002;
}

test("packed players agree with the interpreter on random programs", () => {
  const seeds = Array.from({ length: 2 * units.length }, (_, seed) => seed);
  const differing = [];
  let compared = 0;
  for (const seed of seeds) {
    const program = randomProgram(seed);
    let hasFaulted = false;
    const expected = render(program, { samples: bank, onFault: () => (hasFaulted = true) });
    if (hasFaulted || !isCalm(program, expected)) continue;
    compared++;
    const off = shareOff(playPacked(program, seed, { samples: bank }), expected, 0.01);
    if (off > 0.01) differing.push([seed, off]);
  }
  expect(differing).toEqual([]);
  expect(compared).toBeGreaterThan(0.7 * seeds.length);
});
