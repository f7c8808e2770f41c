import { pair } from "../../kernel/intrinsics.ts";
import { defineUnit } from "../kit/define.ts";
import { array, bounded, type Cells, double, float, int, kept, ringLength } from "../kit/fields.ts";
import { noteToStep } from "../kit/harmony.ts";
import { clamp, fraction, semitonesToRatio, sinTurns } from "../kit/math.ts";
import { cubic, level, portion, transposition } from "../kit/operands.ts";
import { list, whole } from "../kit/settings.ts";
import { pairSource } from "../kit/shapes.ts";
import { fanOut, panGain, readLine } from "../kit/signal.ts";

const DIVISOR = 1000;
const POINTS_PER_CYCLE = 32;
const GOLDEN_TURN = 0.618034;

function series(length: number, amplitudeOf: (harmonic: number) => number): number[] {
  return Array.from({ length }, (_, index) => Math.round(DIVISOR * amplitudeOf(index + 1)) + 0);
}

const SHAPES = {
  saw: series(64, (harmonic) => 2 / (Math.PI * harmonic)),
  square: series(63, (harmonic) => ((harmonic % 2) * 4) / (Math.PI * harmonic)),
  triangle: series(15, (harmonic) => (8 * [0, 1, 0, -1][harmonic % 4]) / (Math.PI * harmonic) ** 2),
};

/** Table n holds the first n harmonics. They are stored backwards, to be read like a delay line. */
function buildTable(tables: Cells<Cells>, count: number, amplitude: number): void {
  const table = tables[count];
  const simpler = tables[count - 1];
  for (let point = 0; point < table.length; point++) {
    table[point] = simpler[point] - amplitude * sinTurns((count * point) / table.length);
  }
}

export const wavetable = defineUnit({
  name: "wavetable",
  doc: "An oscillator made from a list of harmonics, of which it plays only those below half the sample rate.",
  shape: pairSource,
  operands: {
    transpose: transposition(0, "From the note."),
    detune: cubic("semitones", 0, 2, 0.12, "How far the outermost copies are tuned up and down."),
    spread: portion(1, "In stereo, how far to the sides the copies stand."),
    gain: level(0.5, "The level. It does not depend on `unison`."),
  },
  settings: {
    harmonics: list({
      item: { min: -8 * DIVISOR, max: 8 * DIVISOR, divisor: DIVISOR },
      choices: SHAPES,
      minLength: 1,
      maxLength: 128,
      default: SHAPES.saw,
      doc: "The amplitude of each, from the fundamental up.",
    }),
    unison: whole({ min: 1, max: 16, default: 1, doc: "How many copies play." }),
  },
  state: ({ harmonics, unison }) => ({
    phases: array(double, unison),
    tables: kept(
      array(array(float, ringLength(Math.max(512, POINTS_PER_CYCLE * harmonics.length))), harmonics.length + 1),
    ),
    built: kept(bounded(int, 0, harmonics.length)),
  }),
  traits: ["follows-notes"],
  example: "wavetable.s harmonics=1,0.5,0,0.3,0,0,0.2 unison=7 detune=20ct gain=30% \n out.s",
  tick({ transpose, detune, spread, gain, harmonics, unison, sides, state, voice }) {
    // One table a frame, so that no frame takes long.
    if (state.built < harmonics.length) {
      buildTable(state.tables, state.built + 1, harmonics[state.built]);
      state.built += 1;
    }
    const step = noteToStep(voice.note + transpose);
    const audible = Math.floor(0.5 / (step * semitonesToRatio(unison > 1 ? detune : 0)));
    const table = state.tables[clamp(audible, 0, state.built)];
    let left = 0;
    let right = 0;
    for (let copy = 0; copy < unison; copy++) {
      const place = fanOut(copy, unison);
      state.phases[copy] = fraction(state.phases[copy] + step * semitonesToRatio(place * detune));
      const wave = readLine(table, 0, (state.phases[copy] + copy * copy * GOLDEN_TURN) * table.length);
      // Pairs swap sides, so that neither side is the sharp one.
      const position = (Math.min(copy, unison - 1 - copy) & 1 ? -spread : spread) * place;
      left += sides === 2 ? panGain(-position) * wave : wave;
      right += panGain(position) * wave;
    }
    const scaling = gain / Math.sqrt(unison);
    return pair(scaling * left, scaling * right);
  },
});
