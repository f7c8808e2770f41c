// A player on node-web-audio-api: `node speaker.js RATE` plays the raw stereo floats of its standard input.
// It is a process of its own because the library's native code prints to the terminal, and may abort, if it has no device.
import { setTimeout } from "node:timers/promises";
import { Resampler } from "../../vm/player/resampler.ts";

/** What is used of the library. It is optional, so its own types may not be installed. */
type WebAudio = Pick<typeof globalThis, "AudioContext">;

const LIBRARY: string = "node-web-audio-api";
const FRAME_BYTES = 2 * Float32Array.BYTES_PER_ELEMENT;
const CHUNK_FRAMES = 2048;
/** The input that must be at hand beyond a chunk's own, since the resampler reads ahead. */
const LOOKAHEAD_FRAMES = 512;
/** How far ahead of the device the sound starts, and starts again after a stall. */
const HEADROOM_SECONDS = 0.1;
/** The device's own buffer takes at most this long to empty. */
const DRAIN_SECONDS = 0.3;

class Speaker {
  private waiting = Buffer.alloc(0);
  /** Where the next chunk starts, on the device's clock. */
  private nextFrame = 0;
  private readonly chunk = new Float32Array(2 * CHUNK_FRAMES);
  private readonly resampler?: Resampler;

  constructor(
    private readonly context: AudioContext,
    private readonly rate: number,
  ) {
    // The device keeps its own rate, which other programs may be using.
    if (context.sampleRate !== rate) {
      this.resampler = new Resampler(rate, context.sampleRate, 2, (audio) => this.take(audio));
    }
  }

  play(bytes: Uint8Array): void {
    this.waiting = Buffer.concat([this.waiting, bytes]);
    const neededFrames = (CHUNK_FRAMES * this.rate) / this.context.sampleRate + LOOKAHEAD_FRAMES;
    while (this.waiting.length >= neededFrames * FRAME_BYTES) this.scheduleChunk();
  }

  async finish(): Promise<void> {
    while (this.waiting.length) this.scheduleChunk();
    this.scheduleChunk();
    await setTimeout(1000 * (this.nextFrame / this.context.sampleRate - this.context.currentTime + DRAIN_SECONDS));
  }

  /** Silence follows the last of the input. */
  private take(audio: Float32Array): void {
    const count = this.waiting.copy(new Uint8Array(audio.fill(0).buffer));
    this.waiting = this.waiting.subarray(count);
  }

  private scheduleChunk(): void {
    const { context, chunk } = this;
    const { sampleRate, currentTime } = context;
    if (this.resampler) this.resampler.fill(chunk);
    else this.take(chunk);
    const buffer = context.createBuffer(2, CHUNK_FRAMES, sampleRate);
    for (const side of [0, 1]) {
      buffer.copyToChannel(
        Float32Array.from({ length: CHUNK_FRAMES }, (_, frame) => chunk[2 * frame + side]),
        side,
      );
    }
    if (this.nextFrame <= currentTime * sampleRate) {
      this.nextFrame = Math.ceil((currentTime + HEADROOM_SECONDS) * sampleRate);
    }
    const source = context.createBufferSource();
    source.buffer = buffer;
    source.connect(context.destination);
    source.start(this.nextFrame / sampleRate);
    this.nextFrame += CHUNK_FRAMES;
  }
}

async function main(): Promise<void> {
  const { AudioContext }: WebAudio = await import(LIBRARY);
  const context = new AudioContext({ latencyHint: "playback" });
  while (!context.currentTime) await setTimeout(10);
  const speaker = new Speaker(context, Number(process.argv[2]));
  console.log("ready");
  for await (const bytes of process.stdin) speaker.play(bytes);
  await speaker.finish();
}

// The library would keep the process alive.
main().then(
  () => process.exit(0),
  (error: Error) => {
    console.error(error.message.split("\n")[0]);
    process.exit(1);
  },
);
