import { expect, test } from "vitest";
import { AssemblyError, assemble } from "../../src/index.ts";

function mistakesIn(text, options) {
  try {
    assemble(text, { path: "song.iasm", ...options });
  } catch (error) {
    expect(error).toBeInstanceOf(AssemblyError);
    return error;
  }
  throw new Error("it assembled");
}

const lines = (count, line) => Array.from({ length: count }, (_, n) => `${line(n)}\n`).join("");
const inside = (body) => `.instrument lead\n${body}\n.end`;

test("a mistake has its place, its line, a caret, the cause and the fix", () => {
  expect(mistakesIn(inside("\toscilator gain=3\nout")).message).toBe(
    [
      "song.iasm:2:2: error: there is no unit or macro called `oscilator`",
      "  \toscilator gain=3",
      "  \t^^^^^^^^^",
      "  hint: did you mean `oscillator`?",
    ].join("\n"),
  );
});

// `»` marks the place that the mistake should point to.
test.each([
  [inside("noise »gian=3\nout"), /has no operand `gian`/, /did you mean `gain`/],
  [inside("oscillator »pulse\nout"), /no operand `pulse`/, /type=pulse/],
  [inside("oscillator type=»puls\nout"), /cannot be `puls`/, /did you mean `pulse`/],
  [inside("oscillator »frequency=3\nout"), /no operand/, /only a port/],
  [inside("tone: noise\nsend »tome.gain pop"), /no label called `tome`/, /did you mean `tone`/],
  [inside("tone: noise\nsend tone.»gane pop"), /no port `gane`/, /did you mean `gain`/],
  [inside("tone: oscillator\nsend tone.»unison pop"), /is a setting/, /the ports are/],
  [inside("tone: noise\nsend lead[»2].tone.gain pop"), /2 is out of range/, /1 to 1/],
  [inside("noise\n»send pop"), /needs a target/, /LABEL.PORT/],
  [inside("envelope\n»mulp\nout"), /underflow: `mulp` needs 2 signals, but gets 1/, /envelope \(line 2\)/],
  [inside("noise\n»out.s"), /underflow/, /`pan`/],
  [inside("envelope\n»noise"), /ends with 2 signals left over/, /noise \(line 3\), envelope \(line 2\)/],
  [inside("noise gain=»300\nout"), /300 is out of range/, /0 to 128/],
  [inside("noise gain=»+6dB\nout"), /out of range/, /to 0dB/],
  [inside("noise gain=»0.5\nout"), /whole number/, /0% to 100%/],
  [inside("noise\nfilter frequency=»20kHz\nout"), /out of range/, /0Hz to 7.35kHz/],
  [inside("noise\nfilter frequency=»20ms\nout"), /`20ms` is a time, but `frequency` is a frequency/, /Hz/],
  [inside("envelope attack=»2sec\nout"), /unknown unit/, /ms, s/],
  [inside("envelope attack=2 »ms\nout"), /no operand `ms`/, /no space/],
  [inside("envelope attack=»1,5ms\nout"), /expected one number/, /1\.5ms/],
  [inside("noise\ndelay times=»1,5s\nout"), /decimal comma or a list/, /1\.5s/],
  [inside("envelope attack=»1ms+1Hz\nout"), /a time \+ a frequency has no meaning/, /one kind/],
  [inside("noise gain=»0b_\nout"), /unknown unit/],
  ['.title »"no end', /no closing quote/],
  [".title »\u201c\u201c\u201c", /no closing quote/],
  [inside("noise gain=»\nout"), /expected a value, but found the end of the line/],
  [inside("noise »# comment\nout"), /character `#`/, /starts with `;`/],
  [inside("noise gain=3 »gain=2\nout"), /given twice/],
  [inside("a: noise\n»a: out"), /already in use/],
  [inside("»in.s channel=7\nout.s"), /last bus/],
  [inside("noise\n»speed.s"), /no stereo form/, /`speed`/],
  [`.const LEVEL = 3\n${inside("noise gain=»LEVLE\nout")}`, /not defined/, /did you mean `LEVEL`/],
  [`.const A = B\n.const B = »A\n${inside("noise gain=A\nout")}`, /in terms of itself/],
  [`.macro m level=1\nnoise gain=level\nout\n.end\n${inside("m level=»999")}`, /999 is out of range/],
  [`.macro m level=1\n.end\n${inside("m »levle=2")}`, /no parameter/, /did you mean `level`/],
  [`.macro m level\n.end\n${inside("»m")}`, /needs `level`/],
  [`.macro m\n»m\n.end\n${inside("m")}`, /no unit or macro called `m`/, /defined before/],
  ["».instrument lead\nnoise\nout", /has no `.end`/],
  ["».end", /closes nothing/],
  ["»noise", /outside any instrument/],
  ["».bmp 120", /no directive `.bmp`/, /`.bpm`/],
  [".bpm »0", /out of range/, /1 to 10000/],
  ['.include »"missing"', /no file "missing"/],
  [".pattern p »()", /group is empty/],
  [".pattern p C4 »H4", /not a note/, /F#2/],
  [`${inside("")}\n.track »leed`, /no instrument called/, /did you mean `lead`/],
  [`${inside("")}\n.pattern rise C4\n.track lead »rize`, /no pattern called/, /did you mean `rise`/],
  [`${inside("")}\n.pattern p C4\n.track lead »p+200`, /out of range/],
  [`${inside("")}\n.pattern p C4\n.track lead p\n.track »lead p`, /too few voices/, /raise `voices`/],
])("%j", (marked, cause, hint = /|/) => {
  const { diagnostics } = mistakesIn(marked.replace("»", ""));
  expect(diagnostics).toHaveLength(1);
  expect(diagnostics[0].span.offset).toBe(marked.indexOf("»"));
  expect(diagnostics[0].message).toMatch(cause);
  expect(diagnostics[0].hint ?? "").toMatch(hint);
});

test("one run reports every mistake, in order", () => {
  const { diagnostics } = mistakesIn(
    `.pattern p X\n${inside("noise gain=999 shap=1\nfilter frequency==\nout")}\n.bpm fast`,
  );
  expect(diagnostics.map(({ span }) => span.line)).toEqual([1, 3, 3, 4, 7]);
});

test("a mistake in a macro says where the macro was used", () => {
  expect(mistakesIn(`.macro m\nmulp\n.end\n${inside("m")}`).message).toMatch(
    /^song.iasm:2:1: .*in the macro `m`, used at song.iasm:5:1/s,
  );
});

test("a circular include shows the circle", () => {
  const files = { a: '.include "b"', b: '\n.include "a"' };
  const { message } = mistakesIn('.include "a"', { readInclude: (name) => ({ path: name, text: files[name] }) });
  expect(message).toMatch(/^b:2:10: error: this include is circular: a → b → a/);
});

test.each([
  [
    Array.from({ length: 40 }, (_, n) => `.macro m${n + 1}\nm${n}\nm${n}\n.end`)
      .join("\n")
      .replace(/^/, ".macro m0\n.end\n")
      .concat("\nm40"),
    /statements/,
  ],
  [`.bpm ${"(".repeat(5000)}1`, /levels/],
  [".pattern p ((C4*1000000)*1000000)*1000000", /cells/],
  [inside("noise\npop\n".repeat(128)), /255 units/],
  [`${lines(63, (n) => `.const c${n} = ${"-(1*".repeat(60)}c${n + 1}${")".repeat(60)}`)}.bpm c0`, /levels/],
  [`.macro m\n${";\n".repeat(5000)}.end\n${"m\n".repeat(2100)}`, /statements/],
  [`.const a0 = 1,1\n${lines(30, (n) => `.const a${n + 1} = a${n},a${n}`)}.bpm a30`, /items in lists/],
  [`${inside("")}\n.pattern p C4\n${".track lead p\n".repeat(1025)}`, /1,024 voices/],
])("input past a limit is refused (%#)", (text, cause) => {
  expect(mistakesIn(text).message).toMatch(cause);
});

test("a flood of mistakes ends the search for more", () => {
  let lookUps = 0;
  const readInclude = () => void lookUps++;
  expect(mistakesIn('.include "missing"\n'.repeat(5000), { readInclude }).diagnostics).toHaveLength(200);
  expect(lookUps).toBe(1001);
});

test("warnings do not stop assembly", () => {
  const { warnings } = assemble(
    `${inside("oscillator gain=200\nout gain=-80dB")}\n.instrument b\n.end\n.pattern p C4\n.track b p`,
  );
  expect(warnings.map(({ message }) => message)).toEqual([
    "no track plays this instrument",
    "200 is past the usual range of `gain`",
    "`-80dB` rounds to -∞dB",
  ]);
});
