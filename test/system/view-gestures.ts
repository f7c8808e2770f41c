// What a hand does in the studio's arrangement and piano roll.

const PIXELS_A_SEMITONE = 6;

export function withViews({ page, read }) {
  const lane = (name) => page.locator(`#arrangement .lane[aria-label="${name}"]`).first();
  const style = (selector, name) =>
    page
      .locator(selector)
      .evaluate((node, name) => Number.parseFloat(getComputedStyle(node).getPropertyValue(name)), name);

  async function drag({ x, y }, dx, dy) {
    await page.mouse.move(x, y);
    await page.mouse.down();
    await page.mouse.move(x + dx, y + dy, { steps: 3 });
    await page.mouse.up();
  }

  return Object.assign(page, {
    barWidth: async () => (await style("#arrangement", "--row")) * (await style("#arrangement .sheet", "--bar")),

    async dragBy(locator, dx, dy, shareAcross = 0.5) {
      await locator.scrollIntoViewIfNeeded();
      const { x, y, width, height } = await locator.boundingBox();
      await drag({ x: x + width * shareAcross, y: y + height / 2 }, dx, dy);
    },

    async openBar(instrument, bar) {
      const position = { x: (await page.barWidth()) * (bar + 0.4), y: 16 };
      for (const _ of ["chooses", "opens"]) await lane(instrument).locator(".lane-body").click({ position });
      await page.waitForSelector("#piano-roll");
    },

    async dragBlock(instrument, index, { bars = 0, semitones = 0, byEdge = false }) {
      const block = lane(instrument).locator(".block").nth(index);
      await page.dragBy(
        byEdge ? block.locator(".edge") : block,
        bars * (await page.barWidth()),
        -semitones * PIXELS_A_SEMITONE,
      );
    },

    /** It scrolls the pitch into view. */
    placeOfNote: (row, cell) =>
      page.locator("#piano-roll").evaluate(
        (roll, [row, cell]) => {
          const size = (name) => Number.parseFloat(getComputedStyle(roll).getPropertyValue(name));
          const topOctave = Number(roll.querySelector(".octaves span").textContent.slice(1));
          const down = (12 * (topOctave + 3) - 1 - cell + 0.5) * size("--pitch");
          roll.scrollTop = down - roll.clientHeight / 2;
          const { left, top } = roll.querySelector(".field").getBoundingClientRect();
          return { x: left + (row + 0.4) * size("--row"), y: top + down };
        },
        [row, cell],
      ),

    async clickNote(row, cell, rows = 1) {
      await drag(await page.placeOfNote(row, cell), (rows - 1) * (await style("#piano-roll", "--row")), 0);
    },

    /** The whole text, of which the editor shows only a part. */
    async saved() {
      await page.keyboard.press("Control+s");
      await page.says("#state").toBe("saved");
      return String(read("a.iasm"));
    },
  });
}
