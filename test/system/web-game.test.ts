// What a game asks of `instar/web`: the clock, sound effects and fades; and calls at awkward moments.
import { afterAll, describe, expect, test } from "vitest";
import { assemble, writeBytecode } from "../../src/index.ts";
import { JUMP_SONGS, jumpTrials, LEVEL, landingIn, MARKER } from "../support/clock.ts";
import { launchChromium, openPage, serve } from "./browser.ts";

const browser = await launchChromium(["--autoplay-policy=no-user-gesture-required"]);
afterAll(() => browser.close());

const bytecodeOf = (text) => writeBytecode(assemble(text).program);
const FILES = {
  "index.html": '<!doctype html><script src="dist/instar-web.js"></script>',
  "left.ibc": bytecodeOf(".instrument a \n loadval value=100% \n out \n .end"),
  "right.ibc": bytecodeOf(".instrument a \n loadval value=100% \n aux channel=1 \n .end"),
  "keys.ibc": bytecodeOf(MARKER),
  ...Object.fromEntries(JUMP_SONGS.map(({ program }, index) => [`song${index}.ibc`, writeBytecode(program)])),
};

/** Gives the page `offline(frames, rate)` and `sidesOf(context)`. */
function helpers() {
  window.offline = (frames, rate = 44100) => new OfflineAudioContext(2, frames, rate);
  window.sidesOf = async (context) => {
    const audio = await context.startRendering();
    return [0, 1].map((side) => Array.from(audio.getChannelData(side)));
  };
}

const inPage = async (action, given) =>
  (await openPage(browser, `${await serve(FILES)}index.html`, helpers)).evaluate(action, given);

describe("an offline render", () => {
  test("hears every call that came before it, with nothing awaited", async () => {
    const heard = await inPage(async () => {
      const calls = {
        none: () => {},
        mute: (music) => music.mute("mark"),
        pause: (music) => music.pause(),
        seek: (music) => music.seek(30),
        goTo: (music) => music.goTo("storm"),
        cue: (music) => music.cue("break"),
        swap: (music) => music.swap("left.ibc"),
        fadeTo: (music) => music.fadeTo(2, { seconds: 0 }),
      };
      const levels = {};
      for (const [name, call] of Object.entries(calls)) {
        const context = offline(1100);
        const music = await Instar.play("song0.ibc", { context });
        // Messages that are ahead of the call make sure that a render would overtake it.
        for (let count = 0; count < 300; count++) music.bend(0, 0);
        call(music);
        levels[name] = (await sidesOf(context))[0][name === "swap" ? 1099 : 0];
      }
      return levels;
    });
    const { calm, storm } = LEVEL;
    expect(heard).toEqual({
      none: calm,
      mute: 0,
      pause: 0,
      seek: storm,
      goTo: storm,
      cue: storm,
      swap: 1,
      fadeTo: 2 * calm,
    });
  });

  test("still answers when it is over", async () => {
    const frame = await inPage(async () => {
      const music = await Instar.play("left.ibc", { context: offline(1280) });
      await sidesOf(music.context);
      return (await music.status()).frame;
    });
    expect(frame).toBe(1280);
  });
});

test("after stop, or the closing of its context, every promise settles", async () => {
  const outcomes = await inPage(async () => {
    const settle = (promises) =>
      Promise.all(
        promises.map((promise) =>
          promise.then(
            (result) => result?.ended ?? result ?? "done",
            ({ message }) => message,
          ),
        ),
      );
    const askAll = (music) => {
      music.mute(0);
      music.resume();
      const saved = new Uint8Array(9);
      return settle([
        music.status(),
        music.snapshot(),
        music.restore(saved),
        music.swap("right.ibc"),
        music.fadeTo(0),
        music.stop(),
      ]);
    };
    const stopped = await Instar.play("left.ibc");
    const pending = settle([stopped.status(), stopped.fadeTo(0, { seconds: 999 }), stopped.stop()]);
    const orphan = await Instar.play("left.ibc", { context: new AudioContext() });
    await orphan.context.close();
    return [await pending, await askAll(stopped), await askAll(orphan), stopped.context.state];
  });
  const [stopped, closed] = [/has been stopped/, /has been closed/].map((cause) => expect.stringMatching(cause));
  expect(outcomes).toEqual([
    [false, false, "done"],
    [true, stopped, stopped, stopped, false, "done"],
    [closed, closed, closed, closed, false, "done"],
    "closed",
  ]);
});

test("the audio session is for playback, unless the page has chosen one or nothing will be heard", async () => {
  const types = await inPage(async () => {
    const cases = [
      ["auto", {}],
      ["auto", { context: new AudioContext() }],
      ["play-and-record", {}],
      ["auto", { audioSession: "ambient" }],
      ["auto", { audioSession: "auto" }],
      ["auto", { context: offline(128) }],
    ];
    const found = [];
    for (const [type, options] of cases) {
      navigator.audioSession = { type };
      await (await Instar.play("keys.ibc", options)).stop();
      found.push(navigator.audioSession.type);
    }
    return found;
  });
  expect(types).toEqual(["playback", "playback", "play-and-record", "ambient", "auto", "auto"]);
});

