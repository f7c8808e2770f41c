import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { assemble, encodeWav, render, stripNames, writeBytecode } from "../../src/index.ts";
import { pack } from "../../src/pack.ts";
import { workspace } from "../support/command.ts";
import { IS_FIREFOX, serve, soon, studioOn, visit } from "./studio-page.ts";

const STATIC = pathToFileURL("dist/studio/index.html").href;
const TONE = `.control x
.instrument tone
osc:    analog      type=sine pedal gain=25% transpose=0st
        pan
        out.s
.end
.form x
        osc.transpose relative 0:0% 1:9.375%
.end
`;
const SCORE = `.bpm 10
.instrument keys
        adsr        attack=0 sustain=100% release=0
        analog      type=sine
        mulp
        out
.end
.pattern p A4 .*63 A5 .*63
.track keys p
`;
const SOINTU = `bpm: 100
rowsperbeat: 4
score: { rowsperpattern: 4, length: 1, tracks: [{ numvoices: 1, order: [0], patterns: [[81, 1, 1, 1]] }] }
patch:
  - name: <img src=x onerror=alert(1)>
    comment: <b id="injected">bold</b>
    numvoices: 1
    units:
      - { type: oscillator, parameters: { type: 0, transpose: 64, detune: 64, color: 128, shape: 64, gain: 64 } }
      - { type: out, parameters: { gain: 64 } }
`;

test("an edit is heard, and a mistake is shown while the sound goes on", async () => {
  const { page } = await studioOn(TONE);
  await page.says("#bytes").toBe(`${writeBytecode(stripNames(assemble(TONE).program)).length} bytes`);
  await page.goToEndOf(3);
  await page.keyboard.press("Control+Enter");
  await soon(page.note).toBe(60);
  await page.keyboard.type("+7st");
  await soon(page.note).toBe(67);
  await page.keyboard.type(" wdth=3");
  await page.says("#findings").toMatch(/1 mistake.*Line 3.*did you mean width/i);
  await page.says(".cm-lintRange-error").toBe("wdth");
  const clock = await page.textContent("#clock");
  await page.says("#clock").not.toBe(clock);
  expect(await page.note()).toBe(67);
});

test("words are completed and explained, and numbers are stepped and dragged", async () => {
  const { page } = await studioOn(TONE);
  await soon(() => page.locator(".depth").evaluateAll((marks) => marks.map((mark) => mark.children.length))).toEqual([
    1, 2, 0, 0,
  ]);
  await page.goToEndOf(3);
  await page.keyboard.press("Alt+ArrowUp");
  await soon(page.text).toContain("transpose=+1st");
  await page.says(".card").toContain("stored as 65");
  await page.keyboard.press("Enter");
  for (const [typed, offered] of [
    ["filt", "filterunit"],
    ["er reso", "resonance"],
    ["nance=9\nsen", "send"],
    ["d os", "osclabel"],
    ["c.wi", "widthport"],
  ]) {
    await page.keyboard.type(typed);
    await page.says(".cm-tooltip-autocomplete [aria-selected]").toContain(offered);
  }
  await page.keyboard.press("Escape");
  await page.locator(".word-unit", { hasText: "analog" }).hover();
  await page.says(".cm-tooltip-hover").toContain("Stack 0 → 1");

  const { x, y } = await page.locator(".word-number", { hasText: "25%" }).boundingBox();
  await page.mouse.move(x + 5, y + 5);
  await page.mouse.down();
  await page.mouse.move(x + 5 + 4 * 32, y + 5, { steps: 4 });
  await page.mouse.up();
  await soon(page.text).toContain("gain=50%");
  await page.keyboard.press("Control+z");
  await soon(page.text).toContain("gain=25%");
});

test("scrubbing a form is heard and seen in the inspector; mute and the limiter work", async () => {
  const { page } = await studioOn(TONE);
  await page.click("#play");
  await page.goToEndOf(3);
  await soon(() => page.getAttribute("#signal", "aria-label")).toBe("Signal peak 0.250");
  await page.getByRole("slider", { name: "x", exact: true }).press("End");
  await soon(page.note).toBe(72);
  await page.says(".modulated output").toBe("+12st");
  await page.getByLabel("mute tone").press("Enter");
  await soon(page.level).toBe(0);
  await page.getByLabel("mute tone").press("Enter");
  await page.goToEndOf(3);
  await page.keyboard.insertText("\ndbgain decibels=128\ndbgain decibels=128");
  await page.waitForSelector("#clip.lit");
  await soon(page.level).toSatisfy((level) => level > 0.05 && level <= 0.25);
});

