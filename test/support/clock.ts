// Songs whose output is the number of the note that is held, so that the frame of a jump can be read from the sound.
import { assemble } from "../../src/index.ts";
import { randomSource } from "./random-program.ts";
import { exactStart, TIMINGS } from "./timing.ts";

export const MARKER =
  ".unit held -> y \n y = gate \n .end \n .instrument mark \n held \n loadvelocity \n mulp \n out \n .end";
export const LEVEL = { calm: 0.25, storm: 0.75 };
const ROWS_IN_A_BAR = 6;

/** Five bars of calm, and then the storm. */
const TWO_SECTIONS = `.bpm 777 \n .meter 6rows \n ${MARKER}
  .pattern low C4@25% \n .pattern high C4@75%
  .section calm length=5bars \n .track mark low*30 \n .end
  .section storm length=2bars \n .track mark high*12 \n .end
  .cue break on=bar \n goto storm \n .end`;

export function twoSections(timing = {}) {
  return { ...assemble(TWO_SECTIONS).program, ...timing };
}

/** With the frames at which bars start, worked out without the machine. */
export const JUMP_SONGS = [{}, TIMINGS["swing and a curve"]].map((timing) => ({
  program: twoSections(timing),
  barStarts: [0, 1, 2, 3, 4].map((bar) =>
    timing.tempo
      ? Math.round(exactStart(timing, ROWS_IN_A_BAR * bar))
      : ROWS_IN_A_BAR * bar * Math.floor((44100 * 15) / 777),
  ),
}));

/** Moments at which to ask, with the frame at which each jump must land. Most are random, and three are at a bar line. */
export function jumpTrials({ barStarts }, count, seed = 1) {
  const { within, pick } = randomSource(seed);
  const random = Array.from({ length: count }, () => within(1, barStarts[4]));
  return [barStarts[2] - 1, barStarts[2], barStarts[2] + 1, ...random].map((asked) => ({
    asked,
    landing: barStarts.find((start) => start >= asked),
    block: pick([1, 7, 64, 128, 441, within(2, 4096), 4096]),
  }));
}

/** A trial as an export's calls, by a cue or by a jump of the host's own. */
export function jumpCalls({ asked, landing, block }, isByCue) {
  const renders = (frames) =>
    Array.from({ length: Math.ceil(frames / block) }, (_, index) => [
      "render",
      Math.min(block, frames - index * block),
    ]);
  return [...renders(asked), isByCue ? ["cue", 0] : ["go_to", 1, 3, 2], ...renders(landing - asked + 100)];
}

export function landingIn(left) {
  return left.findIndex((sample) => sample > 0.5);
}

/** It has something of everything that the clock knows. */
export const suite = assemble(`
  .bpm 1500 \n .swing 60% \n .meter 6rows
  .control tone default=0.3 smoothing=5ms
  .instrument keys voices=3 \n envelope attack=1ms release=10ms \n oscillator \n mulp \n control tone \n mulp \n pan \n out.s \n .end
  .instrument bass mode=legato \n envelope \n oscillator type=pulse \n mulp \n pan \n out.s gain=30 \n .end
  .pattern tune C4 . E4 - G4 B4
  .section one \n .track keys tune*2 \n .track bass (tune-24)*2 \n .end
  .section two \n .meter 5rows \n .track keys tune+3 \n .end
  .song one two one
  .cue turn on=bar \n goto two \n play keys note=G5 length=9ms after=3ms \n set tone to=1 over=10ms \n .end
  .cue sting on=beat \n play keys note=C6 length=12ms \n set tone to=0.1 over=0 \n .end
  .cue back \n goto one \n play bass note=C2 length=5ms \n .end`).program;

export function randomClockCalls(seed, count = 400) {
  const { within, fraction, pick } = randomSource(seed);
  let handles = 0;
  const makers = [
    () => ["render", within(0, 70)],
    () => ["render", pick([1, 64, 353, 529, 882, 2000])],
    () => ["render", within(1, 3000)],
    () => ["go_to", within(0, 2), within(0, 4), within(0, 2)],
    () => ["cue", within(0, 2)],
    () => ["cue_on", within(0, 2), within(1, 4)],
    () => ["set_control_on", 0, fraction(), within(0, 4)],
    () => (fraction() < 0.5 ? ["loop", within(0, 1)] : ["seek", within(0, 29)]),
    () => {
      handles++;
      return [
        "play_note",
        within(0, 1),
        within(60, 64),
        fraction(),
        pick([-1, 0, 0.01, 0.02]),
        2 * fraction() - 1,
        fraction(),
      ];
    },
    () => ["stop_note", Math.max(handles - within(0, 3), 0)],
  ];
  return Array.from({ length: count }, () => pick(makers)());
}
