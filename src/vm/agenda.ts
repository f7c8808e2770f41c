// The events that are waiting for their frames.
import type { HostEvent } from "./events.ts";
import type { Runtime } from "./runtime.ts";

export interface DueEvent extends HostEvent {
  readonly at: number;
}

export class Agenda {
  /** In order of time, and of arrival within a frame. Those before `next` are done. */
  private events: DueEvent[] = [];
  private next = 0;

  get pending(): DueEvent[] {
    return this.events.slice(this.next);
  }

  replaceAll(events: readonly DueEvent[]): void {
    this.events = [...events];
    this.next = 0;
  }

  add(event: HostEvent, now: number): void {
    if (this.next > this.events.length / 2) this.replaceAll(this.pending);
    const at = Math.max(event.at ?? now, now) + event.delay;
    let index = this.events.length;
    while (index > this.next && this.events[index - 1].at > at) index--;
    this.events.splice(index, 0, { ...event, at, delay: 0 });
  }

  /** Carries out what is due, and returns how many of `frames` can be rendered before the next event. */
  runDue(runtime: Runtime, frames: number): number {
    const { clock } = runtime.host;
    for (; this.next < this.events.length; this.next++) {
      const event = this.events[this.next];
      if (event.at > clock[0]) return Math.min(frames, event.at - clock[0]) | 0;
      carryOut(event, runtime);
    }
    return frames;
  }
}

function carryOut({ kind, subject, value, detail }: HostEvent, runtime: Runtime): void {
  if (kind === "control") runtime.setControl(subject, value, detail);
  else if (kind === "wander") runtime.letWander(subject);
  else if (kind === "noteOn") runtime.keyboard.noteOn(subject, value, detail);
  else if (kind === "noteOff") runtime.keyboard.noteOff(subject, value);
  else if (kind === "allOff") runtime.keyboard.noteOff(subject);
  else if (kind === "bend") runtime.keyboard.bend(subject, value);
  else runtime.host[kind === "mute" ? "muted" : "soloed"][subject] = value;
}
