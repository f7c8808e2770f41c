// The safety limiter as a worklet. It also reports the peaks that reach it, so that the clip light misses none.
import { LIMITER_NAME, SafetyLimiter } from "../safety-limiter.ts";

const BLOCKS_A_REPORT = 12;

class LimiterProcessor extends AudioWorkletProcessor {
  private readonly limiter = new SafetyLimiter(sampleRate);
  private blocks = 0;

  process([input]: Float32Array[][], [output]: Float32Array[][]): boolean {
    this.limiter.process(input, output);
    if (++this.blocks % BLOCKS_A_REPORT === 0) {
      this.port.postMessage(this.limiter.peaks);
      this.limiter.peaks.fill(0);
    }
    return true;
  }
}

registerProcessor(LIMITER_NAME, LimiterProcessor);
