// It needs only Node, and is here for its length.
import { expect, test } from "vitest";
import { partition } from "../../src/compile/threads/partition.ts";
import { sideEffectsNeeded } from "../../src/compile/threads/voice-range.ts";
import { assemble, createPlayer, encodeWav, render, verify } from "../../src/index.ts";
import { BusPipe } from "../../src/node/threads/bus-pipe.ts";
import { compileRange, rangeEngine } from "../../src/node/threads/range-engine.ts";
import { targetsOf } from "../../src/vm/program/instruction.ts";
import { workspace } from "../support/command.ts";
import { loadedOf } from "../support/loaded.ts";
import { randomProgram } from "../support/random-program.ts";
import { firstDifference, peak } from "../support/sound.ts";
import { fill } from "../support/timing.ts";

const VOICE =
  "envelope \n noise gain=9 \n oscillator.s unison=3 detune=70 \n smear.s \n addp \n addp \n mulp \n pan \n outaux.s outgain=20";
const HALL = "in.s \n delay.s \n out.s";

function song({ first = VOICE, second = VOICE, hall = HALL } = {}) {
  return `.control tension \n .instrument a voices=3 \n ${first} \n .end \n .instrument b voices=2 \n ${second} \n .end
    .instrument hall \n ${hall} \n .end \n .pattern p A4 C5 E5 G4 . - B4 . \n .track a p \n .track b p`;
}

function cutsOf(text, threads) {
  return partition(loadedOf(assemble(text).program), threads).map(({ from }) => from);
}

const wavOf = (text, options = {}) => Buffer.from(encodeWav(render(assemble(text).program, options), options));

test("voices are shared out, but never across a send from a bus, bent time or a bus that feeds the next frame", () => {
  expect(cutsOf(song(), 3)).toHaveLength(3);
  const linked = (signal) => song({ first: `${signal} \n send b.tone.gain pop \n ${VOICE}`, second: `tone: ${VOICE}` });
  expect(cutsOf(linked("lfo"), 3)).toHaveLength(3);
  expect(cutsOf(linked("in channel=aux3"), 3)).toEqual([0, 5]);
  expect(cutsOf(song({ hall: `${HALL} \n loadval \n speed` }), 3)).toEqual([0]);
  expect(cutsOf(song({ hall: "in.s \n delay.s \n outaux.s auxgain=20" }), 3)).toEqual([0]);
});

test("a range works out only the noise and the sends that can reach its own voices", () => {
  const needs = (text, ...played) =>
    sideEffectsNeeded(
      verify(assemble(text).program),
      [0, 1, 2].map((instrument) => ({ from: 0, to: Number(played.includes(instrument)) })),
    );
  expect(needs(song(), 2)).toEqual([false, false, false]);
  expect(needs(song(), 1)).toEqual([true, true, false]);
  const chain = song({
    first: "lfo \n send b.low.rate pop",
    second: "low: lfo \n send hall.last.gain pop",
    hall: "noise \n last: out",
  });
  expect(needs(chain, 0)).toEqual([false, false, false]);
  expect(needs(chain, 1)).toEqual([true, false, false]);
  expect(needs(chain, 2)).toEqual([true, true, true]);
});

test("a control that automation moves reaches the voices of every thread", () => {
  const curves = ".form tension \n b.tone.gain 0:0% 1:100% \n .end \n .automation \n tension 0:0 0.1rows:1 \n .end";
  const { program } = assemble(`${song({ second: `tone: ${VOICE}` })} \n ${curves}`);
  const loaded = loadedOf(program);
  const play = (createEngine) => fill(createPlayer(program, { createEngine }), 600);
  const pipe = new BusPipe();
  play(rangeEngine(compileRange(loaded, { from: 0, to: 3 }), undefined, pipe));
  expect(firstDifference(play(rangeEngine(compileRange(loaded, { from: 3, to: 6 }), pipe)), play())).toBe(-1);
});

