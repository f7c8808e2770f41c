// Writes notes that come at a steady rate as a MIDI file, with four steps to a beat.
import { type MidiEvent, writeMidi } from "midi-file";

/** It lasts one step. */
export interface StepNote {
  readonly key: number;
  /** From 1 to 127. */
  readonly velocity: number;
}

const STEPS_PER_BEAT = 4;
const TICKS_PER_STEP = 120;
/** General MIDI's ocarina, the nearest thing to a sine that any player has. */
const OCARINA = 79;

export function writeSteps(steps: readonly (readonly StepNote[])[], stepsPerSecond: number): Uint8Array {
  const microsecondsPerBeat = Math.round((1e6 * STEPS_PER_BEAT) / stepsPerSecond);
  const track: MidiEvent[] = [
    { deltaTime: 0, type: "setTempo", meta: true, microsecondsPerBeat },
    { deltaTime: 0, type: "programChange", channel: 0, programNumber: OCARINA },
  ];
  let deltaTime = 0;
  const add = (type: "noteOn" | "noteOff", { key, velocity }: StepNote): void => {
    track.push({ deltaTime, type, channel: 0, noteNumber: key, velocity });
    deltaTime = 0;
  };
  for (const notes of steps) {
    for (const note of notes) add("noteOn", note);
    deltaTime += TICKS_PER_STEP;
    for (const note of notes) add("noteOff", note);
  }
  track.push({ deltaTime, type: "endOfTrack", meta: true });
  const header = { format: 0 as const, numTracks: 1, ticksPerBeat: STEPS_PER_BEAT * TICKS_PER_STEP };
  return Uint8Array.from(writeMidi({ header, tracks: [track] }, { running: true }));
}
