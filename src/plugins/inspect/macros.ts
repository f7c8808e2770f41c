// What the publisher needs to know of a program.
import { INSPECTED_SCOPE_FRAMES, planImage } from "../../analysis/inspection.ts";
import { RUNAWAY } from "../../units/kit/machine.ts";
import { writeBytecode } from "../../vm/ibc/file.ts";
import { bytesOfSlot, type Layout } from "../../vm/program/layout.ts";
import type { Program } from "../../vm/program/program.ts";
import { cList, type Macros } from "../core/macros.ts";
import { SHARED_HEADER_BYTES, SHARED_MARK, SHARED_TITLE_OFFSET, SHARED_WORDS } from "./shared-file.ts";

export const INSPECTION_SOURCES = ["inspect/mapping.c", "inspect/publisher.c"];

/** The layout must have room for the sounds. */
export function inspectionMacros(program: Program, layout: Layout): Macros {
  const { spans, bytes, fingerprint } = planImage(layout);
  const { bank } = layout.machine;
  return {
    INSPECTED: 1,
    SHARED_MARK,
    SHARED_TITLE_OFFSET,
    SHARED_HEADER_BYTES,
    SHARED_WORDS: SHARED_WORDS.map((word) => `WORD_${word.replace(/[A-Z]/g, "_$&").toUpperCase()}`).join(", "),
    SCOPE_FRAMES: INSPECTED_SCOPE_FRAMES,
    IMAGE_BYTES: bytes,
    IMAGE_FINGERPRINT: fingerprint | 0,
    IMAGE_SPANS: cList(spans.map(({ from, to, bytes, count, stride }) => [from, to, bytes, count, stride])),
    PEAK_OFFSET: layout.instruments[0].voice.peak.offset,
    RUNAWAY_PEAK: RUNAWAY,
    BANK_ADDRESS: bank.offset,
    BANK_BYTES: bytesOfSlot(bank),
    BYTECODE: writeBytecode(program)
      .join(",")
      .replace(/(\d+,){32}/g, "$&\\\n"),
  };
}