test("on random programs, a cut anywhere that is allowed changes no byte", () => {
  const frames = 600;
  let cutSends = 0;
  // In 161, a bend reaches a send only through the next note.
  for (const seed of [...Array(19).keys(), 161]) {
    const program = randomProgram(seed);
    const loaded = loadedOf(program);
    const ranges = partition(loaded, 6);
    let hasFaulted = false;
    const play = (createEngine) => {
      const audio = new Float32Array(2 * frames);
      createPlayer(program, { createEngine, onFault: () => (hasFaulted = true) }).fill(audio);
      return audio;
    };
    const whole = play();
    if (hasFaulted || ranges.length < 2) continue;
    const pipes = ranges.slice(1).map(() => new BusPipe());
    const last = ranges
      .map((range, index) => play(rangeEngine(compileRange(loaded, range), pipes[index - 1], pipes[index])))
      .at(-1);
    expect(firstDifference(last, whole), `seed ${seed}`).toBe(-1);
    if (
      peak(whole) &&
      loaded.code
        .flat()
        .flatMap(targetsOf)
        .some(({ instrument }) => instrument !== undefined)
    )
      cutSends++;
  }
  expect(cutSends).toBeGreaterThan(3);
});

test("three threads write the same bytes as one, for longer than their pipes hold", () => {
  const text = song({ first: `control tension \n ${VOICE.replace("mulp", "mulp \n mulp")}` });
  const flags = ["--threads", "3", "--seconds", "25", "--sweep", "tension", "--seed", "4"];
  const { bytes } = workspace({ "a.iasm": text }).run("render", "a.iasm", "-o", "-", ...flags);
  expect(bytes.equals(wavOf(text, { seconds: 25, sweep: "tension", seed: 4 }))).toBe(true);
});

test("workers, which stop by themselves, play enough for the slowest rate, and get the bank", () => {
  const text = `.include "cocoon" \n ${song({ first: `orchestra.s \n out.s \n ${VOICE}` })}`;
  const { bytes } = workspace({ "a.iasm": text }).run("render", "a.iasm", "-o", "-", "--threads=3", "--rate=8000");
  expect(bytes.equals(wavOf(text, { rate: 8000 }))).toBe(true);
});

test("a worker's fault is reported, and a bad option ends all threads", () => {
  const { run } = workspace({ "a.iasm": song({ first: `${VOICE} \n loadval \n invgain invgain=0 \n pan \n out.s` }) });
  expect(run("render", "a.iasm", "-o", "a.wav", "--threads", "3").stderr).toMatch(/voice 1 of `a` reached NaN/);
  const { status, stderr } = run("render", "a.iasm", "-o", "a.wav", "--threads", "3", "--set", "mood=1");
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: .*`mood`.*\n$/)]);
});

test("several files render into a folder with the same options, and a bad one spoils only itself", () => {
  const { run, read } = workspace({
    "a.iasm": song(),
    "bad.iasm": "nonsense",
    "-b c.iasm": song({ hall: "in.s \n out.s" }),
  });
  const flags = ["-o", "out", "--threads", "2", "--pcm16", "--set", "tension=1", "--seconds", "0.2"];
  const { status, stderr } = run("render", ...flags, "--", "a.iasm", "bad.iasm", "-b c.iasm");
  expect([status, stderr]).toEqual([1, expect.stringContaining("bad.iasm:1")]);
  expect(read("out/a.wav").equals(wavOf(song(), { pcm16: true, seconds: 0.2 }))).toBe(true);
  expect(read("out/-b c.wav").length).toBe(read("out/a.wav").length);
  expect(run("render", "a.iasm", "x/A.yml", "-o", "out").stderr).toMatch(/would both be written/);
  expect(run("render", "a.iasm", "bad.iasm", "-o", "out", "--picture", "p.png").status).toBe(2);
});

test("check --cost has a line for each instrument", () => {
  const { stdout } = workspace({ "a.iasm": song() }).run("check", "a.iasm", "--cost");
  expect(stdout).toMatch(/^instrument.*\na +3 +[\d.]+% +\d+%\nb +2 .*\nhall +1 .*\nall +[\d.]+%\n$/);
});