test.each([
  [0, 44100],
  [1, 44100],
  [1, 48000],
])("in song %d at %d Hz, a jump lands on the bar's first frame, and its event has that time", async (song, rate) => {
  // A worklet hears a call between two of its blocks; `time` reaches the moments inside one.
  const trials = jumpTrials(JUMP_SONGS[song], 6, 3);
  const results = await inPage(
    async ([song, rate, trials]) => {
      const results = [];
      for (const { asked, landing } of trials) {
        const context = offline(2 * landing + 2000, rate);
        const music = await Instar.play(`song${song}.ibc`, { context, paused: true });
        const events = [];
        music.onSection((event) => events.push(event));
        // The music starts late, so that its clock is not the context's.
        const start = 1280 / rate;
        context.suspend(start).then(() => {
          music.resume();
          music.goTo("storm", { time: start + asked / 44100, on: "bar" });
          context.resume();
        });
        const [left] = await sidesOf(context);
        await music.status();
        results.push({ left, event: events[1] });
      }
      return results;
    },
    [song, rate, trials],
  );
  for (const [index, { left, event }] of results.entries()) {
    const { landing } = trials[index];
    const time = 1280 / rate + landing / 44100;
    expect(event).toEqual({ section: "storm", bar: 5, beat: 0, frame: landing, time: expect.closeTo(time, 9) });
    // A resampled step is halfway up half a frame before it.
    if (rate === 44100) expect(landingIn(left)).toBe(1280 + landing);
    else expect(landingIn(left)).toBe(Math.ceil((time - 0.5 / 44100) * rate));
  }
});

test("as it plays, beats and notes arrive with the context's time, and that time is refused as a frame", async () => {
  const seen = await inPage(async () => {
    const music = await Instar.play("song0.ibc", { loop: true, paused: true });
    const note = new Promise((heard) => music.onNote(heard));
    const beats = [];
    const before = music.context.currentTime;
    music.resume();
    await new Promise((done) => music.onBeat((beat) => beats.push(beat) === 4 && done()));
    const refusal = await (async () => music.cue("break", { at: music.context.currentTime + 0.1234 }))().catch(String);
    const { time, ...first } = await note;
    return {
      first,
      beats: beats.slice(0, 4),
      isOnTheClock: time >= before && time < music.context.currentTime + 0.1,
      refusal,
    };
  });
  expect(seen).toMatchObject({ first: { instrument: "mark", note: 60, velocity: 0.25, frame: 0 }, isOnTheClock: true });
  expect(seen.refusal).toMatch(/give that as `time`/);
  const [{ frame, time }] = seen.beats;
  for (const beat of seen.beats) expect(beat.time - time).toBeCloseTo((beat.frame - frame) / 44100, 6);
});

test("a sound effect has its length, gain and pan, and its handle stops it", async () => {
  const [left] = await inPage(async () => {
    const music = await Instar.play("keys.ibc", { context: offline(2000) });
    music.playNote("mark", "C5", { seconds: 0.01, pan: -1, gain: 0.5 });
    music.playNote("mark", "C5", { at: 1000 }).stop({ at: 1500 });
    return sidesOf(music.context);
  });
  expect([0, 440, 441, 999, 1000, 1499, 1500].map((frame) => left[frame])).toEqual(
    [Math.SQRT1_2, Math.SQRT1_2, 0, 0, 1, 1, 0].map(Math.fround),
  );
});

test("a crossfade keeps the power steady, starts a paused piece, and leaves the first one paused", async () => {
  const { sides, outcomes, frames } = await inPage(async () => {
    const context = offline(44100);
    const from = await Instar.play("left.ibc", { context });
    const to = await Instar.play("right.ibc", { context, paused: true });
    const overtaken = from.fadeTo(0.5);
    const fading = from.crossfadeTo(to, { seconds: 0.2 });
    context.suspend(0.25).then(() => fading.then(() => context.resume()));
    const sides = await sidesOf(context);
    const frames = [(await from.status()).frame, (await to.status()).frame];
    return { sides, outcomes: [await overtaken, await fading], frames };
  });
  const [left, right] = sides;
  expect(outcomes).toEqual([false, true]);
  expect([left[0], right[0], left[8820], right[8820]]).toEqual([1, 0, 0, 1]);
  expect(left[4410]).toBeCloseTo(Math.SQRT1_2, 6);
  expect(Math.max(...left.map((sample, frame) => Math.abs(sample ** 2 + right[frame] ** 2 - 1)))).toBeLessThan(1e-6);
  expect([frames[0] < 0.3 * 44100, frames[1] >= 44100]).toEqual([true, true]);
});
