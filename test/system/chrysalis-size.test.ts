import { expect, test } from "vitest";
import { chrysalisPage } from "./chrysalis-page.ts";

// It needs only Node, and is here for its length.
test("Chrysalis fits a page of 4,096 bytes", { timeout: 400_000 }, () => {
  expect(chrysalisPage().length).toBeLessThanOrEqual(4096);
});
