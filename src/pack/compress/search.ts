// A seeded search through the ways of writing one player, for the one that compresses to the fewest bytes.

import { draw } from "../../units/kit/hash.ts";
import type { Translation } from "../code/translation.ts";
import { type Assembled, assemblePlayer, printCode, withData } from "../js/player.ts";
import { translate } from "../js/unit-function.ts";
import { Choices, type Question } from "../plan/choices.ts";
import type { PackJob } from "../plan/job.ts";
import { deflate } from "./deflate.ts";
import { Estimator } from "./estimate.ts";

export interface SearchOptions {
  readonly effort: number;
  /** Makes the script's last statement from the player. */
  readonly finish?: (player: string) => string;
  /** What a script costs in bytes, if it is not going to be deflated. */
  readonly judge?: (script: string) => number;
  readonly onProgress?: (share: number) => void;
}

export interface Found {
  readonly assembled: Assembled;
  readonly choices: Choices;
  readonly script: string;
}

/** Tries for each unit of effort. */
const TRIES = { annealing: 3000, polishing: 2, judging: 300 };
/** In bits. A change that costs this much is taken about a third of the time, at first. */
const FIRST_TEMPERATURE = 2;
const LAYOUT_SHARE = 0.15;
/** Under a judge, orders gain several times as much for each try as flags do. */
const JUDGED = { layoutShare: 0.3, orderWeight: 4 };
const ROUNDS = 10;

type Stage = "translation" | "layout" | "printing";
type Asked = Choices["asked"];

interface Candidate {
  readonly chosen: Choices["chosen"];
  readonly asked: Record<Stage, Asked>;
  readonly translation: Translation;
  readonly assembled: Assembled;
  readonly code: string;
  readonly dataBits: number;
  readonly bits: number;
}

export async function search(job: PackJob, options: SearchOptions): Promise<Found> {
  const { chosen, assembled, code } = await new Search(job, options).run();
  return { assembled, choices: new Choices(chosen), script: withData(code, assembled) };
}

/** Lets Ctrl-C and the caller's other work through. */
function pause(): Promise<void> {
  return new Promise((resume) => setTimeout(resume));
}

class Search {
  private readonly estimators = { code: new Estimator(), data: new Estimator() };
  private draws = 0;
  private current: Candidate;

  constructor(
    private readonly job: PackJob,
    private readonly options: SearchOptions,
  ) {
    this.current = this.build(new Map(), "translation");
  }

  async run(): Promise<Candidate> {
    const { effort, onProgress } = this.options;
    this.tryEachOption("layout");
    if (!effort) return this.current;
    if (this.options.judge) return this.climb(this.options.judge);
    for (let round = 0; round < Math.min(effort, 2); round++) {
      this.tryEachOption("translation");
      this.tryEachOption("layout");
      await pause();
    }
    let best = { candidate: this.current, bytes: await this.realBytes(this.current) };
    const keepIfBest = async (candidate: Candidate): Promise<void> => {
      const bytes = await this.realBytes(candidate);
      if (bytes <= best.bytes) best = { candidate, bytes };
    };
    for (let round = 0; round < ROUNDS; round++) {
      this.relearn();
      this.anneal((effort * TRIES.annealing) / ROUNDS, FIRST_TEMPERATURE * (1 - (round + 1) / ROUNDS) ** 2);
      // The real compressor takes a second, so it skips the early, hot rounds, which never hold the best.
      if (round >= ROUNDS / 2) await keepIfBest(this.current);
      onProgress?.((round + 1) / (ROUNDS + 1));
      await pause();
    }
    // The estimate can be off by a few bytes, so the real compressor judges the last small changes.
    for (let tries = 0; tries < effort * TRIES.polishing; tries++) {
      this.relearn(best.candidate);
      this.anneal(20, FIRST_TEMPERATURE / 4);
      await keepIfBest(this.current);
      await pause();
    }
    return best.candidate;
  }

