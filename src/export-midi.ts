// A program's notes as a MIDI file. It is played to find them, so those of an arpeggio count like those of a score.
import { GLANCE_FRAMES, type HeardNote, transcribe } from "./formats/midi/transcribe.ts";
import { Rendering, type RenderOptions } from "./render.ts";
import { InputError, plural } from "./vm/errors.ts";
import type { HeldNote } from "./vm/player/playback.ts";
import type { Program } from "./vm/program/program.ts";

export type MidiOptions = Pick<RenderOptions, "seconds" | "seed" | "controls" | "bank" | "samples">;

export interface MidiExport {
  readonly bytes: Uint8Array;
  readonly warnings: readonly string[];
}

function listen(rendering: Rendering): HeardNote[] {
  const notes: HeardNote[] = [];
  let held = new Map<string, HeardNote>();
  let frame = 0;
  // A legato note changes the key without a strike.
  const nameOf = ({ instrument, voice, strike, note }: HeldNote): string => `${instrument} ${voice} ${strike} ${note}`;
  for (const chunk of rendering) {
    const before = held;
    const end = frame + chunk.length / 2;
    held = new Map();
    for (const now of rendering.player.status().notes) {
      const { instrument, note: key, velocity } = now;
      const known = before.get(nameOf(now));
      const note = known ?? { instrument, key: Math.round(key), velocity, start: frame, end };
      if (!known) notes.push(note);
      note.end = end;
      held.set(nameOf(now), note);
    }
    frame = end;
  }
  return notes;
}

export function exportMidi(program: Program, options: MidiOptions = {}): MidiExport {
  // With a conductor, even an idle one, a program that waits for notes is not auditioned.
  const rendering = new Rendering(program, { ...options, chunkFrames: GLANCE_FRAMES, conduct() {} });
  const played = listen(rendering);
  if (!played.length) throw new InputError("it plays no notes, so there is nothing to write as MIDI");
  const notes = played.filter(({ key }) => key >= 0 && key <= 127);
  const lost = played.length - notes.length;
  return {
    bytes: transcribe(program, notes, rendering.totalFrames as number),
    warnings: lost ? [`it plays ${plural(lost, "note")} out of MIDI's range, which the file leaves out`] : [],
  };
}
