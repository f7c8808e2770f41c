import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { format } from "../../src/asm/print/format.ts";
import { assemble, disassemble, writeBytecode } from "../../src/index.ts";
import { workspace } from "../support/command.ts";

const bytesOf = (text) => writeBytecode(assemble(text).program).join();
const commentsOf = (text) => text.match(/;.*/g)?.map((comment) => comment.trimEnd());

const UNTIDY = `

  .title   "a ;  b"
.const  LEVEL =  -6dB   ; quiet
.control x
  .instrument   a  voices = 2
; the source
\tOSCILLATOR  type = trisaw \\ ; a saw
 color=0   \t
tone:filter lowpass;dark


 late:
  pan
 out.s gain=LEVEL  -  1dB
  .end
.form x
 tone.frequency   0:1kHz     1:2kHz
.end
 .pattern p   C4 .  . - | \\
              E4 G4 . -
.track   a\tp*2`;

const TIDY = `.title "a ;  b"
.const LEVEL = -6dB                     ; quiet
.control x
.instrument a voices=2
        ; the source
        OSCILLATOR  type=trisaw \\       ; a saw
                    color=0
tone:   filter      lowpass             ;dark

late:
        pan
        out.s       gain=LEVEL - 1dB
.end
.form x
        tone.frequency   0:1kHz     1:2kHz
.end
.pattern p   C4 .  . - | \\
             E4 G4 . -
.track   a      p*2
`;

test("it sets the columns, and keeps comments, line breaks and the spacing of cells", () => {
  expect(format(UNTIDY)).toBe(TIDY);
  expect(format(UNTIDY.replaceAll("\n", "\r\n"))).toBe(TIDY);
  expect(format(TIDY)).toBe(TIDY);
  expect(bytesOf(TIDY)).toBe(bytesOf(UNTIDY));
});

test.each(readdirSync("programs", { recursive: true }).filter((name) => name.endsWith(".iasm")))(
  "%s, with its spacing spoilt, keeps its bytecode and comments and is then stable",
  (name) => {
    const text = readFileSync(`programs/${name}`, "utf8");
    const spoilt = text.replace(/^[^;"\n]+/gm, (code, at) => code.replace(/ +/g, at % 2 ? "\t " : " "));
    const formatted = format(spoilt);
    expect(bytesOf(formatted)).toBe(bytesOf(text));
    expect(commentsOf(formatted)).toEqual(commentsOf(text));
    expect(format(formatted)).toBe(formatted);
  },
);

test("what the disassembler writes is already laid out", () => {
  const text = disassemble(assemble(readFileSync("programs/chrysalis.iasm", "utf8")).program);
  expect(format(text)).toBe(text);
});

test("the command checks, formats the files that parse, and leaves the others alone", () => {
  const broken = " .bpm   (";
  const { run, read } = workspace({ "in/a.iasm": UNTIDY.replaceAll("\n", "\r\n"), "b.iasm": broken, "c.yml": "a:  1" });
  expect(run("fmt", "--check", "in")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/a\.iasm.*would change/),
  });
  expect(String(read("in/a.iasm"))).toContain("voices = 2");
  expect(run("fmt", "b.iasm", "c.yml", "in")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/b\.iasm:1:.*c\.yml/s),
  });
  expect(["in/a.iasm", "b.iasm", "c.yml"].map(read).map(String)).toEqual([
    TIDY.replaceAll("\n", "\r\n"),
    broken,
    "a:  1",
  ]);
  expect(run("fmt", "--check", "in").status).toBe(0);
});

test("a line can be continued between any two words", () => {
  const text = ".instrument a\ntone: noise.s\nsend tone.gain amount=60\nout.s\n.end\n.pattern p C4 .\n.track a p*2\n";
  for (const { index } of text.matchAll(/\b|^/gm)) {
    const continued = `${text.slice(0, index)}\\\n${text.slice(index)}`;
    expect(bytesOf(format(continued)), continued).toBe(bytesOf(text));
  }
});
