// Puts the events of all tracks in one order, with their times in seconds.
import type { MidiData, MidiEvent } from "midi-file";
import { DEFAULT_BPM } from "../../vm/program/program.ts";

export interface TimedEvent {
  readonly time: number;
  readonly event: MidiEvent;
}

export interface Timeline {
  readonly events: readonly TimedEvent[];
  readonly seconds: number;
  /** How long each tempo lasts in all, by its beats a minute. */
  readonly tempoSeconds: ReadonlyMap<number, number>;
}

/** SMPTE's "29" is drop-frame time. */
const DROP_FRAME_RATE = 30_000 / 1001;

function merge(tracks: MidiData["tracks"]): { tick: number; event: MidiEvent }[] {
  const events = tracks.flatMap((track) => {
    let tick = 0;
    return track.map((event) => {
      tick += event.deltaTime;
      return { tick, event };
    });
  });
  return events.sort((a, b) => a.tick - b.tick);
}

export function timelineOf({ header, tracks }: MidiData): Timeline {
  const { format, ticksPerBeat, framesPerSecond = 0, ticksPerFrame = 0 } = header;
  const smpteTicksPerSecond = (framesPerSecond === 29 ? DROP_FRAME_RATE : framesPerSecond) * ticksPerFrame;
  const events: TimedEvent[] = [];
  const tempoSeconds = new Map<number, number>();
  let time = 0;
  // The tracks of format 2 are pieces of their own, which play in turn.
  for (const sequence of format === 2 ? tracks.map((track) => [track]) : [tracks]) {
    let [bpm, lastTick] = [DEFAULT_BPM, 0];
    for (const { tick, event } of merge(sequence)) {
      const elapsed = (tick - lastTick) / (ticksPerBeat ? (ticksPerBeat * bpm) / 60 : smpteTicksPerSecond);
      if (elapsed) tempoSeconds.set(bpm, (tempoSeconds.get(bpm) ?? 0) + elapsed);
      time += elapsed;
      lastTick = tick;
      if (event.type === "setTempo") bpm = 60e6 / event.microsecondsPerBeat;
      else events.push({ time, event });
    }
  }
  return { events, seconds: time, tempoSeconds };
}
