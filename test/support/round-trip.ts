import { expect } from "vitest";
import { assemble, disassemble, readBytecode, writeBytecode } from "../../src/index.ts";

export function expectRoundTrip(program) {
  const bytes = writeBytecode(program);
  expect(writeBytecode(assemble(disassemble(readBytecode(bytes))).program)).toEqual(bytes);
}
