// The line under the editor, and the byte count.

import type { Findings } from "../../language/analyse.ts";
import { plural } from "../../vm/errors.ts";
import { byId, element, prose, setText } from "../dom.ts";
import type { Editor } from "../editor/editor.ts";

export function showFindings({ problems, assembled }: Findings, editor: Editor, hasGoodVersion: boolean): void {
  const mistakes = problems.filter(({ severity }) => severity === "error");
  const [shown, noun] = mistakes.length ? [mistakes, "mistake"] : [problems, "warning"];
  const [first] = shown;
  const count = first ? plural(shown.length, noun) : "No mistakes";
  const place =
    first &&
    element("button", { onclick: () => editor.goTo(first.from) }, `Line ${first.line}: `, ...prose(first.message));
  const fallback = mistakes.length > 0 && hasGoodVersion && element("span", {}, "the last good version plays");
  byId("findings").replaceChildren(
    element("p", { className: first?.severity ?? "good" }, element("strong", {}, count), place, fallback),
  );
  if (assembled) setText(byId("bytes"), `${assembled.bytes.toLocaleString("en")} bytes`);
  byId("bytes").classList.toggle("stale", !assembled);
}
