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
  private readonly filterStates = [new Float64Array(4), new Float64Array(4)];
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
      this.stepEnergies[step % STEPS_PER_BLOCK] += this.weigh(audio, from, to, 0) + this.weigh(audio, from, to, 1);
      this.frames += to - from;
      if (this.frames % this.stepFrames === 0) this.endStep(step);
      from = to;
    }
  }

  private weigh(audio: Float32Array, from: number, to: number, side: number): number {
    const [b0, b1, b2, a1, a2] = this.filters.shelf;
    const [c1, c2] = this.filters.highPass;
    const state = this.filterStates[side];
    let s1 = state[0];
    let s2 = state[1];
    let t1 = state[2];
    let t2 = state[3];
    let energy = 0;
    let { peak } = this;
    for (let frame = from; frame < to; frame++) {
      const x = audio[2 * frame + side] + OFFSET;
      if (Math.abs(audio[2 * frame + side]) > peak) peak = Math.abs(audio[2 * frame + side]);
      const shelved = b0 * x + s1;
      s1 = b1 * x - a1 * shelved + s2;
      s2 = b2 * x - a2 * shelved;
      const weighted = shelved + t1;
      t1 = -2 * shelved - c1 * weighted + t2;
      t2 = shelved - c2 * weighted;
      energy += weighted * weighted;
    }
    state.set([s1, s2, t1, t2]);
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
