import { deflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { survey } from "../../src/asm/survey.ts";
import { assemble, render } from "../../src/index.ts";
import { dialFor } from "../../src/language/dials.ts";
import { ProjectBuilder } from "../../src/studio/build.ts";
import { observe, rangesOf } from "../../src/studio/inspector/watch.ts";
import { curvesOf } from "../../src/studio/panels/form-curves.ts";
import { SafetyLimiter } from "../../src/studio/safety-limiter.ts";
import { withSeed } from "../../src/studio/seed.ts";
import { readFragment, writeFragment } from "../../src/studio/share-link.ts";
import { Playback } from "../../src/vm/player/playback.ts";
import { LIMITS } from "../../src/vm/program/limits.ts";
import { verify } from "../../src/vm/program/verify.ts";
import { Engines, linkEngine } from "../../src/web/engines.ts";
import { KnownParts } from "../../src/web/known-parts.ts";
import { firstDifference, peak, split } from "../support/sound.ts";

const projectOf = (text, files = {}) => ({ name: "a.iasm", text, files });
const build = (text, line, files, builder = new ProjectBuilder()) =>
  builder.build({ document: 1, project: projectOf(text, files), cursor: { line }, isScoreless: false });

const PATCH = `.control x default=0.5
.instrument a
        loadval     value=+50%
        send        depth.amount amount=+25%
depth:  send        tone.frequency amount=+25% pop
        noise.s
tone:   filter.s    lowpass frequency=40
        out.s       gain=128
.end
.instrument b
        loadval     value=-50%
        send        a.tone.resonance amount=+50% pop
.end
.form x
        tone.frequency relative 0:0% 1:25%
.end`;

function inspect(line, frames = 9000) {
  const { compiled, inspection } = build(PATCH, line).playable;
  const engine = linkEngine(compiled);
  const audio = new Float32Array(2 * frames);
  new Playback(compiled.image, engine).fill(audio);
  const copies = rangesOf(inspection.watch, 0).map(({ offset, length }) =>
    engine.memory.slice(offset, offset + length),
  );
  return { audio, ...observe(inspection.watch, copies) };
}

test("a probe on any line leaves the sound as it was", () => {
  const plain = render(assemble(PATCH).program, { seconds: 0.1 });
  expect(peak(plain)).toBeGreaterThan(0.1);
  for (const line of [3, 4, 5, 6, 7, 8, 12, 15]) expect(firstDifference(inspect(line, 4410).audio, plain)).toBe(-1);
});

test("a probe records the line's signal, and the sum of what is sent to each port", () => {
  const { audio, signal, ports } = inspect(7);
  const { left, right } = split(audio);
  expect(firstDifference(signal[0], left.slice(-signal[0].length))).toBe(-1);
  expect(firstDifference(signal[1], right.slice(-signal[1].length))).toBe(-1);
  // The send's own amount is raised from 25% to 50%, and the form adds 12.5%.
  expect(Object.fromEntries(ports)).toEqual({ 0: 0.5 * 0.5 + 0.125, 1: -0.25 });
  expect(inspect(8).signal).toEqual(signal);
});

test("a build gives depths, compiles nothing for a comment, and keeps the last good program", () => {
  const builder = new ProjectBuilder();
  const first = build(PATCH, 1, {}, builder);
  expect([3, 5, 6, 8].map((line) => first.assembled.depths.get(line))).toEqual([1, 0, 2, 0]);
  expect(build(`${PATCH} ; note`, 1, {}, builder).playable).toBeUndefined();
  const broken = build(PATCH.replace("noise", "nois"), 1, {}, builder);
  expect(broken.problems).toMatchObject([{ line: 6, severity: "error", message: expect.stringContaining("`noise`") }]);
  expect(broken.playable).toBeUndefined();
});

test("a mistake in an included file is shown at the line that includes it", () => {
  const { problems } = build('; x\n.include "parts/b"', 1, { "parts/b.iasm": '.include "../c"\n.bpm 0', "c.iasm": "" });
  expect(problems).toMatchObject([
    { line: 2, message: expect.stringMatching(/^parts\/b\.iasm:2:6: 0 is out of range/) },
  ]);
});

test.each([
  ["filter frequency=1.2kHz", "1.2kHz", /Hz$/],
  ["filter frequency=40", "40", /^41$/],
  ["gain gain=-12dB", "-12dB", /^-11.*dB$/],
  ["svf cutoff=500Hz", "500Hz", /^5\d\d.*Hz$/],
])("a step of the number in `%s` is a new stored value in the same unit", (line, number, next) => {
  const valueIn = (text) => survey(`.instrument a\n noise\n ${line.replace(number, text)}\n out\n.end`).values[0];
  const dial = dialFor(number, valueIn(number));
  expect(dial.textAt(1)).toMatch(next);
  expect(valueIn(dial.textAt(1)).stored).toBeGreaterThan(valueIn(number).stored);
  expect([-999, 999].map((steps) => valueIn(dial.textAt(steps)).stored)).toEqual([0, valueIn(number).domain.full]);
});

test("a bank crosses to another thread only when it has changed", () => {
  const [sender, receiver] = [new KnownParts(), new KnownParts()];
  const [first, second, samples] = [1, 2, 3].map((value) => Float32Array.of(value));
  const crossings = [first, first, second].map((bank) => {
    const slim = structuredClone(sender.leaveOut({ image: { bank, samples } }));
    expect(receiver.putBack(slim).image).toEqual({ bank, samples });
    return Boolean(slim.image.bank);
  });
  expect(crossings).toEqual([true, false, true]);
});

test("the seed is written once, and not into a bank", () => {
  const text = "; about\n.bank\n.seed 3\n.end\n";
  const seeded = withSeed(projectOf(text), 7);
  expect(seeded).toBe("; about\n.seed 7\n.bank\n.seed 3\n.end\n");
  expect(withSeed(projectOf(seeded), 42)).toBe(seeded.replace("7", "42"));
});

test("the limiter passes full scale untouched, holds a runaway down and recovers", () => {
  const limiter = new SafetyLimiter(44100);
  const through = (level, frames = 4410) => {
    const [input, output] = [
      Float32Array.from({ length: frames }, (_, index) => level * Math.sin(index)),
      new Float32Array(frames),
    ];
    limiter.process([input], [output]);
    return { input, output };
  };
  const clean = through(1);
  expect(clean.output).toEqual(clean.input);
  expect(peak(through(2).output)).toBeCloseTo(1, 5);
  expect(peak(through(1e30).output)).toBeLessThanOrEqual(0.25);
  expect(peak(through(Number.NaN).output)).toBe(0);
  expect(peak(through(0.5, 3 * 44100).output)).toBeCloseTo(0.5, 3);
});

const fragmentOf = (json) => `#v1.${deflateSync(json).toString("base64url")}`;

test("a share link holds a project, in the format that the manual gives", async () => {
  const project = projectOf("; é 🎵\n.bpm 90", { "parts/b.iasm": "; b" });
  expect(await readFragment(await writeFragment(project))).toEqual(project);
  expect(await readFragment(fragmentOf(JSON.stringify(project)))).toEqual(project);
});

test.each([
  [fragmentOf(JSON.stringify(projectOf(PATCH))).slice(0, -9), /damaged/],
  ["#v1.!", /damaged/],
  [fragmentOf('{"name":"a","text":1,"files":{}}'), /damaged/],
  [fragmentOf("null"), /damaged/],
  ["#v2.AAAA", /version 2/],
  [fragmentOf(Buffer.alloc(LIMITS.fileBytes.max + 1)), /limit/],
])("bad link %# is refused with its cause", (fragment, cause) => expect(readFragment(fragment)).rejects.toThrow(cause));

test("a form's curve is drawn over the whole range of its control", () => {
  const { program } = assemble(
    ".control x \n .instrument a \n n: noise \n out \n .end \n .form x \n n.gain 0.25:0% 0.5:100% 1:50% \n .end",
  );
  const [{ values, port }] = curvesOf({ code: verify(program).code, instruments: ["a"] }, 0);
  const rise = (x) => values[Math.round(x * (values.length - 1))] - values[0];
  expect(port).toBe("gain");
  for (const [x, wanted] of [
    [0.2, 0],
    [0.375, 0.5],
    [0.5, 1],
    [1, 0.5],
  ])
    expect(rise(x)).toBeCloseTo(wanted, 1);
});

test("a builder that has seen other texts finds what a fresh one does, at the same places", () => {
  const builder = new ProjectBuilder();
  const mistaken = PATCH.replace("frequency=40", "frequency=40 \\\n  resonance=loud");
  const texts = [PATCH, mistaken, `; a\n\n${mistaken}`, mistaken.replaceAll("  ", " "), `${PATCH}\n?`, `\n${PATCH}`];
  for (const text of texts) {
    const [{ playable: _, ...remembered }, { playable: __, ...fresh }] = [builder, new ProjectBuilder()].map((each) =>
      build(text, 1, {}, each),
    );
    expect(remembered).toEqual(fresh);
  }
  expect(build(texts[2], 1, {}, builder).problems).toMatchObject([{ line: 10, from: texts[2].indexOf("loud") }]);
});

test("swaps into memory that an earlier program has used sound as swaps into fresh memory do", () => {
  const texts = [".5s", "20ms", ".4s", "30ms", "1s", "25ms"].map((time) =>
    PATCH.replace("out.s  ", `push.s \n echo.s time=${time} \n addp.s \n out.s`),
  );
  const [first, ...edits] = texts.map((text) => build(text, 1).playable.compiled);
  const engines = new Engines(first);
  const reusing = new Playback(first.image, engines.current);
  const fresh = new Playback(first.image, linkEngine(first));
  const memories = new Set([engines.current.memory]);
  edits.forEach((compiled, index) => {
    const [heard, expected] = [reusing, fresh].map((player) => {
      // One swap comes while the last is still fading in.
      const audio = new Float32Array(index === 2 ? 200 : 6000);
      player.fill(audio);
      return audio;
    });
    expect(peak(expected)).toBeGreaterThan(0.1);
    expect(firstDifference(heard, expected)).toBe(-1);
    engines.replace(compiled, reusing.isFading, (engine) => reusing.swapImage(compiled.image, engine));
    fresh.swapImage(compiled.image, linkEngine(compiled));
    memories.add(engines.current.memory);
  });
  expect(memories.size).toBeLessThan(texts.length);
});
