// Makes a variant of a program that keeps what the inspector shows in its own memory, by means of ordinary units.
// Copies of signals are sent to recorders at the end of the instrument, so nothing that is heard passes through them.
import { allpass } from "../../units/effects/allpass.ts";
import { hold } from "../../units/effects/distortion.ts";
import type { Unit } from "../../units/kit/define.ts";
import { FULL } from "../../units/kit/routines.ts";
import { receive, send } from "../../units/stack/send.ts";
import { pop } from "../../units/stack/stack.ts";
import { defaultInstruction, type Instruction, isTarget, type Target, wiringOf } from "../../vm/program/instruction.ts";
import type { Program } from "../../vm/program/program.ts";
import { encodeStreams } from "../../vm/program/streams.ts";
import type { VerifiedProgram } from "../../vm/program/verify.ts";

export interface Focus {
  readonly instrument: number;
  /** The unit whose values are wanted. */
  readonly unit: number;
  /** The unit whose result is wanted, or its input if it leaves none. */
  readonly signalAt: number;
}

/** Positions are those of the probed program. */
export interface Probed {
  readonly program: Program;
  readonly unit: number;
  /** An `allpass` without feedback, whose line holds the signal. */
  readonly signal?: number;
  /** For each send to the unit, a `hold` that has its last value, and the first port that it reaches. */
  readonly feeds: readonly { readonly port: number; readonly recorder: number }[];
}

/** An instruction that knows its receiver as an object, so that units can be put in between. */
interface Link {
  readonly instruction: Instruction;
  receiver?: Link;
  readonly before: Link[];
  readonly after: Link[];
}

/** A send's amount can itself be sent to, even in a circle. */
const DEEPEST_MODULATION = 3;

function link(instruction: Instruction, receiver?: Link): Link {
  return { instruction, receiver, before: [], after: [] };
}

function use(unit: Unit, sides: number, operands = {}, settings = {}): Instruction {
  const plain = defaultInstruction(unit, sides);
  return { ...plain, operands: { ...plain.operands, ...operands }, settings: { ...plain.settings, ...settings } };
}

function retarget(instruction: Instruction, change: (target: Target) => Target): Instruction {
  const settings = Object.entries(instruction.settings).map(([name, value]) => [
    name,
    isTarget(value) ? change(value) : value,
  ]);
  return { ...instruction, settings: Object.fromEntries(settings) };
}

export function probe({ program, code, sends }: VerifiedProgram, focus: Focus): Probed {
  const links = code.map((instructions) => instructions.map((instruction) => link(instruction)));
  const tails = code.map((): Link[] => []);
  for (const { instrument, position, receiver, target } of sends.all) {
    links[instrument][position].receiver = links[receiver][target.unit];
  }

  /** A stereo send is listed at both of its ports, and is wanted once. */
  const feedsTo = (instrument: number, unit: number) =>
    sends.into(instrument, unit).flatMap((feeds, port) => feeds.filter(({ target }) => target.port === port));

  function addRecorder(recorder: Instruction): { inlet: Link; store: Link } {
    const [inlet, store] = [link(use(receive, recorder.sides)), link(recorder)];
    tails[focus.instrument].push(inlet, store, link(use(pop, recorder.sides)));
    return { inlet, store };
  }

  /** A second sender of the same signal, to another receiver. */
  function copySender(instrument: number, position: number, receiver: Link, port: number, depth = 0): void {
    const original = links[instrument][position];
    const aimed = retarget(original.instruction, (target) => ({ ...target, port }));
    const copy = link(
      "pop" in aimed.settings ? { ...aimed, settings: { ...aimed.settings, pop: 0 } } : aimed,
      receiver,
    );
    // A unit's chance depends on its position, so what needs no signal goes to the end, where it moves nothing.
    if (wiringOf(aimed).needs) original.before.push(copy);
    else tails[instrument].unshift(copy);
    if (depth === DEEPEST_MODULATION) return;
    for (const feed of feedsTo(instrument, position)) {
      copySender(feed.instrument, feed.position, copy, feed.target.port, depth + 1);
    }
  }

  function tapSignal(): Link | undefined {
    const tapped = links[focus.instrument][focus.signalAt];
    const { needs, calls } = wiringOf(tapped.instruction);
    const results = new Set(calls.flatMap(({ writes }) => writes)).size;
    if (!results && !needs) return undefined;
    const sides = results
      ? Math.min(results, calls.length === 1 ? calls[0].writes.length : 2)
      : tapped.instruction.sides;
    const { inlet, store } = addRecorder(use(allpass, sides, { decay: 0 }));
    const tap = link(use(send, sides, {}, { target: { voice: 0, unit: 0, port: 0 } }), inlet);
    (results ? tapped.after : tapped.before).push(tap);
    return store;
  }

  const signal = tapSignal();
  const feeds = feedsTo(focus.instrument, focus.unit).map(({ instrument, position, target }) => {
    const { inlet, store } = addRecorder(use(hold, code[instrument][position].sides, { holdfreq: FULL }));
    copySender(instrument, position, inlet, 0);
    return { port: target.port, store };
  });

  const ordered = links.map((own, index) => [
    ...own.flatMap((each) => [...each.before, each, ...each.after]),
    ...tails[index],
  ]);
  const positions = new Map(ordered.flatMap((own) => own.map((each, position) => [each, position] as const)));
  const positionOf = (each?: Link): number => positions.get(each as Link) as number;
  const probed = ordered.map((own) =>
    own.map(({ instruction, receiver }) =>
      retarget(instruction, (target) => ({ ...target, unit: positionOf(receiver) })),
    ),
  );
  const names = program.names && { ...program.names, labels: probed.map((own) => own.map(() => "")) };
  return {
    program: { ...program, ...encodeStreams(probed), names },
    unit: positionOf(links[focus.instrument][focus.unit]),
    signal: signal && positionOf(signal),
    feeds: feeds.map(({ port, store }) => ({ port, recorder: positionOf(store) })),
  };
}
