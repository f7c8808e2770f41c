// Puts the events of all tracks in one order, with their times in seconds and their ports.
import type { MidiData, MidiEvent } from "midi-file";
import { DEFAULT_BPM } from "../../vm/program/program.ts";
import { DEVICE_NAME } from "./file.ts";
import { TempoMap } from "./tempo-map.ts";

/** A number, the name of a device, or nothing if its track names none. */
export type Port = number | string | undefined;

export interface TimedEvent {
  readonly time: number;
  readonly port: Port;
  readonly event: MidiEvent;
}

export interface Timeline {
  readonly events: readonly TimedEvent[];
  readonly seconds: number;
  readonly tempoMap: TempoMap;
}

/** SMPTE's "29" is drop-frame time. */
const DROP_FRAME_RATE = 30_000 / 1001;

function portNumberIn(event: MidiEvent): Port {
  return event.type === "portPrefix" ? event.port : undefined;
}

function deviceNameIn(event: MidiEvent): Port {
  return event.type === "unknownMeta" && event.metatypeByte === DEVICE_NAME ? String(event.data) : undefined;
}

function merge(tracks: MidiData["tracks"]): { tick: number; port: Port; event: MidiEvent }[] {
  const portIn = tracks.some((track) => track.some(({ type }) => type === "portPrefix")) ? portNumberIn : deviceNameIn;
  const events = tracks.flatMap((track) => {
    let tick = 0;
    // Some editors name a track's port only after they have set up its channel.
    let port = track.map(portIn).find((named) => named !== undefined);
    return track.map((event) => {
      tick += event.deltaTime;
      port = portIn(event) ?? port;
      return { tick, port, event };
    });
  });
  return events.sort((a, b) => a.tick - b.tick);
}

export function timelineOf({ header, tracks }: MidiData): Timeline {
  const { format, ticksPerBeat, framesPerSecond = 0, ticksPerFrame = 0 } = header;
  const smpteTicksPerSecond = (framesPerSecond === 29 ? DROP_FRAME_RATE : framesPerSecond) * ticksPerFrame;
  const events: TimedEvent[] = [];
  const tempoMap = new TempoMap();
  let [time, bpm] = [0, DEFAULT_BPM];
  const setTempo = (next: number): void => {
    bpm = next;
    tempoMap.add({ beat: tempoMap.beatAt(time), time, bpm });
  };
  // The tracks of format 2 are pieces of their own, which play in turn.
  for (const sequence of format === 2 ? tracks.map((track) => [track]) : [tracks]) {
    let lastTick = 0;
    setTempo(DEFAULT_BPM);
    for (const { tick, port, event } of merge(sequence)) {
      time += (tick - lastTick) / (ticksPerBeat ? (ticksPerBeat * bpm) / 60 : smpteTicksPerSecond);
      lastTick = tick;
      if (event.type === "setTempo") setTempo(60e6 / event.microsecondsPerBeat);
      else events.push({ time, port, event });
    }
  }
  return { events, seconds: time, tempoMap };
}
