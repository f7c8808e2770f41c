// Sends each event to its channel. Every port has sixteen of its own, which are numbered on from the port before.
import { InputError } from "../../vm/errors.ts";
import { pastLimit } from "../../vm/program/limits.ts";
import { Channel, PORT_CHANNELS, type Recording } from "./channel.ts";
import { readSystemExclusive, type SystemMessage } from "./system-exclusive.ts";
import type { Port, TimedEvent, Timeline } from "./timeline.ts";

/** Those that have notes: in order of their numbers, or of their first notes if they have names. */
function portsPlayed(events: readonly TimedEvent[]): Port[] {
  const ports = [...new Set(events.filter(({ event }) => event.type === "noteOn").map(({ port }) => port ?? 0))];
  const excess = pastLimit("midiPorts", ports.length);
  if (excess) throw new InputError(excess);
  const rankOf = (port: Port): number => (typeof port === "number" ? port : 1);
  return ports.sort((a, b) => rankOf(a) - rankOf(b));
}

function obey(message: SystemMessage, channels: readonly Channel[], time: number, recording: Recording): void {
  if (message.kind === "reset") for (const channel of channels) channel.reset(message.standard, time);
  else if (message.kind === "drums") channels[message.part].patch.isDrumPart = message.isDrums;
  else recording.ignored.push({ subject: message.subject });
}

export function record({ events, seconds }: Timeline): Recording {
  const recording: Recording = { notes: [], bends: [], controllers: [], ignored: [] };
  const channelsOf = (rank: number): Channel[] =>
    Array.from({ length: PORT_CHANNELS }, (_, index) => new Channel(rank * PORT_CHANNELS + index + 1, recording));
  const ports = new Map(portsPlayed(events).map((port, rank) => [port, channelsOf(rank)]));
  const [first = []] = ports.values();
  for (const { event, port, time } of events) {
    const channels = ports.get(port ?? 0) ?? (port === undefined ? first : []);
    if ("channel" in event) channels[event.channel]?.receive(event, time);
    const message = event.type === "sysEx" && readSystemExclusive(event.data);
    if (message && channels.length) obey(message, channels, time, recording);
  }
  for (const channel of [...ports.values()].flat()) channel.silence(seconds);
  return recording;
}
