import { runInNewContext } from "node:vm";
import { pack } from "../../src/index.ts";
import { assemblePlayer, printCode, withData } from "../../src/pack/js/player.ts";
import { searchScript } from "../../src/pack/js/search.ts";
import { translate } from "../../src/pack/js/unit-function.ts";
import { Choices } from "../../src/pack/plan/choices.ts";
import { jobFor } from "../../src/pack/plan/job.ts";
import { randomSource } from "./random-program.ts";

/** The completion value of a packed script, in a context that has nothing but the language. */
export function evaluate(bytes) {
  return runInNewContext(new TextDecoder("utf-8", { fatal: true }).decode(bytes));
}

export async function packed(program, options) {
  return evaluate((await pack(program, { effort: 0, ...options })).bytes);
}

/** The same packed player, without the time that it takes to weigh it. */
export async function packedUnweighed(program, options = {}) {
  return runInNewContext((await searchScript(jobFor(program, options), { effort: 0 })).script);
}

/**
 * The share of samples that miss by more than `tolerance`, beyond what a hundredth of a frame early or late explains:
 * a packed player's constants have seven digits, so its waves drift by that much.
 */
export function shareOff(actual, expected, tolerance = 0.001) {
  const slope = (index) => Math.abs((expected[index + 2] ?? 0) - (expected[index - 2] ?? 0));
  const allowed = (sample, index) => tolerance * (1 + Math.abs(sample)) + 0.01 * slope(index);
  const off = expected.filter((sample, index) => !(Math.abs(sample - actual[index]) <= allowed(sample, index)));
  return off.length / expected.length;
}

/** Answers every question at random, so that all the ways of writing a player get tried. */
export class RandomChoices extends Choices {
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

export function playPacked(program, seed, options = {}) {
  const choices = new RandomChoices(randomSource(seed));
  const assembled = assemblePlayer(translate(jobFor(program, options), choices), choices);
  return evaluate(Buffer.from(withData(printCode(assembled, choices), assembled)));
}
