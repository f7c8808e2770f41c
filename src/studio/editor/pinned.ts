// A tooltip that stays until the text or the cursor next changes.
import { StateEffect, StateField } from "@codemirror/state";
import { showTooltip, type Tooltip } from "@codemirror/view";

export const pin = StateEffect.define<Tooltip | null>();

export const pinnedTooltip = StateField.define<Tooltip | null>({
  create: () => null,
  update: (shown, { effects, docChanged, selection }) =>
    effects.find((effect) => effect.is(pin))?.value ?? (docChanged || selection ? null : shown),
  provide: (field) => showTooltip.from(field),
});
