import { expect, test } from "vitest";
import { assemble, render } from "../../src/index.ts";
import { pack } from "../../src/pack.ts";
import { parseNote } from "../../src/vm/program/names.ts";
import { peak } from "../support/sound.ts";
import { IS_FIREFOX, soon, studioOn } from "./studio-page.ts";
import { withViews } from "./view-gestures.ts";

const SIZE = { viewport: { width: 1400, height: 900 } };

async function viewsOn(text, options = SIZE) {
  const studio = await studioOn(text, {}, options);
  return withViews(studio);
}

const COMPOSED = `.include "presets"

.instrument kick
        kick        length=700ms
        out.s
.end

.instrument bass
        acid_bass   cutoff=200Hz resonance=80%
        out.s
.end

.instrument pad voices=4
tone:   warm_pad    cutoff=900Hz
        out.s
.end

.pattern kick_1         x . . . x . . . x . . . x . . .
.pattern bass_1         C2 . C2 . Eb2 . C2 . G2 . C2 . G2 . Bb2 .
.pattern pad_1          [C4 Eb4 G4]@75% .*27 - . . .

.track   kick           kick_1*8
.track   bass           bass_1*4 bass_1+5*2 bass_1*2
.track   pad            pad_1*2 pad_1+5 pad_1

.automation
        tone.cutoff  0:900Hz  8bars:5.7kHz
.end
`;

test("eight bars of drums, bass and chords with a sweep are composed through the views alone", async () => {
  const page = await viewsOn("");
  for (const preset of ["kick", "acid_bass", "warm_pad"]) {
    await page.click("#browse");
    await page.getByRole("button", { name: new RegExp(`^${preset}`) }).click();
  }
  await page.click("#song");

  await page.openBar("kick", 0);
  for (const row of [0, 4, 8, 12]) await page.clickNote(row, parseNote("C4"));
  await page.click("#to-song");
  await page.dragBlock("kick", 0, { bars: 7, byEdge: true });

  await page.openBar("bass", 0);
  await page.selectOption("#grid", "2");
  await page.click("#step");
  for (const key of ["z", "z", ..."aaeagagu"]) await page.keyboard.press(key);
  await page.click("#step");
  await page.click("#to-song");
  await page.dragBlock("bass", 0, { bars: 7, byEdge: true });
  for (const bar of [4, 5]) await page.dragBlock("bass", bar, { semitones: 5 });

  await page.openBar("pad", 0);
  await page.click("#longer");
  await page.clickNote(0, parseNote("C4"), 28);
  for (const name of ["G4", "Eb4"]) await page.clickNote(0, parseNote(name));
  await page
    .locator(".stem")
    .first()
    .click({ position: { x: 3, y: 8 }, force: true });
  await page.click("#to-song");
  await page.dragBlock("pad", 0, { bars: 6, byEdge: true });
  await page.dragBlock("pad", 2, { semitones: 5 });

  await page.getByRole("button", { name: "pad", exact: true }).click();
  await page.getByLabel("automate cutoff").click();
  await page.dragBy(page.getByRole("slider", { name: /point 2/ }), 0, -12);

  const text = await page.saved();
  expect(text).toBe(COMPOSED);
  const { program, warnings } = assemble(text);
  expect([program.score.rows, warnings]).toEqual([128, []]);
  expect(peak(render(program, { seconds: 1 }))).toBeGreaterThan(0.1);
});

const SONG = `.bpm 60
.instrument keys voices=3
        adsr        attack=0 sustain=100% release=0
        analog      type=sine gain=25%
        mulp
tone:   svf         cutoff=8kHz         ; open
        pan
        out.s
.end
.pattern low    A4 .*15                 ; the root
.pattern high   E5 .*7 A5 .*7
.section verse
.track   keys   low
.end
.section chorus
.track   keys   high*2
.end
.song verse chorus
`;

test("the text lights up, the bars are counted, and the cursor's place is played and looped", async () => {
  const page = await viewsOn(SONG);
  const lit = (kind) => soon(() => page.locator(`.sounding-${kind}`).allTextContents());
  await page.locator(".word-note", { hasText: "A5" }).click();
  await page.says("#dock-title").toBe("high");
  await page.click("#play-here");
  await soon(page.note).toBe(81);
  await lit("part").toEqual(["high", "chorus", "high*2", "chorus"]);
  await page.says("#row").toMatch(/^bar [23]\.[34]/);
  await page.click("#loop-here");
  expect([await page.inputValue("#loop-start"), await page.inputValue("#loop-end")]).toEqual(["16", "32"]);
  await lit("cell").toEqual(["E5"]);
  await page.click("#to-song");
  await page.click("#loop");
  await page.click("#play");
  await lit("part").toEqual([]);
  await page.getByRole("button", { name: "verse" }).click();
  await page.says("#row").toBe("bar 1.1 · row 0");
  await page.click(".ruler >> visible=true", { position: { x: (await page.barWidth()) * 2.3, y: 8 } });
  await page.says("#row").toMatch(/^bar 3\.2/);
});

