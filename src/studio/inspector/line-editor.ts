// The inspector's way to change the line at the cursor: a knob or a menu for each argument, or the points of a curve.
import { argumentsOn, automateArgument, isUseInBody, type LineArgument } from "../../language/edits/argument-edits.ts";
import { formCurves } from "../../language/edits/curve-edits.ts";
import { keywordOf, type PlacedStatement } from "../../language/placed-statements.ts";
import type { AssembledSong } from "../../language/song.ts";
import { button, byId, element, keepingFocus, setText } from "../dom.ts";
import type { Composer } from "../views/composer.ts";
import { curveView } from "../views/curve-view.ts";
import { knobFor, showKnob } from "./knob.ts";

export class LineEditor {
  arguments: readonly LineArgument[] = [];
  private shown?: PlacedStatement;

  constructor(readonly composer: Composer) {
    composer.watch(() => keepingFocus(byId("inspector"), () => this.update()));
  }

  private update(): void {
    const { song, line } = this.composer;
    byId("knobs").inert = !song;
    if (!song || line === this.shown) return;
    this.shown = line;
    this.arguments = line && isUseInBody(line) ? argumentsOn(song.source, line) : [];
    const curves = line?.block && keywordOf(line.block) === "form" ? formCurves(song.source, line.block) : [];
    const curve = curves.find(
      ({ head, points }) => points.length && head.offset >= (line?.from ?? 0) && head.offset < (line?.to ?? 0),
    );
    const tiles = line ? this.arguments.map((argument) => this.tileFor(song, line, argument)) : [];
    byId("knobs").replaceChildren(...(curve ? [curveView(this.composer, curve, 1)] : tiles));
  }

  private tileFor(song: AssembledSong, line: PlacedStatement, argument: LineArgument): HTMLElement {
    const { composer } = this;
    const { entry, text, dial, isWritten } = argument;
    const tile = element(
      "div",
      { className: isWritten ? "tile" : "tile unwritten", title: entry.doc },
      element("span", {}, entry.name),
    );
    if (!dial) {
      const menu = element(
        "select",
        { ariaLabel: entry.name },
        ...[...new Set([...entry.choices, text])].map((name) => new Option(name)),
      );
      menu.value = text;
      menu.onchange = () => composer.change(() => [argument.set(menu.value)]);
      tile.append(menu);
      return tile;
    }
    const readout = element("output", { ariaLive: "off" }, text);
    const knob = knobFor(
      composer,
      entry.name,
      () => argument,
      (turned) => setText(readout, turned),
    );
    showKnob(knob, text, dial.shareAt?.(0));
    tile.append(knob, readout);
    if (entry.kind.endsWith("operand") && keywordOf(line.block) === "instrument" && song.program.score.rows) {
      const automate = (): void => {
        const count = song.arrangement.curves.length;
        composer.change(() => automateArgument(song, line, argument));
        const added = composer.song?.arrangement.curves.at(count);
        if (added) composer.show(added.origin.span.offset);
      };
      tile.append(
        button("↗", automate, { className: "automate", title: "Automate", ariaLabel: `automate ${entry.name}` }),
      );
    }
    return tile;
  }
}
