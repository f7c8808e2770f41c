// Carries the buses of each frame from one thread to the next, through a ring in shared memory.
import { BLOCK_FRAMES, BUS_COUNT } from "../../units/kit/machine.ts";

/** 24 seconds, so that a thread can work ahead through a passage in which the next has more to do. */
const RING_FRAMES = 2 ** 20;
/** A thread that had to wait is woken only when there is this much for it. */
const BATCH_FRAMES = 64 * BLOCK_FRAMES;
/** Places among the counters, a cache line apart. The counts wrap. */
const [WRITTEN, READ, CLOSED] = [0, 16, 32];
const COUNTER_BYTES = 256;
const WAIT_MS = 5;

export class BusPipe {
  private readonly counters: Int32Array;
  private readonly ring: Float32Array;

  constructor(readonly memory = new SharedArrayBuffer(COUNTER_BYTES + 4 * BUS_COUNT * RING_FRAMES)) {
    this.counters = new Int32Array(memory, 0, CLOSED + 1);
    this.ring = new Float32Array(memory, COUNTER_BYTES);
  }

  /** Waits for the next frames and copies them, but leaves them in the pipe. */
  peek(into: Float32Array, frames: number): void {
    const read = this.counters[READ];
    this.waitFor(WRITTEN, read + frames);
    const start = BUS_COUNT * (read & (RING_FRAMES - 1));
    into.set(this.ring.subarray(start, start + BUS_COUNT * frames));
  }

  skip(frames: number): void {
    this.advance(READ, frames);
  }

  /** No call straddles the ring's end, since none straddles a block's. */
  write(from: Float32Array, frames: number): void {
    const written = this.counters[WRITTEN];
    this.waitFor(READ, written + frames - RING_FRAMES);
    const start = BUS_COUNT * (written & (RING_FRAMES - 1));
    this.ring.set(from.subarray(0, BUS_COUNT * frames), start);
    this.advance(WRITTEN, frames);
  }

  /** The reader may take what is left. It throws if it wants more, where it would have waited for ever. */
  close(): void {
    Atomics.store(this.counters, CLOSED, 1);
  }

  private advance(counter: number, frames: number): void {
    if (!((Atomics.add(this.counters, counter, frames) + frames) % BATCH_FRAMES)) {
      Atomics.notify(this.counters, counter);
    }
  }

  private waitFor(counter: number, count: number): void {
    for (;;) {
      // Read first, since the writer may add its last frames and close between the two.
      const isClosed = Atomics.load(this.counters, CLOSED);
      const now = Atomics.load(this.counters, counter);
      if (((now - count) | 0) >= 0) return;
      if (isClosed) throw new Error("a rendering thread has failed");
      Atomics.wait(this.counters, counter, now, WAIT_MS);
    }
  }
}
