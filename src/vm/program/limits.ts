const MEGABYTE = 2 ** 20;

const TABLE = {
  fileBytes: { max: 16 * MEGABYTE, of: "bytes in a program's file" },
  yamlCharacters: { max: 2_000_000, of: "characters of YAML or JSON, with aliases written out" },
  bankBytes: { max: 256 * MEGABYTE, of: "bytes in a bank's file" },
  bankSeconds: { max: 600, of: "seconds in a bank" },
  bankDepth: { max: 3, of: "levels of banks within banks" },
  instruments: { max: 255, of: "instruments" },
  instrumentVoices: { max: 255, of: "voices in an instrument" },
  voices: { max: 1024, of: "voices in all" },
  instrumentUnits: { max: 255, of: "units in an instrument" },
  units: { max: 8192, of: "units in all" },
  ownUnits: { max: 255, of: "units that a program defines and uses" },
  unitSignals: { max: 8, of: "inputs, or outputs, of a `.unit`" },
  unitArguments: { max: 32, of: "operands and settings of a `.unit`" },
  unitVariables: { max: 1024, of: "variables in a `.unit`" },
  unitState: { max: 2 ** 20, of: "numbers of state in a `.unit`" },
  unitWork: { max: 20_000, of: "steps in a `.unit`, counting every trip of its loops" },
  programWork: { max: 200_000, of: "steps in all `.unit`s, counting each use and side" },
  bodyNesting: { max: 100, of: "levels of operations, or of blocks, in a `.unit`" },
  listItems: { max: 1_000_000, of: "items in lists, counting each use" },
  nameCharacters: { max: 1000, of: "characters in a name" },
  controls: { max: 255, of: "controls" },
  cueActions: { max: 16_384, of: "cues and their actions" },
  stackDepth: { max: 64, of: "signals on the stack" },
  stateBytes: { max: 512 * MEGABYTE, of: "bytes of state, delay lines included" },
  rows: { max: 1_000_000, of: "rows in the score" },
  cells: { max: 4_000_000, of: "cells and pattern uses in the score" },
  songMarks: { max: 16_384, of: "tempo points, changes of meter, or sections" },
  midiEvents: { max: 300_000, of: "events in a MIDI file" },
  midiPorts: { max: 64, of: "ports with notes in a MIDI file" },
  midiSeconds: { max: 36_000, of: "seconds in a MIDI file" },
  nesting: { max: 64, of: "levels of macros, includes or parentheses" },
  tokens: { max: 2_000_000, of: "words and signs in a file of assembly" },
  statements: { max: 200_000, of: "statements after macros are expanded" },
  rowSeconds: { max: 60, of: "seconds that `speed` adds to a row" },
};

export type Limit = keyof typeof TABLE;

/** Input past any of these is refused. docs/limits.md is generated from them. A later release may raise one. */
export const LIMITS: Readonly<Record<Limit, { readonly max: number; readonly of: string }>> = TABLE;

/** Why `count` is too many, if it is. */
export function pastLimit(limit: Limit, count: number): string | undefined {
  const { max, of } = LIMITS[limit];
  return count > max ? `more than ${max.toLocaleString("en")} ${of}, which is the limit` : undefined;
}
