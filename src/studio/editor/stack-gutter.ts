// The stack's depth after each line, as a row of pips.
import { type Extension, RangeSet, StateEffect, StateField } from "@codemirror/state";
import { GutterMarker, gutter } from "@codemirror/view";
import { plural } from "../../vm/errors.ts";
import { element } from "../dom.ts";

const MOST_PIPS = 4;

class DepthMarker extends GutterMarker {
  constructor(private readonly depth: number) {
    super();
  }

  override eq({ depth }: DepthMarker): boolean {
    return depth === this.depth;
  }

  override toDOM(): Node {
    const { depth } = this;
    const pips = depth > MOST_PIPS ? [String(depth)] : Array.from({ length: depth }, () => element("i"));
    return element("span", { className: "depth", title: `${plural(depth, "signal")} on the stack` }, ...pips);
  }
}

/** By line number. */
export const setDepths = StateEffect.define<ReadonlyMap<number, number>>();

const markers = StateField.define<RangeSet<GutterMarker>>({
  create: () => RangeSet.empty,
  update(old, { effects, changes, newDoc }) {
    const depths = effects.find((effect) => effect.is(setDepths))?.value as ReadonlyMap<number, number> | undefined;
    if (!depths) return old.map(changes);
    const ranges = Array.from(depths, ([line, depth]) => new DepthMarker(depth).range(newDoc.line(line).from));
    return RangeSet.of(ranges, true);
  },
});

export const stackGutter: Extension = [
  markers,
  gutter({ class: "stack-gutter", markers: ({ state }) => state.field(markers) }),
];
