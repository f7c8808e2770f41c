// Where the bytes of a packed player go.

import { type PackOptions, packForX86, packWithDetails } from "../pack.ts";
import { instrumentName, type Program } from "../vm/program/program.ts";
import { type Expr, NOTHING } from "./code/tree.ts";
import { deflate } from "./compress/deflate.ts";
import { Estimator } from "./compress/estimate.ts";
import { stringLiteral } from "./js/data.ts";
import { printCode, printerFor } from "./js/player.ts";
import type { Found } from "./js/search.ts";
import type { Patch } from "./plan/patch.ts";
import { type Saving, savingsOf, x86Savings } from "./savings.ts";
import { apportion, type Share } from "./shares.ts";
import { playerShares } from "./x86/shares.ts";

export interface SizeReport {
  /** As `pack` gives it. The shares add up to it. */
  readonly size: number;
  readonly shares: readonly Share[];
  readonly savings: readonly Saving[];
}

const encoder = new TextEncoder();

const TABLES = "delay times, curves and fine values";

/** The bytes that a stretch of a text costs. What repeats is charged to the place where it first stands. */
function weigher(text: string): (from: number, to: number) => number {
  const { bitsByByte } = new Estimator().settle(text);
  const byteOffset = (at: number): number => encoder.encode(text.slice(0, at)).length;
  return (from, to) => bitsByByte.subarray(byteOffset(from), byteOffset(to)).reduce((a, b) => a + b, 0) / 8;
}

function codeShares({ assembled, choices }: Found): Share[] {
  const code = printCode(assembled, choices);
  const [weigh, printer] = [weigher(code), printerFor(assembled, choices)];
  const shares: Share[] = [];
  const add = (group: Share["group"], name: string, node: Expr = NOTHING): void => {
    const text = printer.expression(node);
    shares.push({ group, name, bytes: weigh(code.indexOf(text), code.indexOf(text) + text.length) });
  };
  for (const { unit, lambda } of assembled.translation.codes) add("unit", unit.name, lambda);
  for (const [{ role = "" }, value] of assembled.declarations) {
    if (role.startsWith("helper")) add("code", "helpers that units share", value);
    if (role === "table" || role.startsWith("list")) add("table", TABLES, value);
  }
  const rest = shares.reduce((left, { bytes }) => left - bytes, weigh(0, code.length));
  return [...shares, { group: "code", name: "the machine and its sequencer", bytes: rest }];
}

function dataShares({ assembled: { sections, streams, translation, data } }: Found): Share[] {
  const { program, instruments } = translation.globals.plan.patches.at(-1) as Patch;
  const [weigh, allCodes] = [weigher(data), sections.flatMap(({ codes }) => codes)];
  const offsetOf = (count: number): number => stringLiteral(allCodes.slice(0, count)).length - 1;
  let start = 0;
  /** The share of the next `length` numbers of the data. */
  const next = (group: Share["group"], name: string, length: number): Share => {
    start += length;
    return { group, name, bytes: weigh(offsetOf(start - length), offsetOf(start)) };
  };
  return sections.flatMap(({ key, codes }) => {
    if (key === "lists") return next("table", TABLES, codes.length);
    if (key.startsWith("bank")) return next("instrument", "the bank", codes.length);
    if (key !== "opcodes" && key !== "operands") return next("score", key, codes.length);
    const lengths = instruments.map(
      (instrument) =>
        (key === "opcodes" || streams.isOneStream ? instrument.units.length + 2 : 0) +
        (key === "operands" ? streams.operands({ instruments: [instrument] }).length : 0),
    );
    // Padding, and the end of the opcodes, are charged to the first instrument.
    const spare = lengths.reduce((rest, length) => rest - length, codes.length);
    return lengths.map((length, at) => next("instrument", instrumentName(program, at), length + (at ? 0 : spare)));
  });
}

async function x86Report(program: Program, options: PackOptions): Promise<SizeReport> {
  const { size, found, soundBytes } = await packForX86(program, options);
  const sound: Share = { group: "sound", name: "embedded sound", bytes: soundBytes };
  const shares = [...apportion(playerShares(found), size - soundBytes), sound];
  return { size, shares: shares.filter(({ bytes }) => bytes), savings: await x86Savings(found) };
}

export async function sizeReport(program: Program, options: PackOptions = {}): Promise<SizeReport> {
  if (options.format === "asm") return x86Report(program, options);
  const { size, found, soundBytes } = await packWithDetails(program, options);
  const scriptBytes = Math.min(size, (await deflate(found.script)).length);
  const extras: Share[] = [
    { group: "sound", name: "embedded sound", bytes: soundBytes },
    { group: "page", name: "the loader", bytes: size - scriptBytes },
  ];
  const shares = [...apportion([...codeShares(found), ...dataShares(found)], scriptBytes - soundBytes), ...extras];
  return { size, shares: shares.filter(({ bytes }) => bytes), savings: await savingsOf(found) };
}
