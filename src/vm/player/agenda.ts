// The events that are waiting for their frames, or for a boundary of the song.

import { boundaryNow } from "../machine/routines/clock.ts";
import { letWander, steerControl } from "../machine/routines/controls.ts";
import { bendInstrument, EVERY_NOTE, pressKey, releaseKey } from "../machine/routines/notes.ts";
import { endDueSoundEffects, startSoundEffect, stopSoundEffect } from "../machine/routines/sound-effects.ts";
import { requestJump, takeDueJump } from "../machine/routines/transport.ts";
import type { Stage } from "../machine/stage.ts";
import type { HostEvent } from "./host-event.ts";

export interface DueEvent extends HostEvent {
  readonly at: number;
}

export class Agenda {
  /** In order of time, and of arrival within a frame. Those before `next` are done. */
  private events: DueEvent[] = [];
  private next = 0;
  /** Those whose frames have come, and whose boundaries have not. */
  private waiting: DueEvent[] = [];

  /** In order of time. */
  get pending(): DueEvent[] {
    return [...this.waiting, ...this.events.slice(this.next)];
  }

  replaceAll(events: readonly DueEvent[]): void {
    this.events = [...events];
    this.next = 0;
    this.waiting = [];
  }

  /** The delay of an event that has a boundary counts from that boundary. */
  add(event: HostEvent, now: number): void {
    if (this.next > this.events.length / 2) {
      this.events.splice(0, this.next);
      this.next = 0;
    }
    const delay = event.on ? event.delay : 0;
    const at = Math.max(event.at ?? now, now) + event.delay - delay;
    let index = this.events.length;
    while (index > this.next && this.events[index - 1].at > at) index--;
    this.events.splice(index, 0, { ...event, at, delay });
  }

  /** Carries out all that is due before the next frame. A jump goes before the events that wait for its boundary. */
  runDue(stage: Stage): void {
    endDueSoundEffects(stage);
    this.runTimed(stage);
    takeDueJump(stage);
    if (this.waiting.length) this.runWaiting(stage);
  }

  /** How many of `frames` can be rendered before anything is due. The engine stops by itself at each boundary. */
  framesFree({ host: { clock, nextRelease } }: Stage, frames: number): number {
    const untilRelease = Math.min(frames, nextRelease[0] - clock[0]) | 0;
    if (this.next === this.events.length) return untilRelease;
    return Math.min(untilRelease, this.events[this.next].at - clock[0]) | 0;
  }

  private runTimed(stage: Stage): void {
    while (this.next < this.events.length && this.events[this.next].at <= stage.host.clock[0]) {
      const event = this.events[this.next++];
      if (event.on && event.kind !== "jump") this.waiting.push(event);
      else this.carryOut(event, stage);
    }
  }

  private runWaiting(stage: Stage): void {
    const boundary = boundaryNow(stage);
    if (!boundary) return;
    for (const event of this.waiting.splice(0)) {
      if ((event.on as number) > boundary) this.waiting.push(event);
      else this.add({ ...event, on: undefined }, stage.host.clock[0]);
    }
    this.runTimed(stage);
  }

  private carryOut({ kind, on = 0, subject, value, detail, effect }: HostEvent, stage: Stage): void {
    if (effect) startSoundEffect(stage, subject, value, detail, effect.handle, effect.frames, effect.pan, effect.gain);
    else if (kind === "control") steerControl(stage, subject, value, detail);
    else if (kind === "wander") letWander(stage, subject);
    else if (kind === "noteOn") pressKey(stage, subject, value, detail);
    else if (kind === "noteOff") releaseKey(stage, subject, value);
    else if (kind === "allOff") releaseKey(stage, subject, EVERY_NOTE);
    else if (kind === "bend") bendInstrument(stage, subject, value);
    else if (kind === "jump") requestJump(stage, subject, on, value);
    else if (kind === "stop") this.stop(stage, value);
    else stage.host[kind === "mute" ? "muted" : "soloed"][subject] = value;
  }

  /** A sound effect that has not started yet never will. */
  private stop(stage: Stage, handle: number): void {
    const isOther = ({ effect }: HostEvent): boolean => effect?.handle !== handle;
    this.waiting = this.waiting.filter(isOther);
    this.events = this.events.slice(this.next).filter(isOther);
    this.next = 0;
    stopSoundEffect(stage, handle);
  }
}