  /** A judge is far slower than the estimate, so it tries the choices that weigh most, and takes only gains. */
  private async climb(judge: (script: string) => number): Promise<Candidate> {
    const { effort, onProgress } = this.options;
    const bytesOf = ({ code, assembled }: Candidate): number => judge(withData(code, assembled, false));
    let least = bytesOf(this.current);
    const consider = (chosen: Choices["chosen"], stage: Stage): void => {
      const candidate = this.build(chosen, stage);
      const bytes = candidate.code === this.current.code && stage === "printing" ? least : bytesOf(candidate);
      if (bytes < least) [this.current, least] = [candidate, bytes];
    };
    for (const stage of ["translation", "layout", "printing"] as const) {
      for (const [key, { count, isOrder }] of [...this.current.asked[stage]]) {
        if (isOrder || (stage === "printing" && count === 2)) continue;
        for (const chosen of this.alternatives(key, count)) consider(chosen, stage);
        await pause();
      }
    }
    const tries = effort * TRIES.judging;
    for (let done = 1; done <= tries; done++) {
      const stage = this.random(1000) < 1000 * JUDGED.layoutShare ? "layout" : "printing";
      consider(this.mutated(this.current.asked[stage], JUDGED.orderWeight), stage);
      onProgress?.(done / (tries + 1));
      await pause();
    }
    return this.current;
  }

  private async realBytes({ code, assembled }: Candidate): Promise<number> {
    return (await deflate(withData(code, assembled, false))).length;
  }

  private random(below: number): number {
    return Math.floor(below * draw(1, this.draws++));
  }

  /** Repeats the stage that a change belongs to, and those after it. */
  private build(chosen: Choices["chosen"], from: Stage): Candidate {
    const asked = { ...this.current?.asked };
    const during = <Result>(stage: Stage, action: (choices: Choices) => Result): Result => {
      const choices = new Choices(chosen);
      asked[stage] = choices.asked;
      return action(choices);
    };
    const translation =
      from === "translation" ? during(from, (choices) => translate(this.job, choices)) : this.current.translation;
    const assembled =
      from === "printing"
        ? this.current.assembled
        : during("layout", (choices) => assemblePlayer(translation, choices));
    const code = during("printing", (choices) => printCode(assembled, choices, this.options.finish));
    const isSameData = assembled.data === this.current?.assembled.data;
    const dataBits = isSameData ? this.current.dataBits : this.estimators.data.bits(assembled.data);
    const bits = dataBits + this.estimators.code.bits(code);
    return { chosen, asked, translation, assembled, code, dataBits, bits };
  }

  /** Makes a candidate the current one, and fits the estimators to its text. */
  private relearn(current = this.current): void {
    const dataBits = this.estimators.data.settle(current.assembled.data).bits;
    this.current = { ...current, dataBits, bits: dataBits + this.estimators.code.settle(current.code).bits };
  }

  /** The current choices with each other answer to one question. */
  private *alternatives(key: string, count: number): Generator<Choices["chosen"]> {
    for (let option = 0; option < count; option++) {
      if (option !== (this.current.chosen.get(key) ?? 0)) yield new Map(this.current.chosen).set(key, option);
    }
  }

  private tryEachOption(stage: Stage): void {
    for (const [key, { count, isOrder }] of [...this.current.asked[stage]]) {
      if (isOrder) continue;
      this.relearn();
      for (const chosen of this.alternatives(key, count)) {
        const before = this.current;
        const candidate = this.build(chosen, stage);
        // Another form of the score is another kind of text, and has to be judged by its own costs.
        if (stage === "layout") this.relearn(candidate);
        else this.current = candidate;
        if (this.current.bits >= before.bits) this.current = before;
      }
    }
  }

  private anneal(tries: number, temperature: number): void {
    for (let done = 0; done < tries; done++) {
      const stage = this.random(1000) < 1000 * LAYOUT_SHARE ? "layout" : "printing";
      const candidate = this.build(this.mutated(this.current.asked[stage]), stage);
      const allowance = -temperature * Math.log(1 - draw(1, this.draws++));
      if (candidate.bits <= this.current.bits + allowance) this.current = candidate;
    }
  }

  /** Changes one answer at random. A longer order has more arrangements, so it is picked more often. */
  private mutated(asked: Asked, orderWeight = 1): Choices["chosen"] {
    const chosen = new Map(this.current.chosen);
    const tickets = [...asked].flatMap(([key, { count, isOrder }]) =>
      Array(isOrder ? orderWeight * count : 1).fill(key),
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
