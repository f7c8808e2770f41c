// Peak and integrated loudness (ITU-R BS.1770) of stereo audio, in constant memory.
import { SAMPLE_RATE } from "../units/kit/machine.ts";

const STEP_SECONDS = 0.1;
const STEPS_PER_BLOCK = 4;
const ABSOLUTE_GATE_LUFS = -70;
const RELATIVE_GATE_LU = -10;
const BINS_PER_LU = 20;
const BIN_COUNT = 120 * BINS_PER_LU;
/** Keeps the filters clear of denormals in silence. The high-pass removes it. */
const OFFSET = 1e-20;

function toLufs(power: number): number {
  return -0.691 + 10 * Math.log10(power);
}

/** The standard's shelf and high-pass, from their analogue prototypes so that they hold at any rate. */
function kWeighting(rate: number): { shelf: number[]; highPass: number[] } {
  const section = (hertz: number, q: number): { k: number; norm: number; poles: number[] } => {
    const k = Math.tan((Math.PI * hertz) / rate);
    const norm = 1 + k / q + k * k;
    return { k, norm, poles: [(2 * (k * k - 1)) / norm, (1 - k / q + k * k) / norm] };
  };
  const q = 0.7071752369554196;
  const { k, norm, poles } = section(1681.974450955533, q);
  const high = 10 ** (3.999843853973347 / 20);
  const band = (high ** 0.4996667741545416 * k) / q;
  const zeros = [high + band + k * k, 2 * (k * k - high), high - band + k * k].map((term) => term / norm);
  return { shelf: [...zeros, ...poles], highPass: section(38.13547087602444, 0.5003270373238773).poles };
}

export class Meter {
  frames = 0;
  peak = 0;

  private readonly filters: ReturnType<typeof kWeighting>;
  /** The shelf's two and the high-pass's two, for left and then for right. */
  private readonly filterStates = new Float64Array(8);
  private readonly stepFrames: number;
  private readonly stepEnergies = new Float64Array(STEPS_PER_BLOCK);
  private readonly binPowers = new Float64Array(BIN_COUNT);
  private readonly binCounts = new Float64Array(BIN_COUNT);

  constructor(rate = SAMPLE_RATE) {
    this.filters = kWeighting(rate);
    this.stepFrames = Math.round(rate * STEP_SECONDS);
  }

  /** In LUFS; -∞ for silence, or for less than 0.4 seconds. */
  get loudness(): number {
    const gated = (gateLufs: number): number => {
      const from = Math.max(0, Math.floor((gateLufs - ABSOLUTE_GATE_LUFS) * BINS_PER_LU));
      const sum = (bins: Float64Array): number => bins.subarray(from).reduce((a, b) => a + b, 0);
      return toLufs(sum(this.binPowers) / (sum(this.binCounts) || 1));
    };
    return gated(gated(ABSOLUTE_GATE_LUFS) + RELATIVE_GATE_LU);
  }

  add(audio: Float32Array): void {
    for (let from = 0; from < audio.length / 2; ) {
      const to = Math.min(audio.length / 2, from + this.stepFrames - (this.frames % this.stepFrames));
      const step = Math.floor(this.frames / this.stepFrames);
      this.stepEnergies[step % STEPS_PER_BLOCK] += this.weigh(audio, from, to);
      this.frames += to - from;
      if (this.frames % this.stepFrames === 0) this.endStep(step);
      from = to;
    }
  }

  /** Filters and sums the energy. Left and right are interleaved, so that the processor can overlap their work. */
  private weigh(audio: Float32Array, from: number, to: number): number {
    const [b0, b1, b2, a1, a2] = this.filters.shelf;
    const [c1, c2] = this.filters.highPass;
    const states = this.filterStates;
    let energy = 0;
    let { peak } = this;
    for (let index = 2 * from; index < 2 * to; index++) {
      const at = 4 * (index & 1);
      if (Math.abs(audio[index]) > peak) peak = Math.abs(audio[index]);
      const x = audio[index] + OFFSET;
      const shelved = b0 * x + states[at];
      const weighted = shelved + states[at + 2];
      states[at] = b1 * x + states[at + 1] - a1 * shelved;
      states[at + 1] = b2 * x - a2 * shelved;
      states[at + 2] = states[at + 3] - 2 * shelved - c1 * weighted;
      states[at + 3] = shelved - c2 * weighted;
      energy += weighted * weighted;
    }
    this.peak = peak;
    return energy;
  }

  private endStep(step: number): void {
    const power = this.stepEnergies.reduce((a, b) => a + b) / (STEPS_PER_BLOCK * this.stepFrames);
    const bin = Math.min(BIN_COUNT - 1, Math.floor((toLufs(power) - ABSOLUTE_GATE_LUFS) * BINS_PER_LU));
    if (step >= STEPS_PER_BLOCK - 1 && bin >= 0) {
      this.binPowers[bin] += power;
      this.binCounts[bin] += 1;
    }
    this.stepEnergies[(step + 1) % STEPS_PER_BLOCK] = 0;
  }
}
