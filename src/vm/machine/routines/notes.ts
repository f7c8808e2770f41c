// Starting and ending notes, and which voice takes each of the host's.
import { A4_NOTE, MODE } from "../../../units/kit/machine.ts";
import { startNote, tuneVoice } from "../../../units/kit/routines.ts";
import type { Stage } from "../stage.ts";
import type { VoiceHandle } from "../voices.ts";

export const EVERY_NOTE = -1;
/** What the machine adds to a MIDI number. */
export const MIDI_OFFSET = A4_NOTE - 69;

export function triggerVoice({ voice, ports }: VoiceHandle, note: number, velocity: number): void {
  if (voice.mode === MODE.poly) ports.fill(0);
  voice.leftGain = 1;
  voice.rightGain = 1;
  voice.handle = 0;
  startNote(voice, note, velocity);
}

export function releaseVoice({ voice }: VoiceHandle): void {
  voice.gate = 0;
}

function markUsed({ host }: Stage, index: number): void {
  host.noteCount[0] += 1;
  host.lastUsed[index] = host.noteCount[0];
}

/** Takes the voice that was released longest ago, or else steals the one that has been held longest. Returns its number. */
export function pressKey(stage: Stage, instrument: number, note: number, velocity: number): number {
  const { voices, host, tables } = stage;
  const first = tables.instruments.firstVoice[instrument];
  const end = voices[first].voice.mode === MODE.poly ? tables.instruments.firstVoice[instrument + 1] : first + 1;
  let best = first;
  for (let index = first + 1; index < end; index++) {
    const freer = voices[best].voice.gate - voices[index].voice.gate;
    if (freer > 0 || (freer === 0 && host.lastUsed[index] < host.lastUsed[best])) best = index;
  }
  markUsed(stage, best);
  triggerVoice(voices[best], note, velocity);
  return best;
}

export function liftKey(stage: Stage, index: number): void {
  if (!stage.voices[index].voice.gate) return;
  markUsed(stage, index);
  releaseVoice(stage.voices[index]);
}

export function releaseKey(stage: Stage, instrument: number, note: number): void {
  const { firstVoice } = stage.tables.instruments;
  const end = firstVoice[instrument + 1];
  for (let index = firstVoice[instrument]; index < end; index++) {
    if (note === EVERY_NOTE || stage.voices[index].voice.key === Math.fround(note)) liftKey(stage, index);
  }
}

export function bendInstrument({ tables, voices }: Stage, instrument: number, semitones: number): void {
  const end = tables.instruments.firstVoice[instrument + 1];
  for (let index = tables.instruments.firstVoice[instrument]; index < end; index++) {
    const { voice } = voices[index];
    tuneVoice(voice, voice.pitch, semitones);
  }
}
