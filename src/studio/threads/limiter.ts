// The safety limiter as a worklet. It also reports all that reaches it, so that the meters miss nothing.
import { LIMITER_NAME, SafetyLimiter } from "../safety-limiter.ts";

const FRAMES_A_REPORT = 1536;

class LimiterProcessor extends AudioWorkletProcessor {
  private readonly limiter = new SafetyLimiter(sampleRate);
  private readonly report = { peaks: this.limiter.peaks, audio: new Float32Array(2 * FRAMES_A_REPORT) };
  private filled = 0;

  process([input]: Float32Array[][], [output]: Float32Array[][]): boolean {
    this.limiter.process(input, output);
    const { audio } = this.report;
    for (let frame = 0; frame < output[0].length; frame++) {
      for (let side = 0; side < 2; side++) audio[this.filled++] = input.length ? input[side][frame] : 0;
      if (this.filled < audio.length) continue;
      this.port.postMessage(this.report);
      this.limiter.peaks.fill(0);
      this.filled = 0;
    }
    return true;
  }
}

registerProcessor(LIMITER_NAME, LimiterProcessor);
