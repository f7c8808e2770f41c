import { expect, test } from "vitest";
import { load } from "../../src/index.ts";

const warningsFor = (title) =>
  load(Buffer.concat([Buffer.from('\n.title "'), title, Buffer.from('"')]), { path: "a.iasm" }).warnings;

test.each([
  ["Windows-1251", Buffer.of(0xc7, 0xee, 0xef, 0xee)],
  ["UTF-8 with a stray byte", Buffer.of(0xc3, 0xa9, 0x20, 0xeb)],
])("text in %s gets a warning with its line", (_, title) => {
  expect(warningsFor(title)).toEqual([expect.stringMatching(/^a.iasm:2: warning: this is not valid UTF-8/)]);
});

test("the warning heads an error that the encoding causes", () => {
  const text = Buffer.concat([Buffer.from(".control léad ; "), Buffer.of(0xeb)]);
  expect(() => load(text, { path: "a.iasm" })).toThrow(/^a.iasm:1: warning: this is not valid UTF-8.*\n.*error/);
});

test("Windows-1252 and UTF-8 get none", () => {
  expect([warningsFor(Buffer.from("Café crème", "latin1")), warningsFor(Buffer.from("Зопо"))]).toEqual([[], []]);
});
