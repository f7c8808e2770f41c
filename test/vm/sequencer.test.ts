import { expect, test } from "vitest";
import { assemble, createPlayer, render } from "../../src/index.ts";
import { peak, renderText } from "../support/sound.ts";

const ROW = 4410;
/** The sum of the notes whose gates are on, row by row. */
const NOTE = "loadnote \n loadval \n addp \n envelope attack=0 sustain=128 release=0 \n mulp \n out";
const rowsOf = ({ left }) => Array.from({ length: left.length / ROW }, (_, row) => left[row * ROW + 100] * 64);

test("notes hold, release and transpose, and a track that runs out holds", () => {
  const text = `.bpm 150 \n .rows 9 \n .instrument a \n ${NOTE} \n .end \n .pattern p A4 . - C4 \n .track a p p+2`;
  expect(rowsOf(renderText(text))).toEqual([81, 81, 0, 72, 83, 83, 0, 74, 74]);
});

test("a track steps through its voices from the second, and may run on into the next instrument", () => {
  const { left, right } = renderText(`.bpm 150
    .instrument a \n ${NOTE} \n .end
    .instrument b \n ${NOTE.replace("out", "aux channel=1")} \n .end
    .pattern p 10 20 30 \n .track a voices=2 p`);
  expect([rowsOf({ left }), rowsOf({ left: right })]).toEqual([
    [0, 20, 0],
    [10, 0, 30],
  ]);
});

test("tracks share an instrument's voices", () => {
  const { score } = assemble(
    ".instrument a voices=7 \n .end \n .pattern p C4 \n .track a p \n .track a voices=2 p \n .track a p",
  ).program;
  expect(score.tracks.map(({ firstVoice, voices }) => [firstVoice, voices])).toEqual([
    [0, 3],
    [3, 2],
    [5, 2],
  ]);
});

test("a row is a whole number of frames, rounded down", () => {
  expect(renderText(".bpm 133 \n .rowsperbeat 6 \n .rows 7").left.length).toBe(
    7 * Math.floor((44100 * 60) / (133 * 6)),
  );
});

test("speed changes how long rows last", () => {
  const text = ".bpm 150 \n .rows 10 \n .instrument a \n loadval value=93 \n speed \n .end";
  expect(renderText(text).left.length).toBe(10 * (ROW / 2));
});

test("a speed that stops time is refused", () => {
  const text = ".rows 10 \n .instrument a \n loadval value=0 \n invgain invgain=1 \n speed \n .end";
  expect(() => renderText(text)).toThrow(/time has stopped in row 1/);
});

test("each sync of each voice records every 256th frame", () => {
  const syncs = [];
  const text = ".rows 1 \n .instrument a voices=2 \n noise \n sync \n out \n .end";
  const { left } = renderText(text, { seconds: 600 / 44100, onSync: (value) => syncs.push(value) });
  expect(syncs).toHaveLength(6);
  for (const index of [0, 1, 2]) expect(syncs[2 * index] + syncs[2 * index + 1]).toBeCloseTo(left[256 * index], 6);
});

test("a player stops short at the end of the score, and then releases the last note", () => {
  const player = createPlayer(
    assemble(`.bpm 150 \n .instrument a \n ${NOTE} \n .end \n .pattern p A4 \n .track a p`).program,
  );
  const buffer = new Float32Array(2 * 5000);
  expect([player.render(buffer), player.ended]).toEqual([ROW, true]);
  expect([player.render(buffer), peak(buffer.subarray(2))]).toEqual([5000, 0]);
});

test("without a score, each instrument that follows notes is auditioned in turn", () => {
  const { left } = renderText(
    `.instrument a \n ${NOTE} \n .end \n .instrument effect \n in \n out \n .end \n .instrument b \n ${NOTE} \n .end`,
  );
  expect(left.length / 44100).toBeCloseTo(8.5, 1);
  expect(left.subarray(0, left.length / 2)).toEqual(left.subarray(left.length / 2));
  expect(new Set(left).size).toBe(4);
});

test("255 voices of 255 units run on both engines", () => {
  const body = `loadval value=65 \n ${"gain gain=128 \n".repeat(253)} out`;
  const { program } = assemble(`.instrument a voices=255 \n ${body} \n .end`);
  for (const engine of ["wasm", "interpreter"]) expect(render(program, { engine, seconds: 0.0001 })[0]).toBe(255 / 64);
});
