// Prints a module in WebAssembly's binary format. It exports its memory.
import { ByteWriter } from "../../../vm/ibc/bytes.ts";
import { IMPORT_MODULE, pagesFor } from "../../../vm/machine/engine.ts";
import type { Module } from "../../ir/ir.ts";
import { printBody } from "./body.ts";
import { intConstant, OP, VALUE_TYPE } from "./opcodes.ts";

const PREAMBLE = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SECTION = { type: 1, import: 2, function: 3, memory: 5, global: 6, export: 7, code: 10, data: 11 };
const FUNCTION_TYPE = 0x60;
const LIMITS_KIND = { least: 0, leastAndMost: 1 };
const EXTERNAL_KIND = { function: 0, memory: 2, global: 3 };
const IMMUTABLE = 0;

export interface Linkage {
  /** The exports: by name, the place of each among the module's routines. The last is `run`, unless this is given. */
  readonly routines?: ReadonlyMap<string, number>;
  /** Exported 32-bit integers. */
  readonly constants?: ReadonlyMap<string, number>;
  /** With this it imports its memory, and this many of its first routines, by their numbers. Else it imports nothing. */
  readonly importedRoutines?: number;
}

export function printModule({ routines, data, memoryBytes }: Module, linkage: Linkage = {}): Uint8Array<ArrayBuffer> {
  const { routines: exported = new Map([["run", routines.length - 1]]), importedRoutines } = linkage;
  const hasImports = importedRoutines !== undefined;
  const pages = pagesFor(memoryBytes);
  const file = new ByteWriter();
  file.raw(PREAMBLE);

  function section<Item>(id: number, items: readonly Item[], printItem: (out: ByteWriter, item: Item) => void): void {
    const out = new ByteWriter();
    out.list(items, (item) => printItem(out, item));
    file.fixed(id, 1);
    file.block(out.finish());
  }

  section(SECTION.type, routines, (out, { parameters, body }) => {
    const last = body.at(-1);
    out.fixed(FUNCTION_TYPE, 1);
    out.block(parameters.map(({ type }) => VALUE_TYPE[type]));
    out.block(last?.kind === "return" ? [VALUE_TYPE[last.from.type]] : []);
  });
  const numbers = [...routines.keys()];
  if (hasImports) {
    const imports = [
      ...numbers.slice(0, importedRoutines).map((type) => ({ name: `${type}`, what: [EXTERNAL_KIND.function, type] })),
      { name: "memory", what: [EXTERNAL_KIND.memory, LIMITS_KIND.least, pages] },
    ];
    section(SECTION.import, imports, (out, { name, what }) => {
      out.text(IMPORT_MODULE);
      out.text(name);
      for (const number of what) out.unsigned(number);
    });
  }
  section(SECTION.function, numbers.slice(importedRoutines), (out, type) => out.unsigned(type));
  section(SECTION.memory, hasImports ? [] : [pages], (out) => {
    for (const number of [LIMITS_KIND.leastAndMost, pages, pages]) out.unsigned(number);
  });
  const constants = [...(linkage.constants ?? [])];
  section(SECTION.global, constants, (out, [, value]) => {
    out.raw([VALUE_TYPE.int, IMMUTABLE, ...intConstant(value | 0), OP.end]);
  });
  const exports = [
    ...[...exported].map(([name, index]) => ({ name, kind: EXTERNAL_KIND.function, index })),
    ...constants.map(([name], index) => ({ name, kind: EXTERNAL_KIND.global, index })),
    { name: "memory", kind: EXTERNAL_KIND.memory, index: 0 },
  ];
  section(SECTION.export, exports, (out, { name, kind, index }) => {
    out.text(name);
    out.fixed(kind, 1);
    out.unsigned(index);
  });
  section(SECTION.code, routines.slice(importedRoutines), (out, routine) => out.block(printBody(routine)));
  section(SECTION.data, data, (out, { address, bytes }) => {
    out.raw([0, ...intConstant(address), OP.end]);
    out.block(bytes);
  });
  return file.finish();
}
