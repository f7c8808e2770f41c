// The search for the shortest script: against an estimate of deflate, or against a judge.

import { deflate } from "../compress/deflate.ts";
import { Estimator } from "../compress/estimate.ts";
import { type Candidate, type PlayerCost, pause, Search, type SearchStage } from "../compress/search.ts";
import { getOrMake } from "../plan/cache.ts";
import { Choices } from "../plan/choices.ts";
import type { PackJob } from "../plan/job.ts";
import { type Assembled, assemblePlayer, printCode, withData } from "./player.ts";
import { translate } from "./unit-function.ts";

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

type ScriptSearch = Search<Assembled, string>;
type Script = Candidate<Assembled, string>;

/** Tries for each unit of effort. */
const TRIES = { annealing: 1500, polishing: 0.5, judging: 300 };
const FIRST_TEMPERATURE = 1.5;
const LAYOUT_SHARE = 0.2;
/** Under a judge, orders gain several times as much for each try as flags do. */
const JUDGED = { layoutShare: 0.3, orderWeight: 4 };
const ROUNDS = 10;
const JUDGED_ROUNDS = 2;
const JUDGED_FORMS = 4;

/** The data and the code get a block each. */
function deflateCost(): PlayerCost<Assembled, string> {
  const [forData, forCode] = [new Estimator(), new Estimator()];
  let settled = { data: "", bits: 0 };
  const known = new WeakMap<Assembled, number>();
  return {
    bits(assembled, code) {
      const { data } = assembled;
      return (
        (data === settled.data ? settled.bits : getOrMake(known, assembled, () => forData.bits(data))) +
        forCode.bits(code)
      );
    },
    settle({ data }, code) {
      settled = { data, bits: forData.settle(data).bits };
      return settled.bits + forCode.settle(code).bits;
    },
  };
}

function weighedText({ layout, printed }: Script): string {
  return withData(printed, layout, false);
}

export async function searchScript(job: PackJob, options: SearchOptions): Promise<Found> {
  const { effort, finish, judge } = options;
  const search: ScriptSearch = new Search(
    {
      translate: (choices) => translate(job, choices),
      layOut: assemblePlayer,
      print: (assembled, choices) => printCode(assembled, choices, finish),
    },
    deflateCost(),
  );
  search.tryEachOption("layout");
  const { chosen, layout, printed } = !effort
    ? search.current
    : await (judge ? climb(search, judge, options) : anneal(search, options));
  return { assembled: layout, choices: new Choices(chosen), script: withData(printed, layout) };
}

/** The estimate is tens of bytes off between forms of the score, so the real compressor picks among the likeliest. */
async function settleScoreForms(search: ScriptSearch): Promise<void> {
  for (const [key, { count }] of search.current.asked.layout) {
    if (!key.endsWith(" form")) continue;
    const start = search.current;
    const forms = [start.chosen, ...search.alternatives(key, count)].map((chosen) => {
      search.relearn(search.build(chosen, "layout"));
      return search.current;
    });
    let least = Number.POSITIVE_INFINITY;
    for (const form of forms.sort((a, b) => a.bits - b.bits).slice(0, JUDGED_FORMS)) {
      const { length } = await deflate(weighedText(form), 1);
      if (length < least) [search.current, least] = [form, length];
    }
    search.settled.add(key);
  }
}

async function anneal(search: ScriptSearch, { effort, onProgress }: SearchOptions): Promise<Script> {
  for (let round = 0; round < Math.min(effort, 2); round++) {
    search.tryEachOption("translation");
    search.tryEachOption("layout");
    await pause();
  }
  await settleScoreForms(search);
  let best = { candidate: search.current, bytes: Number.POSITIVE_INFINITY };
  const keepIfBest = async (): Promise<void> => {
    const bytes = (await deflate(weighedText(search.current))).length;
    if (bytes <= best.bytes) best = { candidate: search.current, bytes };
  };
  for (let round = 0; round < ROUNDS; round++) {
    search.relearn();
    search.anneal(
      (effort * TRIES.annealing) / ROUNDS,
      FIRST_TEMPERATURE * (1 - (round + 1) / ROUNDS) ** 2,
      LAYOUT_SHARE,
    );
    // The real compressor takes a second, so it skips the early, hot rounds, which never hold the best.
    if (round >= ROUNDS - JUDGED_ROUNDS) await keepIfBest();
    onProgress?.((round + 1) / (ROUNDS + 1));
    await pause();
  }
  // The estimate can be off by a few bytes, so the real compressor judges the last small changes.
  for (let tries = 0; tries < effort * TRIES.polishing; tries++) {
    search.relearn(best.candidate);
    search.anneal(20, FIRST_TEMPERATURE / 4, LAYOUT_SHARE);
    await keepIfBest();
    await pause();
  }
  return best.candidate;
}

/** A judge is far slower than the estimate, so it tries the choices that weigh most, and takes only gains. */
async function climb(
  search: ScriptSearch,
  judge: (script: string) => number,
  { effort, onProgress }: SearchOptions,
): Promise<Script> {
  let least = judge(weighedText(search.current));
  const consider = (chosen: Choices["chosen"], stage: SearchStage): void => {
    const candidate = search.build(chosen, stage);
    const bytes =
      candidate.printed === search.current.printed && stage === "printing" ? least : judge(weighedText(candidate));
    if (bytes < least) [search.current, least] = [candidate, bytes];
  };
  for (const stage of ["translation", "layout", "printing"] as const) {
    for (const [key, { count, isOrder }] of [...search.current.asked[stage]]) {
      if (isOrder || (stage === "printing" && count === 2)) continue;
      for (const chosen of search.alternatives(key, count)) consider(chosen, stage);
      await pause();
    }
  }
  const tries = effort * TRIES.judging;
  for (let done = 1; done <= tries; done++) {
    const stage = search.randomStage(JUDGED.layoutShare);
    consider(search.mutated(search.current.asked[stage], JUDGED.orderWeight), stage);
    onProgress?.(done / (tries + 1));
    await pause();
  }
  return search.current;
}