test("a unit of the program's own is coloured, and the inspector shows its state from inside its body", async () => {
  const { page } = await studioOn(`.unit ramp -> output
        .operand    top from=0Hz to=1kHz default=500Hz
        .state      highest steps[100] long[1s]
        steps[frame] = frame % 100 / 400    ; a comment
        if gate >= 0
            highest = max(highest, top / 4)
        end
        output = steps[frame]
.end
.instrument tone
        loadval     value=+25%
        send        it.top pop
it:     ramp.s
        abs.s
        out.s
.end
.include "units"
`);
  const coloured = async (role) => (await page.locator(`.word-${role}`).allTextContents()).join(" ");
  expect(await Promise.all(["keyword", "function", "comment", "unit"].map(coloured))).toEqual([
    "if end",
    "max",
    "; a comment",
    "loadval send ramp . s abs . s out . s",
  ]);
  await page.click("#play");
  await page.goToEndOf(6);
  await page.says("#place").toBe("tone, line 13");
  await page.says(".modulated output").toBe("750Hz");
  await page.says(".state output").toBe("187.5");
  await soon(() => page.getAttribute("#signal", "aria-label")).toMatch(/peak 0\.24[78]/);
  expect(await page.getByRole("img", { name: "The contents of steps, long" }).isVisible()).toBe(true);
  /** The rows of the upper lane that are painted in a column of the picture. */
  const traceAt = (share) =>
    page.evaluate((share) => {
      const { width, height } = document.querySelector("#picture");
      const { data } = document
        .querySelector("#picture")
        .getContext("2d")
        .getImageData(share * width, 0, 1, height / 2);
      return data.findIndex((value, at) => at % 4 === 3 && value) / (2 * height);
    }, share);
  // The ramp rises from the middle of its lane to the top.
  for (const share of [0.35, 0.65]) await soon(() => traceAt(share)).toBeCloseTo((1 - share) / 2, 1);
});

/** Firefox does not tell Playwright of a download. */
const testWithDownload = test.skipIf(IS_FIREFOX);

