// The size of the packed page against a budget, worked out when the text has come to rest.
import { byId, setText } from "../dom.ts";
import { afterEachVersion, runJob } from "../jobs.ts";
import type { Workbench } from "../workbench.ts";

const REST_MS = 1500;
/** The full search takes long, so it runs only if it may bring a page within its budget. */
const MOST_SAVED_BY_SEARCH = 0.15;

export function setUpPackedSize(workbench: Workbench): void {
  const [readout, budget] = [byId("packed"), byId<HTMLSelectElement>("budget")];

  async function measure(signal: AbortSignal): Promise<void> {
    const program = workbench.deck.loaded?.program;
    if (!program) return;
    for (const isThorough of [false, true]) {
      const size = await runJob("packedSize", { program, sounds: workbench.document.sounds, isThorough }, { signal });
      const isOver = size > Number(budget.value);
      setText(readout, size.toLocaleString("en"));
      readout.className = isOver ? "over" : "";
      readout.title = isThorough ? "The packed page" : "The page, packed quickly; `instar pack` makes it smaller";
      if (!isOver || size * (1 - MOST_SAVED_BY_SEARCH) > Number(budget.value)) return;
    }
  }

  budget.onchange = afterEachVersion(workbench.deck, REST_MS, {
    forget: () => readout.classList.add("stale"),
    work: measure,
    fail(message) {
      setText(readout, "–");
      readout.title = message;
    },
  });
}
