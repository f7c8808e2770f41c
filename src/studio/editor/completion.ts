// The list of completions, and the keys that choose from it.
import {
  acceptCompletion,
  autocompletion,
  type CompletionContext,
  type CompletionResult,
  completionKeymap,
} from "@codemirror/autocomplete";
import { type Extension, Prec, type Text } from "@codemirror/state";
import { type KeyBinding, keymap } from "@codemirror/view";
import { suggestionsAt, WHOLE_NAME } from "../../language/completion.ts";
import { card, sourceIn } from "./knowledge.ts";

function complete({ state, pos, explicit, view }: CompletionContext): CompletionResult | null {
  // A drag in another panel also counts as typing.
  const found = view?.hasFocus && suggestionsAt(sourceIn(state), pos, explicit);
  if (!found) return null;
  const options = found.options.map(({ label, detail, text, isPreferred, help }) => ({
    label,
    detail,
    apply: text,
    boost: Number(isPreferred ?? 0),
    info: help && (() => card(help())),
  }));
  return { from: found.from, options, validFor: WHOLE_NAME };
}

/** The text as it was when the user last asked for the list or moved in it. */
let chosenIn: Text | undefined;

function choosing({ run, ...binding }: KeyBinding): KeyBinding {
  return {
    ...binding,
    run(view) {
      const isHandled = Boolean(run?.(view));
      if (isHandled) chosenIn = view.state.doc;
      return isHandled;
    },
  };
}

const keys: KeyBinding[] = [
  // The list opens by itself at the end of most lines, where Enter must still start the next one.
  { key: "Enter", run: (view) => chosenIn === view.state.doc && acceptCompletion(view) },
  // With no list open, Tab is left to the page, so that the keyboard is never trapped in the editor.
  { key: "Tab", run: acceptCompletion },
  ...completionKeymap.filter(({ key }) => key !== "Enter").map(choosing),
];

export const completing: Extension = [
  autocompletion({ override: [complete], icons: false, defaultKeymap: false }),
  Prec.highest(keymap.of(keys)),
];
