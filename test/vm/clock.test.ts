// Bars, beats and sections: the position, what waits for a boundary, and what listeners are told.
import { describe, expect, test } from "vitest";
import { assemble, createPlayer, exportWasm } from "../../src/index.ts";
import {
  JUMP_SONGS,
  jumpCalls,
  jumpTrials,
  LEVEL,
  landingIn,
  MARKER,
  randomClockCalls,
  suite,
} from "../support/clock.ts";
import { instantiate, perform, playerBytes } from "../support/exported.ts";
import { floatsOf } from "../support/native.ts";
import { firstDifference, split, take } from "../support/sound.ts";

describe.each(JUMP_SONGS.map((song, index) => [index ? "with swing and a tempo curve" : "in even time", song]))(
  "%s",
  (_, song) => {
    const { program } = song;
    const piece = instantiate(exportWasm(program));
    const hosts = {
      "the interpreter": (calls) => playerBytes(program, 0, calls, { engine: "interpreter" }),
      Player: (calls) => playerBytes(program, 0, calls),
      "the WebAssembly export": (calls) => perform(piece, 0, calls),
    };

    test.each(Object.keys(hosts))("a jump asked for at any moment lands on the bar's first frame, on %s", (host) => {
      for (const [index, trial] of jumpTrials(song, host === "the interpreter" ? 3 : 20).entries()) {
        const { left } = split(floatsOf(hosts[host](jumpCalls(trial, index % 2))));
        expect(landingIn(left), JSON.stringify(trial)).toBe(trial.landing);
        expect(left[trial.landing - 1]).toBe(LEVEL.calm);
      }
    });
  },
);

test("any calls give the same bytes from Player and from the WebAssembly export", () => {
  const piece = instantiate(exportWasm(suite));
  for (const seed of [1, 2, 3, 4, 5]) {
    const calls = randomClockCalls(seed);
    expect(firstDifference(floatsOf(perform(piece, 0, calls)), floatsOf(playerBytes(suite, 0, calls))), `${seed}`).toBe(
      -1,
    );
  }
});

const ROW = 441;
const BAND = `.bpm 1500 \n .control level smoothing=0 \n ${MARKER} \n .instrument meter \n control level \n aux channel=1 \n .end`;
/** Sections of two bars of 8 rows, one bar of 6, and two of 8. */
const SONG = `${BAND} \n .meter 2 \n .pattern low C4@25% .*15 \n .pattern high C5@75% .*5
  .section calm \n .track mark low \n .end \n .section storm \n .meter 6rows \n .track mark high \n .end
  .song calm storm calm
  .cue swell on=beat \n set level to=1 over=0 after=1ms \n .end`;

const playerOf = (text = SONG) => createPlayer(assemble(text).program, { engine: "interpreter" });

const sectionsByBar = (player, bars, rows = 2) =>
  Array.from({ length: bars }, () => [player.position.section, take(player, rows * ROW)][0]?.[0] ?? "-").join("");

test("the position follows the meters and sections, and an endless piece goes on counting", () => {
  const player = playerOf();
  const positionAt = (row) => take(player, row * ROW - player.frame) && player.position;
  expect([0, 13, 16, 21, 22, 38].map(positionAt)).toEqual([
    { bar: 0, beat: 0, section: "calm" },
    { bar: 1, beat: 1.25, section: "calm" },
    { bar: 2, beat: 0, section: "storm" },
    { bar: 2, beat: 1.25, section: "storm" },
    { bar: 3, beat: 0, section: "calm" },
    { bar: 5, beat: 0, section: undefined },
  ]);
  const endless = playerOf(`${BAND} \n .meter 3`);
  take(endless, 29 * ROW + 147);
  expect(endless.status()).toMatchObject({ bar: 2, beat: expect.closeTo(1.25 + 1 / 12, 9) });
});