testWithDownload(
  "Tab reaches every control, and the keyboard alone plays, seeks, shares, downloads and browses",
  async () => {
    const { page } = await studioOn(`${SCORE}.control x\n`);
    const tabTo = async (selector) => {
      for (let presses = 0; !(await page.locator(`${selector}:focus`).count()); presses++) {
        expect(presses, selector).toBeLessThan(200);
        await page.keyboard.press("Tab");
      }
    };
    const press = async (selector, key = "Enter") => {
      await tabTo(selector);
      await page.keyboard.press(key);
    };
    await page.evaluate(() =>
      addEventListener("focusin", ({ target }) => target.toggleAttribute("data-reached", true)),
    );
    for (const end of ["#midi", "#browse", "#midi"]) await tabTo(end);
    expect(await page.locator(":is(button, input, select):enabled:not([data-reached]):visible").all()).toEqual([]);

    await press("#play");
    await soon(page.note).toBe(69);
    await press("#position", "End");
    await soon(page.note).toBe(81);
    await press("#stop", "Space");
    await soon(page.level).toBe(0);
    await page.keyboard.down("a");
    await soon(page.note).toBe(60);
    await page.keyboard.up("a");
    await press("#share");
    await soon(() => page.getByLabel("Share link").inputValue()).toMatch(/#./);
    await press("[popovertarget]");
    const [file] = await Promise.all([page.waitForEvent("download"), press("#download-ibc")]);
    expect(file.suggestedFilename()).toBe("a.ibc");
    await press("#browse");
    await press("#presets button");
    await soon(page.text).toContain(".instrument kick");
    expect(await page.isVisible("#library")).toBe(false);
  },
);

test("Modnet's matrices and K88's playheads are drawn", async () => {
  const { page } = await studioOn('.include "cocoon"\n.instrument a\n modnet\n k88_orchestra\n addp.s\n out.s\n.end');
  const colourfulPixels = () =>
    page.locator("#picture").evaluate((canvas) => {
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return data.filter((red, index) => index % 4 === 0 && data[index + 1] - red > 60).length;
    });
  await page.click("#play");
  for (const [line, title] of [
    [3, /matrices/],
    [4, /Playheads/],
  ]) {
    await page.goToEndOf(line);
    await soon(() => page.getAttribute("#picture", "aria-label")).toMatch(title);
    await soon(colourfulPixels).toBeGreaterThan(50);
  }
});

test("the score is scrubbed, and keys, the pointer and MIDI play without it", async () => {
  const { page } = await studioOn(SCORE);
  await page.keyboard.down("d");
  await soon(page.note).toBe(64);
  await page.keyboard.up("d");
  await soon(page.level).toBeLessThan(0.001);
  await page.locator("#piano .white", { hasText: "G" }).hover({ position: { x: 12, y: 50 } });
  await page.mouse.down();
  await soon(page.note).toBe(67);
  await page.mouse.up();
  await page.evaluate(() => {
    window.input = {};
    navigator.requestMIDIAccess = async () => ({ inputs: new Map([["a", window.input]]) });
  });
  await page.click("#midi");
  await page.evaluate(() => window.input.onmidimessage({ data: [0x93, 74, 127] }));
  await soon(page.note).toBe(74);
  await page.evaluate(() => window.input.onmidimessage({ data: [0x93, 74, 0] }));
  await soon(page.level).toBeLessThan(0.001);

  await page.click("#play");
  await soon(page.note).toBe(69);
  await page.locator("#position").fill("70");
  await soon(page.note).toBe(81);
  await soon(() => page.getAttribute("#roll", "aria-label")).toMatch(/with [2-9] notes/);
  await page.enter("#loop-end", "8");
  await soon(page.note).toBe(69);
});

test("it follows the file and its includes, saves, and asks before it overwrites", async () => {
  const main = '.include "parts/tone"\n';
  const { page, read, write, list } = await studioOn(main, { "parts/tone.iasm": TONE });
  await page.click("#play");
  await soon(page.note).toBe(60);
  write("parts/tone.iasm", TONE.replace("0st", "2st"));
  await soon(page.note).toBe(62);
  write("a.iasm", `${main}; outside`);
  await soon(page.text).toContain("; outside");

  await page.goToEndOf(2);
  await page.keyboard.type(" and in");
  await page.keyboard.press("Control+s");
  await page.says("#state").toBe("saved");
  expect([String(read("a.iasm")), list()]).toEqual([`${main}; outside and in`, ["a.iasm", "parts"]]);

  await page.keyboard.type(", mine");
  write("a.iasm", `${main}; theirs`);
  await page.keyboard.press("Control+s");
  await page.says("#notices").toContain("has changed on disk");
  await page.reload();
  await page.says("#notices").toContain("has changed on disk");
  expect(String(read("a.iasm"))).toContain("theirs");
  await page.getByRole("button", { name: "Overwrite" }).click();
  await soon(() => String(read("a.iasm"))).toContain("in, mine");
});

test("a bank is read from beside the file, and a dropped WAV replaces it", async () => {
  const wavOf = (hertz) =>
    encodeWav(
      Float32Array.from({ length: 88200 }, (_, index) => 0.5 * Math.sin((2 * Math.PI * hertz * (index >> 1)) / 44100)),
    );
  const text = '.bank "a.wav"\n.instrument a\n orchestra voices=1 detune=0 amount=0 scatter=0 grain=1s\n out\n.end';
  const { page } = await studioOn(text, { "a.wav": wavOf(440) });
  await page.click("#play");
  await soon(page.note).toBe(69);
  await page.drop("b.wav", wavOf(880));
  await soon(page.note).toBe(81);
});

test("another format's file opens as text, and is saved beside itself", async () => {
  const { path, read } = workspace({ "song.yml": SOINTU });
  const page = await visit((await serve(path("song.yml"))).address);
  await page.click("#save");
  await page.says("#state").toBe("saved");
  expect([String(read("song.iasm")), String(read("song.yml"))]).toEqual([await page.text(), SOINTU]);
});

test("unsaved text outlasts a reload, an audition and a stopped server", async () => {
  const { page, address, stop, path, read } = await studioOn(TONE);
  await page.goToEndOf(1);
  await page.keyboard.type(" ; first");
  await page.reload();
  await soon(page.text).toContain("; first");
  await page.click("#browse");
  await page.getByRole("button", { name: /^first-light/ }).click();
  await soon(page.level).toBeGreaterThan(0.01);
  await page
    .locator("#work")
    .getByRole("button", { name: /^a\.iasm/ })
    .click();
  await soon(page.text).toContain("; first");

  await stop();
  await page.goToEndOf(1);
  await page.keyboard.type(", second");
  await page.keyboard.press("Control+s");
  await page.says("#notices").toContain("does not answer");
  await serve(path("a.iasm"), new URL(address).port);
  await page.reload();
  await page.says("#state").toBe("unsaved");
  await page.click("#save");
  await soon(() => String(read("a.iasm"))).toContain("; first, second");
});

test("from disk with no server, a dropped Sointu song plays, its words stay text, and a bad file costs nothing", async () => {
  const page = await visit(STATIC);
  await page.drop("<i id=injected>.yml", SOINTU);
  await soon(page.text).toContain('<b id="injected">bold</b>');
  await page.says("#name").toBe("<i id=injected>.iasm");
  await page.click("#play");
  await soon(page.note).toBe(69);
  await page.drop("bad.ibc", "nonsense");
  await page.says(".failure").toContain("bad.ibc: error:");
  expect(await page.locator("#injected, img:not(.cm-widgetBuffer)").count()).toBe(0);
  await page.reload();
  await soon(page.text).toContain("bold");
});

test("a share link carries includes and the seed to another copy, and does not play by itself", async () => {
  const { page } = await studioOn('.include "tone"\n', { "tone.iasm": TONE });
  await page.says("#findings").toBe("No mistakes");
  await page.enter("#seed", "77");
  await page.click("#share");
  const { hash } = new URL(await page.getByLabel("Share link").inputValue());
  const other = await visit(STATIC + hash);
  await other.says("#strips").toContain("tone");
  expect(await other.text()).toBe('.seed 77\n.include "tone"\n');
  expect(await other.evaluate(() => window.ear)).toBeUndefined();
  await other.click("#play");
  await soon(other.note).toBe(60);
  await other.goto(STATIC + hash.slice(0, -12));
  await other.says(".failure").toContain("damaged");
});

testWithDownload("downloads are the library's bytes, and an edit is heard while a long one is made", async () => {
  const { page } = await studioOn(TONE);
  const { program } = assemble(TONE);
  const bytesOf = async (label) => readFileSync(await (await page.download(label)).path());
  expect((await bytesOf("Bytecode")).equals(writeBytecode(stripNames(program)))).toBe(true);
  expect((await bytesOf("Sound")).equals(encodeWav(render(program)))).toBe(true);
  const packed = await pack(program, { format: "html", effort: 0 });
  expect((await bytesOf("Packed page")).equals(packed.bytes)).toBe(true);

  const heavy = `${TONE}.instrument load\n operators quality=16\n gain gain=1\n gain gain=1\n out\n.end\n`;
  await page.drop("heavy.iasm", heavy);
  await page.says("#strips").toContain("load");
  await page.click("#play");
  await page.getByRole("button", { name: "Download" }).click();
  await page.fill("#seconds", "3600");
  await page.click("#download-wav");
  await soon(() => page.locator("progress").evaluate(({ value }) => value)).toBeGreaterThan(0);
  await page.goToEndOf(3);
  await page.keyboard.type("+5st");
  await soon(page.note).toBe(65);
  await page.getByRole("button", { name: "Cancel" }).click();
  await page.says("#notices").not.toContain("Making");
});

test("a whole program is typed key by key, with a pause for the completions at the end of each line", async () => {
  const { page } = await studioOn("");
  const lines = [
    ".instrument a",
    "adsr",
    "analog type=sine",
    "mulp",
    "tone: svf",
    "pan",
    "out.s",
    "lfo",
    "send tone.cutoff pop",
    ".end",
  ];
  await page.focus(".cm-content");
  for (const line of lines) {
    await page.keyboard.type(line);
    if (/^(adsr|analog|mulp|pan)/.test(line)) await page.waitForSelector(".cm-tooltip-autocomplete");
    // The list takes no key in its first 75 ms.
    await page.waitForTimeout(200);
    await page.keyboard.press("Enter");
  }
  expect(await page.text()).toBe(`${lines.join("\n")}\n`);
  await page.says("#findings").toBe("No mistakes");
  await page.keyboard.type(".b");
  await page.waitForSelector(".cm-tooltip-autocomplete");
  await page.waitForTimeout(200);
  for (const key of ["ArrowDown", "Enter"]) await page.keyboard.press(key);
  await soon(page.text).toMatch(/\n\.bpm$/);
});

test("the length follows `speed`, the displays forget the last document, and a local link says so", async () => {
  const slowed = `.instrument tempo\n loadnote\n speed\n.end\n${SCORE.replace("10", "400")}.pattern t .*16 50 .*15\n.track tempo t\n`;
  const seconds = Math.floor(render(assemble(slowed).program).length / 2 / 44100);
  expect(seconds).toBeGreaterThan(6);
  const { page } = await studioOn(slowed);
  await page.says("#clock").toBe(`0:00 / ${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`);
  await page.click("#share");
  await page.says("#notices").toContain("will not open for anyone else");

  const colourfulPixels = () =>
    page.locator("#displays canvas").evaluateAll((all) =>
      all.map((canvas) => {
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        return data.filter(
          (red, index) => index % 4 === 0 && data[index + 3] > 99 && Math.abs(data[index + 1] - red) > 60,
        ).length;
      }),
    );
  await page.click("#play");
  await soon(colourfulPixels).toSatisfy((counts) => counts.every(Boolean));
  await page.drop("b.iasm", TONE);
  await soon(colourfulPixels).toEqual([0, 0, 0]);
});
