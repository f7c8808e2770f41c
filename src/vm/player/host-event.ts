// What the host asks for, as plain data: made and checked on one side, and carried out at its frame on the other.
import { FULL } from "../../units/kit/routines.ts";
import type { SoundEffect } from "../machine/routines/sound-effects.ts";
import { CONTROL_DIVISOR, type Cue } from "../program/program.ts";

/** For each kind of event, the list of the program in which its subject is. Their order is stored in snapshots. */
export const SUBJECTS = {
  control: "controls",
  wander: "controls",
  noteOn: "instruments",
  noteOff: "instruments",
  allOff: "instruments",
  bend: "instruments",
  mute: "instruments",
  solo: "instruments",
  jump: "sections",
  stop: "instruments",
} as const;

export interface HostEvent {
  readonly kind: keyof typeof SUBJECTS;
  /** The frame from which it waits for its boundary, and then for `delay` frames; absent for now. */
  readonly at?: number;
  /** In place of `at`, in seconds of the host's clock. */
  readonly time?: number;
  /** One of `ON`. */
  readonly on?: number;
  readonly delay: number;
  readonly subject: number;
  /** A control's value, a note, semitones, a switch, one of `LOOP`, or the handle to stop. */
  readonly value: number;
  /** The frames that a control takes, or a velocity. */
  readonly detail: number;
  /** Makes a `noteOn` a sound effect. */
  readonly effect?: SoundEffect;
}

/** Without its jump. */
export function eventsOfCue({ actions }: Cue): HostEvent[] {
  return actions.flatMap((action): HostEvent[] => {
    const { after: delay, frames } = action;
    if (action.kind === "set") {
      return [
        { kind: "control", delay, subject: action.control, value: action.value / CONTROL_DIVISOR, detail: frames },
      ];
    }
    const note = { subject: action.instrument, value: action.note };
    return [
      { kind: "noteOn", delay, ...note, detail: action.velocity / FULL },
      { kind: "noteOff", delay: delay + frames, ...note, detail: 0 },
    ];
  });
}
