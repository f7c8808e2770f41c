// The way to the speakers: through the safety limiter, and past the analysers that the displays read.
import { threads } from "virtual:studio-assets";
import { SAMPLE_RATE } from "../units/kit/machine.ts";
import { addWorklet } from "../web/inline-code.ts";
import { loadWorklet } from "../web/threads.ts";
import { LIMITER_NAME } from "./safety-limiter.ts";

/** Short enough to play on, and long enough for the audio thread to make a swap within one. */
const BUFFER_FRAMES = 512;

export interface AudioOutput {
  readonly context: AudioContext;
  readonly input: AudioNode;
  /** Left and right, and both together. */
  readonly sides: readonly AnalyserNode[];
  readonly spectrum: AnalyserNode;
}

/** What has reached the limiter since the last report. */
export interface OutputReport {
  /** Of each side. */
  readonly peaks: readonly number[];
  /** Interleaved. */
  readonly audio: Float32Array;
}

/** Call it from a gesture. */
export async function openOutput(onReport: (report: OutputReport) => void): Promise<AudioOutput> {
  // At the machine's own rate, what is heard is sample for sample what is rendered.
  const context = new AudioContext({ sampleRate: SAMPLE_RATE, latencyHint: BUFFER_FRAMES / SAMPLE_RATE });
  await Promise.all([loadWorklet(context), addWorklet(context, threads.limiter)]);
  const input = new AudioWorkletNode(context, LIMITER_NAME, { outputChannelCount: [2], channelCountMode: "explicit" });
  input.port.onmessage = ({ data }) => onReport(data);
  input.connect(context.destination);
  const splitter = input.connect(new ChannelSplitterNode(context, { numberOfOutputs: 2 }));
  const sides = [0, 1].map(
    (side) => splitter.connect(new AnalyserNode(context, { fftSize: 2048 }), side) as AnalyserNode,
  );
  const spectrum = new AnalyserNode(context, { fftSize: 8192, smoothingTimeConstant: 0.6 });
  input.connect(spectrum);
  return { context, input, sides, spectrum };
}
