import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { disassemble, load } from "../../src/index.ts";
import { studioOn } from "../system/studio-page.ts";
import { withViews } from "../system/view-gestures.ts";
import { SHARED } from "./folder.ts";

test("moving a block of attractor and changing one of its notes changes only those two lines", async () => {
  const { program, remarks } = load(readFileSync(`${SHARED}/data/sointu/songs/attractor.yml`), {
    path: "attractor.yml",
  });
  const text = disassemble(program, remarks);
  const page = withViews(await studioOn(text, {}, { viewport: { width: 1400, height: 900 } }));
  await page.click("#song");
  await page.dragBlock("dx", 4, { bars: -4 });
  await page.locator('.lane[aria-label="dx"] .block').nth(3).dblclick();
  await page.dragBy(page.locator(".note b").first(), 0, -24);

  const [before, after] = [text, await page.saved()].map((each) => each.split("\n"));
  expect(after).toHaveLength(before.length);
  const changed = after.flatMap((line, at) => (line === before[at] ? [] : [[before[at], line]]));
  expect(changed.map(([old]) => old.split(/ +/, 2))).toEqual([
    [".pattern", "dx_4"],
    [".track", "dx"],
  ]);
  const [[pattern], [track]] = changed;
  expect(changed.map(([, line]) => line)).toEqual([
    pattern.replace("E3 ", "F#3"),
    track.replace("*4 dx_4", "*3 dx_4 -*4bars"),
  ]);
});
