// What a heavy piece's x86 player does to keep up with real time, at about 40 bytes for each measure. It skips the voices
// that have been released for longer than their instrument is ever heard, and it remembers its powers of two.
import { sizeOf } from "../../compile/ir/ir.ts";
import { ALL_PASSES } from "../../compile/passes/selection.ts";
import { draftVoice } from "../../compile/specialise/voice.ts";
import { createWasmEngine } from "../../compile/targets/wasm/engine.ts";
import { BLOCK_FRAMES, MODE } from "../../units/kit/machine.ts";
import type { Sounds } from "../../vm/player/image.ts";
import { prepare } from "../../vm/player/prepare.ts";
import { Runtime } from "../../vm/player/runtime.ts";
import { bytesOfSlot } from "../../vm/program/layout.ts";
import type { VerifiedProgram } from "../../vm/program/verify.ts";
import { widestFootprint } from "./patch.ts";
import { changesMachine } from "./prune.ts";

/** A tail is counted in steps of 2^13 frames, in a byte. */
export const TAIL_SHIFT = 13;
const LONGEST_TAIL = 255;
/** -120 dB. */
const QUIETEST_HEARD = 2 ** -20;
/** In statements of the IR for each frame. A slow machine's x87 gets through about 9,000 in real time. */
const MOST_WORK = 7300;
const LEAST_SHARE_SKIPPED = 0.2;

export interface Haste {
  /** For each instrument its tail in steps, or 0 if it must always run. */
  readonly tails?: readonly number[];
  readonly remembersPowers?: boolean;
}

interface Releases {
  /** The most frames after a release at which a voice is heard. */
  tail: number;
  /** The frames from each release to its voice's next note, or to the end. */
  readonly rests: number[];
}

/** Whether a voice that is not heard leaves no other trace, in the machine, in other voices or in its own next note. */
function canBeSkipped({ program, code, sends, layout }: VerifiedProgram, instrument: number): boolean {
  const { mode, voices } = program.instruments[instrument];
  const { states } = layout.instruments[instrument].voice;
  const clearedEnd = states.offset + bytesOfSlot(states);
  const slots = layout.instruments[instrument].instructions.flatMap((each) => each.states.flatMap(Object.values));
  const movesVoice = code[instrument].some((instruction) =>
    [...widestFootprint(instruction).writes.keys()].some(
      (label) => label.startsWith("voice.") && label !== "voice.peak",
    ),
  );
  const isAlone = !sends.leaving(instrument).length && !code[instrument].some(changesMachine);
  return mode === MODE.poly && voices > 1 && isAlone && !movesVoice && slots.every(({ offset }) => offset < clearedEnd);
}

function measureReleases(verified: VerifiedProgram, frames: number, sounds: Sounds): Releases[] {
  const prepared = prepare(verified, createWasmEngine, sounds);
  const runtime = new Runtime(prepared.image, createWasmEngine(prepared));
  const { voices } = runtime;
  const ages = voices.map(() => 0);
  const releases = verified.code.map((): Releases => ({ tail: 0, rests: [] }));
  for (let done = 0; done < frames; ) {
    const count = runtime.renderBlock(BLOCK_FRAMES);
    done += count;
    voices.forEach(({ instrument, voice, peak }, index) => {
      const own = releases[instrument];
      if (ages[index] && (voice.gate || done >= frames)) own.rests.push(ages[index]);
      ages[index] = voice.gate ? 0 : ages[index] + count;
      if (peak[0] > QUIETEST_HEARD) own.tail = Math.max(own.tail, ages[index]);
    });
  }
  return releases;
}

function sumOf(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0);
}

/** With `isGuessed`, `sounds` only stand in for the player's own, so what is sent to an envelope is not known. */
export function planHaste(verified: VerifiedProgram, frames: number, sounds: Sounds, isGuessed: boolean): Haste {
  const { program, code, sends } = verified;
  const sizes = code.map((_, instrument) => sizeOf(draftVoice(verified, instrument, ALL_PASSES).frame));
  const work = sumOf(program.instruments.map(({ voices }, instrument) => voices * sizes[instrument]));
  if (work <= MOST_WORK) return {};

  const hasUnknownEnvelope = (instrument: number): boolean =>
    isGuessed &&
    sends.all.some(({ receiver, target }) => receiver === instrument && code[receiver][target.unit].unit.tailSeconds);
  const isSkippable = code.map(
    (_, instrument) => canBeSkipped(verified, instrument) && !hasUnknownEnvelope(instrument),
  );
  if (!isSkippable.includes(true)) return { remembersPowers: true };

  const releases = measureReleases(verified, frames, sounds);
  const tails = releases.map(({ tail }, instrument) => {
    const steps = (tail >> TAIL_SHIFT) + 1;
    return isSkippable[instrument] && steps <= LONGEST_TAIL ? steps : 0;
  });
  const skipped = sumOf(
    releases.map(({ rests }, instrument) => {
      const silence =
        tails[instrument] && sumOf(rests.map((rest) => Math.max(rest - (tails[instrument] << TAIL_SHIFT), 0)));
      // One voice of each instrument always runs.
      return (silence / frames) * sizes[instrument] * (1 - 1 / program.instruments[instrument].voices);
    }),
  );
  if (skipped < LEAST_SHARE_SKIPPED * work) return { remembersPowers: true };
  return { tails, remembersPowers: work - skipped > MOST_WORK };
}