test("the keyboard alone edits the arrangement and the roll, and the editor's undo takes each step back", async () => {
  const page = await viewsOn(SONG);
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await page.click("#song");
  await page.locator("#arrangement").focus();
  await press(
    "ArrowRight",
    "+",
    "Shift+ArrowUp",
    "ArrowLeft",
    "Enter",
    "Shift+ArrowDown",
    "<",
    "PageUp",
    "ArrowRight",
    "Enter",
  );
  expect(await page.saved()).toBe(
    SONG.replace("keys   low", "keys   low low+1").replace("A4 .*15         ", "Ab4@90% Ab5 .*14"),
  );
  await press(...Array(5).fill("Control+z"));
  expect(await page.saved()).toBe(SONG);
});

test("what is played on MIDI while it records is written on the grid, with its velocity", async () => {
  const page = await viewsOn(SONG.replace("A4 .*15", ".*16"));
  await page.evaluate(() => {
    window.input = {};
    navigator.requestMIDIAccess = async () => ({ inputs: new Map([["a", window.input]]) });
  });
  await page.click("#midi");
  await page.goToEndOf(10);
  await page.selectOption("#grid", "8");
  await page.click("#record");
  // Row 8 is the grid's nearest from row 4 up to row 12.
  await page.waitForFunction(() => {
    if (!/row [6-9]$/.test(document.getElementById("row").textContent)) return false;
    for (const data of [
      [0x90, 60, 64],
      [0x90, 67, 64],
    ])
      window.input.onmidimessage({ data });
    return true;
  });
  await soon(page.text).toContain(".*8 [C4 G4]@50% .*7");
});

// Playwright cannot give Firefox a touch screen.
test.skipIf(IS_FIREFOX)("on a phone, taps open a block and add a note, and a finger drags it", async () => {
  const page = await viewsOn(SONG, { viewport: { width: 390, height: 800 }, hasTouch: true, isMobile: true });
  await page.tap("#song");
  for (const _ of ["chooses", "opens"]) await page.locator(".block").first().tap();
  await page.says("#dock-title").toBe("low");
  const { x, y } = await page.placeOfNote(4, parseNote("B4"));
  await page.touchscreen.tap(x, y);
  await soon(page.text).toContain("A4 . . . B4 .*11");
  const finger = await page.context().newCDPSession(page);
  const target = await page.placeOfNote(6, parseNote("C5"));
  const head = await page.locator(".note b", { hasText: "B4" }).boundingBox();
  for (const [type, touchPoints] of [
    ["touchStart", [{ x: head.x + head.width / 2, y: head.y + head.height / 2 }]],
    ["touchMove", [target]],
    ["touchEnd", []],
  ]) {
    await finger.send("Input.dispatchTouchEvent", { type, touchPoints });
  }
  await soon(page.text).toContain("A4 . . . - . C5 .*9");
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
});

test("knobs, menus and the points of an envelope, a filter and a form change their own words", async () => {
  const form = ".control x\n.form x\n        tone.resonance 0:0% 1:50%\n.end\n";
  const page = await viewsOn(SONG + form);
  await page.goToEndOf(4);
  await page.selectOption("#knobs select[aria-label=type]", "saw");
  await page.dragBy(page.getByRole("slider", { name: "gain", exact: true }), 0, -64);
  await soon(page.text).toContain("type=saw gain=50%");
  await page.keyboard.press("Control+z");
  await soon(page.text).toContain("type=saw gain=25%");

  await page.goToEndOf(3);
  for (const part of [".knob[aria-label=attack]", "#response[aria-label='The envelope']"])
    await page.waitForSelector(part);
  await page.dragBy(page.locator("#response .point[title='decay, sustain']"), 0, 38);
  await soon(page.text).toContain("attack=0 sustain=50% release=0\n");
  await page.goToEndOf(6);
  for (const part of [".knob[aria-label=cutoff]", "#response[aria-label='The frequency response']"])
    await page.waitForSelector(part);
  const { width } = await page.locator("#response").boundingBox();
  // The picture is three decades wide.
  await page.dragBy(page.locator("#response .point"), -width / 3, 0);
  await soon(page.text).toMatch(/cutoff=(7[89]|8[0-2])0Hz +; open/);

  await page.goToEndOf(21);
  await page.dragBy(page.getByRole("slider", { name: /point 2/ }), -width / 2, -19);
  await soon(page.text).toContain("tone.resonance 0:0% 0.5:75%");
  await page.getByRole("slider", { name: "gain of keys" }).press("PageDown");
  await soon(page.text).toMatch(/out\.s +gain=/);
});

test("the mixer reads the loudness, and the header the size of the packed page", async () => {
  const text = ".instrument tone\n analog type=sine pedal gain=25% transpose=+23st\n push\n out.s gain=128\n.end\n";
  const page = await viewsOn(text);
  await page.click("#play");
  // A sine near 1 kHz on both sides is as loud in LUFS as its peak is in decibels.
  await soon(async () => Number.parseFloat(await page.textContent("#loudness"))).toBeCloseTo(-12, 0);
  const { size } = await pack(assemble(text).program, { format: "html", effort: 0 });
  await page.says("#packed").toBe(size.toLocaleString("en"));
});