test.each([
  [SONG, "row", 17, 18],
  [SONG, "beat", 17, 20],
  [SONG, "beat", 20, 22],
  [SONG, "bar", 1, 8],
  [SONG, "bar", 17, 22],
  [SONG, "section", 1, 16],
  [SONG, "section", 23, 38],
  [BAND, "bar", 17, 32],
  [BAND, "section", 1, 16],
])("case %#: a control moves on the next boundary", (text, on, asked, row) => {
  const player = playerOf(text);
  player.setControl("level", 1, { at: asked * ROW + 5, on });
  expect(take(player, 40 * ROW).right.findIndex(Boolean)).toBe(row * ROW);
});

test("a cue waits for its own boundary or the host's, and its delays count from there", () => {
  for (const [timing, row] of [
    [{}, 4],
    [{ on: "bar" }, 8],
    [{ time: 0.045 }, 8],
  ]) {
    const player = playerOf();
    take(player, 10);
    player.cue("swell", timing);
    expect(10 + take(player, 10 * ROW).right.findIndex(Boolean)).toBe(row * ROW + 44);
  }
});

test("a loop that holds no boundary counts its end as one", () => {
  const player = playerOf();
  player.loop(1, 3);
  player.setControl("level", 1, { at: 5, on: "section" });
  expect(take(player, 5 * ROW).right.findIndex(Boolean)).toBe(3 * ROW);
});

test("a section can repeat, the loop follows a jump, and a jump can end it", () => {
  const player = playerOf();
  player.goTo("storm", { loop: true });
  expect(sectionsByBar(player, 7)).toBe("sssssss");
  player.goTo("calm", { on: "bar" });
  expect(sectionsByBar(player, 14)).toBe("sscccccccccccc");
  player.goTo("storm", { on: "section", loop: false });
  expect(sectionsByBar(player, 16)).toBe("ccccssscccccccc-");
  player.goTo("storm");
  expect([player.ended, sectionsByBar(player, 4)]).toEqual([false, "sssc"]);
});

test("a newer jump takes the place of one that waits, and one at the very end keeps the piece going", () => {
  const player = playerOf();
  take(player, 1);
  player.goTo("calm", { on: "section" });
  player.goTo("storm", { on: "beat" });
  expect(sectionsByBar(player, 7)).toBe("ccssscc");
  player.goTo("storm", { on: "section" });
  expect(player.render(new Float32Array(2 * 14 * ROW))).toBe(14 * ROW);
  expect(player.position.section).toBe("storm");
});

test("what waits is kept by a snapshot, and by a swap that moves the sections", () => {
  const [player, restored] = [playerOf(), playerOf()];
  player.goTo(2, { loop: true });
  take(player, 9 * ROW);
  player.goTo("storm", { on: "section" });
  player.cue("swell", { on: "section" });
  restored.restore(player.snapshot());
  player.swap(assemble(SONG.replace(".song", ".section intro length=3bars \n .end \n .song intro")).program);
  expect(player.position).toEqual({ bar: 7, beat: 0.25, section: "calm" });
  for (const each of [player, restored]) {
    const { left, right } = take(each, 20 * ROW);
    expect([landingIn(left), right.findIndex(Boolean), left.at(-1)]).toEqual([7 * ROW, 7 * ROW + 44, LEVEL.storm]);
  }
});

test("a call that names no section or boundary, or two moments, is refused", () => {
  const player = playerOf();
  expect(() => player.goTo("clam")).toThrow("the sections are: calm, storm");
  expect(() => player.goTo("calm", { on: "bars" })).toThrow("one of row, beat, bar, section");
  expect(() => player.cue("swell", { at: 1, time: 1 })).toThrow("not both");
  expect(() => playerOf(BAND).goTo("calm")).toThrow("the program has no sections");
});

