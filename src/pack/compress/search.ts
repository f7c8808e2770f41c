// A seeded search through the ways of writing one player, for the one that costs the least.
// This file has the moves. Each printer has its own schedule of them.

import { draw } from "../../units/kit/hash.ts";
import type { Translation } from "../code/translation.ts";
import { Choices, type Question } from "../plan/choices.ts";

/** A player is written in three stages. Each is quicker than the one before, and has choices of its own. */
export interface PlayerPrinter<Layout, Printed> {
  translate(choices: Choices): Translation;
  layOut(translation: Translation, choices: Choices): Layout;
  print(layout: Layout, choices: Choices): Printed;
}

export interface PlayerCost<Layout, Printed> {
  bits(layout: Layout, printed: Printed): number;
  /** The same, after it has adapted to a player that may be unlike the last. */
  settle(layout: Layout, printed: Printed): number;
}

export type SearchStage = "translation" | "layout" | "printing";
type Asked = Choices["asked"];
type Chosen = Choices["chosen"];

export interface Candidate<Layout, Printed> {
  readonly chosen: Chosen;
  readonly asked: Record<SearchStage, Asked>;
  readonly translation: Translation;
  readonly layout: Layout;
  readonly printed: Printed;
  readonly bits: number;
}

/** Lets Ctrl-C and the caller's other work through. */
export function pause(): Promise<void> {
  return new Promise((resume) => setTimeout(resume));
}

export class Search<Layout, Printed> {
  current: Candidate<Layout, Printed>;
  /** The keys of the questions whose answers annealing leaves alone. */
  readonly settled = new Set<string>();
  private draws = 0;

  constructor(
    private readonly printer: PlayerPrinter<Layout, Printed>,
    private readonly cost: PlayerCost<Layout, Printed>,
  ) {
    this.current = this.build(new Map(), "translation");
  }

  /** Repeats the stage that a change belongs to, and those after it. */
  build(chosen: Chosen, from: SearchStage): Candidate<Layout, Printed> {
    const { printer, current } = this;
    const asked = { ...current?.asked };
    const during = <Result>(stage: SearchStage, action: (choices: Choices) => Result): Result => {
      const choices = new Choices(chosen);
      asked[stage] = choices.asked;
      return action(choices);
    };
    const translation =
      from === "translation" ? during(from, (choices) => printer.translate(choices)) : current.translation;
    const layout =
      from === "printing" ? current.layout : during("layout", (choices) => printer.layOut(translation, choices));
    const printed = during("printing", (choices) => printer.print(layout, choices));
    return { chosen, asked, translation, layout, printed, bits: this.cost.bits(layout, printed) };
  }

  /** Makes a candidate the current one, and fits the cost to it. */
  relearn(current: Candidate<Layout, Printed> = this.current): void {
    this.current = { ...current, bits: this.cost.settle(current.layout, current.printed) };
  }

  /** The current choices with each other answer to one question. */
  *alternatives(key: string, count: number): Generator<Chosen> {
    for (let option = 0; option < count; option++) {
      if (option !== (this.current.chosen.get(key) ?? 0)) yield new Map(this.current.chosen).set(key, option);
    }
  }

  /** Keeps each answer that costs less. An answer that brings up other questions is judged with their best answers. */
  tryEachOption(stage: SearchStage, tried = new Set<string>()): void {
    const untried = (): [string, Question] | undefined =>
      [...this.current.asked[stage]].find(([key, { isOrder }]) => !isOrder && !tried.has(key));
    for (let next = untried(); next; next = untried()) {
      tried.add(next[0]);
      this.relearn();
      for (const chosen of this.alternatives(next[0], next[1].count)) {
        const before = this.current;
        const candidate = this.build(chosen, stage);
        // Another form of the score is another kind of text, and has to be judged by its own costs.
        if (stage === "layout") this.relearn(candidate);
        else this.current = candidate;
        if (stage === "layout") this.tryEachOption(stage, new Set([...tried, ...before.asked[stage].keys()]));
        if (this.current.bits >= before.bits) this.current = before;
      }
    }
  }

  /** A change that costs `temperature` bits is taken about a third of the time. */
  anneal(tries: number, temperature: number, layoutShare: number): void {
    for (let done = 0; done < tries; done++) {
      const stage = this.randomStage(layoutShare);
      const candidate = this.build(this.mutated(this.current.asked[stage]), stage);
      const allowance = -temperature * Math.log(1 - draw(1, this.draws++));
      if (candidate.bits <= this.current.bits + allowance) this.current = candidate;
    }
  }

  randomStage(layoutShare: number): SearchStage {
    return this.random(1000) < 1000 * layoutShare ? "layout" : "printing";
  }

  private random(below: number): number {
    return Math.floor(below * draw(1, this.draws++));
  }

  /** Changes one answer at random. A longer order has more arrangements, so it is picked more often. */
  mutated(asked: Asked, orderWeight = 1): Chosen {
    const chosen = new Map(this.current.chosen);
    const tickets = [...asked].flatMap(([key, { count, isOrder }]) =>
      this.settled.has(key) ? [] : Array(isOrder ? orderWeight * count : 1).fill(key),
    );
    if (!tickets.length) return chosen;
    const key = tickets[this.random(tickets.length)];
    const { count, isOrder } = asked.get(key) as Question;
    if (!isOrder) return chosen.set(key, (((chosen.get(key) as number) ?? 0) + 1 + this.random(count - 1)) % count);
    const order = [...new Choices(chosen).order(key, [...Array(count).keys()])];
    const [a, b] = [this.random(count), this.random(count)];
    if (this.random(2) || key === "letters") [order[a], order[b]] = [order[b], order[a]];
    else order.splice(b, 0, ...order.splice(a, 1));
    return chosen.set(key, order);
  }
}
