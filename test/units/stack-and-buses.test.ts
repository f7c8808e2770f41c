import { describe, expect, test } from "vitest";
import { play, renderText } from "../support/sound.ts";

describe.each(["wasm", "interpreter"])("on %s", (engine) => {
  const frames = (body, count = 1) => {
    const { left, right } = play(body, { engine, seconds: count / 44100 });
    return [[...left], [...right]];
  };
  const load = (values) =>
    values
      .toReversed()
      .map((value) => `loadval value=${100 * value}%`)
      .join("\n");

  /** The stack after a unit, top first. */
  function stackAfter(unit, before, depth) {
    return Array.from({ length: depth }, (_, index) => {
      const drain = Array.from({ length: depth }, (_, other) => (other === index ? "out" : "pop"));
      return frames([load(before), unit, ...drain].join("\n"))[0][0];
    });
  }

  const [a, b, c, d] = [0.5, -0.25, 0.75, 0.125];
  test.each([
    ["add", [a, b], [a + b, b]],
    ["add.s", [a, b, c, d], [a + c, b + d, c, d]],
    ["addp", [a, b], [a + b]],
    ["addp.s", [a, b, c, d], [a + c, b + d]],
    ["mul", [a, b], [a * b, b]],
    ["mul.s", [a, b, c, d], [a * c, b * d, c, d]],
    ["mulp.s", [a, b, c, d], [a * c, b * d]],
    ["pop", [a, b], [b]],
    ["pop.s", [a, b, c], [c]],
    ["push", [a], [a, a]],
    ["push.s", [a, b], [a, b, a, b]],
    ["xch", [a, b], [b, a]],
    ["xch.s", [a, b, c, d], [c, d, a, b]],
    ["loadnote.s", [], [81 / 64 - 1, 81 / 64 - 1]],
    ["pan panning=32", [a], [a * 0.75, a * 0.25]],
    ["pan.s panning=96", [a, b], [a * 0.25, b * 0.75]],
    ["gain.s gain=32", [a, b], [a / 4, b / 4]],
    ["invgain invgain=32", [a], [a * 4]],
    ["dbgain decibels=+20dB", [a], [a * 10]],
    ["invgain.s invgain=16 \n clip.s", [a, b], [1, -1]],
    ["distort drive=96", [a], [0.75]],
    ["distort drive=128", [0], [0]],
    ["distort drive=0", [1], [0]],
    ["crush.s resolution=16", [0.1875, -0.1875], [0.25, -0.25]],
  ])("%s turns %j into %j", (unit, before, after) => {
    expect(stackAfter(unit, before, after.length)).toEqual(after);
  });

  test("outaux feeds the master and aux1, and in empties a bus", () => {
    expect(frames(`${load([a, b])} \n outaux.s outgain=64 auxgain=32 \n in.s \n in.s \n addp.s \n out.s`)).toEqual([
      [a * 0.75],
      [b * 0.75],
    ]);
  });

  test("an aux bus keeps its value until it is read", () => {
    expect(frames(`in channel=5 \n out \n ${load([a])} \n aux channel=5`, 2)[0]).toEqual([0, a]);
  });

  test("a send acts on a later unit at once, and on an earlier one in the next frame", () => {
    const body = `early: receive \n ${load([a])} \n send early.left \n send late.left amount=-50% pop \n late: receive \n out.s`;
    expect(frames(body, 3)).toEqual([
      [-a / 2, -a / 2, -a / 2],
      [0, a, a],
    ]);
  });

  test("a stereo send reaches the next port too, and nothing past the last", () => {
    const body = (port) =>
      `${load([a, b])} \n send.s inlet.${port} pop \n inlet: receive.s \n next: loadval value=64 \n addp \n out.s`;
    expect(frames(body("left"))).toEqual([[a], [b]]);
    expect(frames(body("right"))).toEqual([[0], [a]]);
  });

  test("a send to another instrument reaches all its voices, or the one that it names", () => {
    const sum = (target) =>
      renderText(
        `.instrument from \n ${load([a])} \n send ${target} pop \n .end \n .instrument to voices=3 \n inlet: receive \n out \n .end`,
        { engine, seconds: 0.001 },
      ).left[0];
    expect([sum("to.inlet.left"), sum("inlet.left"), sum("to[2].inlet.left")]).toEqual([3 * a, 3 * a, a]);
  });
});