describe("events", () => {
  function listen(player) {
    const heard = [];
    const stops = [
      player.onSection(({ section, frame }) => heard.push(`${frame / ROW} ${section}`)),
      player.onBeat(({ bar, beat, frame }) => heard.push(`${frame / ROW} ${bar}.${beat}`)),
      player.onNote(({ note, velocity, frame }) => heard.push(`${frame / ROW} ${note}@${velocity}`)),
    ];
    return { heard, stops };
  }
  const EXPECTED =
    "0 calm,0 0.0,0 60@0.25,4 0.1,8 storm,8 2.0,8 72@0.75,12 2.1,14 calm,14 3.0,14 60@0.25,18 3.1,22 4.0,26 4.1";

  test.each([1, 100, 20000])("have their exact frames in blocks of %d, and end with the score", (block) => {
    const player = playerOf();
    const { heard } = listen(player);
    player.goTo("storm", { at: 1, on: "bar" });
    while (player.frame < 40 * ROW) take(player, block);
    expect(heard.join()).toBe(EXPECTED);
  });

  test("are the same from an export, which also knows the position", () => {
    const piece = instantiate(exportWasm(assemble(SONG).program));
    const field = (name) => piece.event_field(piece[`FIELD_${name}`].value);
    const texts = {
      [piece.EVENT_SECTION.value]: () => ["calm", "storm", "calm"][field("SECTION")],
      [piece.EVENT_BEAT.value]: () => `${field("BAR")}.${field("BEAT")}`,
      [piece.EVENT_NOTE.value]: () => `${field("NOTE")}@${field("VELOCITY")}`,
    };
    const jump = ["go_to", piece.SECTION_STORM.value, piece.ON_BAR.value, piece.LOOP_OFF.value];
    perform(piece, 0, [["render", 1], jump, ["render", 4096], ["render", 13 * ROW - 4097]]);
    expect(["frame", "row", "bar", "beat", "section"].map((name) => piece[name]())).toEqual([13 * ROW, 21, 2, 1.25, 1]);
    for (let count = 0; count < 4; count++) piece.render(4096);
    const heard = [];
    for (let kind = piece.next_event(); kind; kind = piece.next_event())
      heard.push(`${field("FRAME") / ROW} ${texts[kind]()}`);
    expect(heard.join()).toBe(EXPECTED);
  });

  test("that an export's host does not take give way to newer ones", () => {
    const piece = instantiate(exportWasm(assemble(BAND).program));
    perform(piece, 0, Array(300).fill(["render", 4 * ROW]));
    const frames = [];
    while (piece.next_event()) frames.push(piece.event_field(piece.FIELD_FRAME.value));
    expect(frames).toEqual(Array.from({ length: 256 }, (_, index) => (44 + index) * 4 * ROW));
  });

  test("start when a listener does, survive a restore and a swap, and stop with it", () => {
    const player = playerOf();
    const start = player.snapshot();
    take(player, 15 * ROW);
    const { heard, stops } = listen(player);
    player.swap(player.program);
    take(player, 2 * ROW);
    player.restore(start);
    take(player, 1);
    for (const stop of stops) stop();
    take(player, 20 * ROW);
    expect(heard.join()).toBe("16 storm,16 2.0,16 72@0.75,0 calm,0 0.0,0 60@0.25");
  });

  test("tell of legato notes, the host's and an arpeggio's, with their instruments and times", () => {
    const player = playerOf(`.bpm 1500 \n .instrument line mode=legato \n .end
      .instrument runs \n arpeggio subdivision=1 \n .end`);
    const heard = [];
    player.onNote((event) => heard.push(event));
    player.noteOn("line", 50, { time: 0.01 });
    player.noteOn("line", 52, { at: 1000 });
    take(player, 10 * ROW);
    const of = (name) => heard.filter(({ instrument }) => instrument === name);
    expect(of("line")).toMatchObject([
      { note: 50, frame: 441, time: 0.01 },
      { note: 52, frame: 1000 },
    ]);
    expect(of("runs").map(({ frame }) => frame / ROW)).toEqual([0, 4, 8]);
  });
});
