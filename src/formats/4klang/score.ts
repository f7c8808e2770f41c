// The notes of a 4klang song as a score.
import { anyHasTrait, type Instruction } from "../../vm/program/instruction.ts";
import { firstVoices, HOLD, LOWEST_NOTE, RELEASE, type Score, type Track } from "../../vm/program/program.ts";
import type { PatchInstrument, PatchNode } from "../patch.ts";
import { PatternBook } from "../pattern-book.ts";
import type { Notes } from "./song.ts";

type Part = Notes[number];

function instructionsOf(nodes: readonly PatchNode[]): Instruction[] {
  return nodes.flatMap(({ instruction }) => instruction ?? []);
}

/**
 * 4klang plays its first note on the first voice, and a track of ours on the second. That changes which of two voices
 * gets which noise, so an instrument with noise has a track for each voice.
 */
export function keepsVoiceOrder(nodes: readonly PatchNode[]): boolean {
  return anyHasTrait([instructionsOf(nodes)], "draws-noise");
}

/** What one of some voices plays, if they take the notes in turn. */
function turnsOf(part: Part, voice: number, voices: number): Part {
  let [notes, isHeld] = [0, false];
  return part.map((cells) =>
    cells.map((cell) => {
      if (cell === HOLD) return isHeld ? HOLD : RELEASE;
      isHeld = cell !== RELEASE && notes++ % voices === voice;
      return isHeld ? cell : RELEASE;
    }),
  );
}

/** 4klang's player holds a note in the global list throughout: the count of instruments, which it has at hand. */
function globalNotes(notes: Notes, { nodes }: PatchInstrument): Notes {
  if (!anyHasTrait([instructionsOf(nodes)], "follows-notes")) return [];
  const note = Math.max(notes.length, LOWEST_NOTE);
  return [[notes[0][0].map((_, row) => (row ? HOLD : note))]];
}

export function scoreOf(notes: Notes, patch: readonly PatchInstrument[]): { score: Score; patternNames: string[] } {
  const book = new PatternBook();
  const starts = firstVoices(patch);
  const tracks = [...notes, ...globalNotes(notes, patch[notes.length])].flatMap((part, index) => {
    const { name, voices, nodes } = patch[index];
    const trackOf = (own: Part, firstVoice: number, count: number): Track => {
      book.startTrack();
      const numbers = own.map((cells) => book.numberOf(cells.join(), name, () => ({ cells })));
      return { firstVoice, voices: count, order: numbers.map((pattern) => ({ pattern, transpose: 0 })) };
    };
    if (voices === 1 || !keepsVoiceOrder(nodes)) return trackOf(part, starts[index], voices);
    return Array.from({ length: voices }, (_, voice) =>
      trackOf(turnsOf(part, voice, voices), starts[index] + voice, 1),
    );
  });
  const rows = notes[0].reduce((sum, { length }) => sum + length, 0);
  return { score: { rows, patterns: book.patterns, tracks }, patternNames: book.names };
}
