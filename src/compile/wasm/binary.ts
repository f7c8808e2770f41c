// Prints a module in WebAssembly's binary format. It imports nothing, and exports its memory.
import { ByteWriter } from "../../vm/bytes.ts";
import type { Module, Routine } from "../ir.ts";
import { printBody } from "./body.ts";
import { intConstant, OP, VALUE_TYPE } from "./opcodes.ts";

const PREAMBLE = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const PAGE_BYTES = 65536;
const SECTION = { type: 1, function: 3, memory: 5, global: 6, export: 7, code: 10, data: 11 };
const FUNCTION_TYPE = 0x60;
const HAS_MAXIMUM = 1;
const EXPORT_KIND = { function: 0, memory: 2, global: 3 };
const IMMUTABLE = 0;

export interface Exports {
  /** By name, the place of each among the module's routines. */
  readonly routines: ReadonlyMap<string, number>;
  /** 32-bit integers. */
  readonly constants?: ReadonlyMap<string, number>;
}

/** A routine that an edit has left alone is the same object. */
const printedBodies = new WeakMap<Routine, Uint8Array>();

function bodyOf(routine: Routine): Uint8Array {
  if (!printedBodies.has(routine)) printedBodies.set(routine, printBody(routine));
  return printedBodies.get(routine) as Uint8Array;
}

/** Unless told otherwise, it exports the last routine as `run`. */
export function printModule(
  { routines, data, memoryBytes }: Module,
  exported: Exports = { routines: new Map([["run", routines.length - 1]]) },
): Uint8Array<ArrayBuffer> {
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
  section(SECTION.function, [...routines.keys()], (out, type) => out.unsigned(type));
  section(SECTION.memory, [Math.ceil(memoryBytes / PAGE_BYTES)], (out, pages) => {
    for (const number of [HAS_MAXIMUM, pages, pages]) out.unsigned(number);
  });
  const constants = [...(exported.constants ?? [])];
  section(SECTION.global, constants, (out, [, value]) => {
    out.raw([VALUE_TYPE.int, IMMUTABLE, ...intConstant(value | 0), OP.end]);
  });
  const exports = [
    ...[...exported.routines].map(([name, index]) => ({ name, kind: EXPORT_KIND.function, index })),
    ...constants.map(([name], index) => ({ name, kind: EXPORT_KIND.global, index })),
    { name: "memory", kind: EXPORT_KIND.memory, index: 0 },
  ];
  section(SECTION.export, exports, (out, { name, kind, index }) => {
    out.text(name);
    out.fixed(kind, 1);
    out.unsigned(index);
  });
  section(SECTION.code, routines, (out, routine) => out.block(bodyOf(routine)));
  section(SECTION.data, data, (out, { address, bytes }) => {
    out.raw([0, ...intConstant(address), OP.end]);
    out.block(bytes);
  });
  return file.finish();
}
