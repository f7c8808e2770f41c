// The parts of a program that version 2 of `.ibc` added. Each is stored under a number, and only if the program has it.
import type { Boundary, Cue, Program } from "../program/program.ts";
import { BOUNDARIES } from "../program/program.ts";
import type { ByteReader, ByteWriter } from "./bytes.ts";
import { readDefinition, writeDefinition } from "./definitions.ts";

interface Extension {
  isIn(program: Program): boolean;
  write(out: ByteWriter, program: Program): void;
  /** `program` is what version 1 holds. */
  read(from: ByteReader, program: Program): Partial<Program>;
}

/** An extension's place here is its number, so new ones go at the end. */
const EXTENSIONS: readonly Extension[] = [
  {
    isIn: ({ units }) => Boolean(units?.length),
    write: (out, { units = [] }) => out.list(units, (definition) => writeDefinition(out, definition)),
    read: (from) => ({ units: from.list(() => readDefinition(from)) }),
  },
  {
    isIn: ({ swing }) => swing !== undefined,
    write: (out, { swing }) => out.double(swing as number),
    read: (from) => ({ swing: from.double() }),
  },
  {
    isIn: ({ tempo }) => Boolean(tempo),
    write: (out, { tempo = [] }) => out.list(tempo, ({ row, bpm }) => [row, bpm].map((value) => out.double(value))),
    read: (from) => ({ tempo: from.list(() => ({ row: from.double(), bpm: from.double() })) }),
  },
  {
    isIn: ({ meters }) => Boolean(meters),
    write: (out, { meters = [] }) =>
      out.list(meters, ({ row, rowsPerBar }) => [row, rowsPerBar].map((value) => out.unsigned(value))),
    read: (from) => ({ meters: from.list(() => ({ row: from.unsigned(), rowsPerBar: from.unsigned() })) }),
  },
  {
    isIn: ({ sections }) => Boolean(sections),
    write: (out, { sections = [] }) =>
      out.list(sections, ({ name, row }) => {
        out.text(name);
        out.unsigned(row);
      }),
    read: (from) => ({ sections: from.list(() => ({ name: from.text(), row: from.unsigned() })) }),
  },
  {
    isIn: ({ cues }) => cues.some(({ on, goTo }) => on || goTo !== undefined),
    write(out, { cues }) {
      for (const { on, goTo = -1 } of cues)
        for (const value of [BOUNDARIES.indexOf(on as Boundary), goTo]) out.unsigned(value + 1);
    },
    read: (from, { cues }) => ({ cues: cues.map((cue) => readCueTiming(from, cue)) }),
  },
];

function readCueTiming(from: ByteReader, cue: Cue): Cue {
  const [on, goTo] = [from.unsigned(), from.unsigned()];
  if (on > BOUNDARIES.length) from.fail("has a cue that waits for something unknown");
  return { ...cue, ...(on && { on: BOUNDARIES[on - 1] }), ...(goTo && { goTo: goTo - 1 }) };
}

export function hasExtensions(program: Program): boolean {
  return EXTENSIONS.some((extension) => extension.isIn(program));
}

export function writeExtensions(out: ByteWriter, program: Program): void {
  const present = EXTENSIONS.filter((extension) => extension.isIn(program));
  out.list(present, (extension) => {
    out.unsigned(EXTENSIONS.indexOf(extension));
    extension.write(out, program);
  });
}

export function readExtensions(from: ByteReader, program: Program): Program {
  let last = -1;
  const parts = from.list(() => {
    const number = from.unsigned();
    if (number <= last || !EXTENSIONS[number]) from.fail("has an extension that is unknown or out of order");
    last = number;
    return EXTENSIONS[number].read(from, program);
  });
  return Object.assign({}, program, ...parts);
}
