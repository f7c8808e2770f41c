// The events that are waiting for their frames.

import { letWander, steerControl } from "../machine/routines/controls.ts";
import { bendInstrument, EVERY_NOTE, pressKey, releaseKey } from "../machine/routines/notes.ts";
import type { Stage } from "../machine/stage.ts";
import type { HostEvent } from "./events.ts";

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
  runDue(stage: Stage, frames: number): number {
    const { clock } = stage.host;
    for (; this.next < this.events.length; this.next++) {
      const event = this.events[this.next];
      if (event.at > clock[0]) return Math.min(frames, event.at - clock[0]) | 0;
      carryOut(event, stage);
    }
    return frames;
  }
}

function carryOut({ kind, subject, value, detail }: HostEvent, stage: Stage): void {
  if (kind === "control") steerControl(stage, subject, value, detail);
  else if (kind === "wander") letWander(stage, subject);
  else if (kind === "noteOn") pressKey(stage, subject, value, detail);
  else if (kind === "noteOff") releaseKey(stage, subject, value);
  else if (kind === "allOff") releaseKey(stage, subject, EVERY_NOTE);
  else if (kind === "bend") bendInstrument(stage, subject, value);
  else stage.host[kind === "mute" ? "muted" : "soloed"][subject] = value;
}
