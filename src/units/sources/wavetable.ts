import { pair } from "../../kernel/intrinsics.ts";
import { added, defineUnit } from "../kit/define.ts";
import { array, bounded, type Cells, double, float, int, kept, ringLength } from "../kit/fields.ts";
import { noteToStep } from "../kit/harmony.ts";
import { clamp, fraction, hann, semitonesToRatio, sinTurns } from "../kit/math.ts";
import { cubic, level, portion, transposition } from "../kit/operands.ts";
import { flag, list, whole } from "../kit/settings.ts";
import { pairSource } from "../kit/shapes.ts";
import { fanOut, panGain, readLine } from "../kit/signal.ts";

const DIVISOR = 1000;
const POINTS_PER_CYCLE = 32;
const GOLDEN_TURN = 0.618034;
const SAW_HARMONICS = 64;

function series(length: number, amplitudeOf: (harmonic: number) => number): number[] {
  return Array.from({ length }, (_, index) => Math.round(DIVISOR * amplitudeOf(index + 1)) + 0);
}

const SHAPES = {
  saw: series(SAW_HARMONICS, (harmonic) => 2 / (Math.PI * harmonic)),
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

/** With `full`, an edge is copied from the table as it is in a cycle of this many frames, where it reaches 20.8 kHz. */
const EDGE_FRAMES = 136;

/** What the table of a saw, which has one edge in a cycle, or of a square, which has two, would be with every harmonic. */
function idealWave(edges: number, phase: number): number {
  return edges === 1 ? 1 - 2 * fraction(phase) : fraction(phase) < 0.5 ? 1 : -1;
}

/** The ideal wave, with each edge rounded off as the table's is. `squeeze` is how much faster the table is read there. */
function fullWave(table: Cells, edges: number, phase: number, squeeze: number): number {
  const edge = Math.floor(phase * edges + 0.5) / edges;
  const distance = (phase - edge) * squeeze;
  if (!(Math.abs(distance * edges) < 0.5)) return idealWave(edges, phase);
  const rounding = readLine(table, 0, (edge + distance + 1) * table.length) - idealWave(edges, edge + distance);
  return idealWave(edges, phase) + hann(0.5 + distance * edges) * rounding;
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
    full: added(flag("For `saw` and `square`: low notes too have harmonics up to 20 kHz, past the end of the list.")),
  },
  state: ({ harmonics, unison }) => ({
    phases: array(double, unison),
    tables: kept(
      array(array(float, ringLength(Math.max(512, POINTS_PER_CYCLE * harmonics.length))), harmonics.length + 1),
    ),
    built: kept(bounded(int, 0, harmonics.length)),
  }),
  traits: ["follows-notes"],
  conflict: ({ full, harmonics }) =>
    full && ![SHAPES.saw, SHAPES.square].some((shape) => String(shape) === String(harmonics))
      ? "`full` needs `harmonics=saw` or `harmonics=square`"
      : undefined,
  example: "wavetable.s harmonics=1,0.5,0,0.3,0,0,0.2 unison=7 detune=20ct gain=30% \n out.s",
  tick({ transpose, detune, spread, gain, harmonics, unison, full, sides, state, voice }) {
    // One table a frame, so that no frame takes long.
    if (state.built < harmonics.length) {
      buildTable(state.tables, state.built + 1, harmonics[state.built]);
      state.built += 1;
    }
    const step = noteToStep(voice.note + transpose);
    const audible = Math.floor(0.5 / (step * semitonesToRatio(unison > 1 ? detune : 0)));
    const table = state.tables[clamp(audible, 0, state.built)];
    const squeeze = 1 / (step * EDGE_FRAMES);
    let left = 0;
    let right = 0;
    for (let copy = 0; copy < unison; copy++) {
      const place = fanOut(copy, unison);
      state.phases[copy] = fraction(state.phases[copy] + step * semitonesToRatio(place * detune));
      const phase = state.phases[copy] + copy * copy * GOLDEN_TURN;
      const wave =
        full && squeeze > 1
          ? fullWave(table, harmonics.length === SAW_HARMONICS ? 1 : 2, phase, squeeze)
          : readLine(table, 0, phase * table.length);
      // Pairs swap sides, so that neither side is the sharp one.
      const position = (Math.min(copy, unison - 1 - copy) & 1 ? -spread : spread) * place;
      left += sides === 2 ? panGain(-position) * wave : wave;
      right += panGain(position) * wave;
    }
    const scaling = gain / Math.sqrt(unison);
    return pair(scaling * left, scaling * right);
  },
});
