// The text editor, with all that it knows of the language.
import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { lintKeymap, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState, type Extension, type Transaction } from "@codemirror/state";
import { drawSelection, EditorView, highlightActiveLine, keymap, lineNumbers, tooltips } from "@codemirror/view";
import type { Findings } from "../../language/analyse.ts";
import { statementAt } from "../../language/words.ts";
import type { Project } from "../project.ts";
import { completing } from "./completion.ts";
import { highlighting } from "./highlight.ts";
import { help } from "./hover.ts";
import { projectSource } from "./knowledge.ts";
import { turnableNumbers } from "./numbers.ts";
import { pinnedTooltip } from "./pinned.ts";
import { setDepths, stackGutter } from "./stack-gutter.ts";

export interface EditorHost {
  project(): Project;
  onEdit(text: string): void;
  /** With the line on which the cursor's statement starts. */
  onCursor(line: number): void;
}

export class Editor {
  private readonly view: EditorView;
  private readonly extensions: Extension;

  constructor(parent: HTMLElement, host: EditorHost) {
    // The host hears first, so that the edit is being built while the editor draws it.
    const dispatchTransactions = (transactions: readonly Transaction[], view: EditorView): void => {
      const { doc, selection } = transactions.at(-1)?.state ?? view.state;
      const isEdit = transactions.some(({ docChanged }) => docChanged);
      if (isEdit || transactions.some((each) => each.selection)) {
        host.onCursor(statementAt(doc, selection.main.head).line);
      }
      if (isEdit) host.onEdit(doc.toString());
      view.update(transactions);
    };
    this.extensions = [
      projectSource.of(host.project),
      [lineNumbers(), stackGutter, highlighting, highlightActiveLine(), drawSelection(), bracketMatching()],
      [turnableNumbers, help, pinnedTooltip, tooltips({ parent: document.body })],
      [history(), completing],
      // Mod-Enter plays.
      keymap.of([{ key: "Mod-Enter", run: () => true }]),
      keymap.of([...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap]),
      EditorState.languageData.of(() => [{ commentTokens: { line: ";" } }]),
      EditorView.contentAttributes.of({ "aria-label": "Assembly text" }),
    ];
    this.view = new EditorView({ parent, dispatchTransactions });
  }

  /** Shows another text, with a fresh undo history. */
  open(text: string): void {
    this.view.setState(EditorState.create({ doc: text, extensions: this.extensions }));
    this.view.scrollDOM.scrollTo(0, 0);
  }

  /** Changes only the stretch that differs, so that the cursor stays where it was. It can be undone. */
  replaceText(text: string): void {
    const old = this.view.state.doc.toString();
    if (old === text) return;
    const shorter = Math.min(old.length, text.length);
    let [start, end] = [0, 0];
    while (start < shorter && old[start] === text[start]) start++;
    while (end < shorter - start && old.at(-1 - end) === text.at(-1 - end)) end++;
    const changes = { from: start, to: old.length - end, insert: text.slice(start, text.length - end) };
    this.view.dispatch({ changes, annotations: isolateHistory.of("full") });
  }

  show({ problems, assembled }: Findings): void {
    const depths = { effects: assembled ? setDepths.of(assembled.depths) : [] };
    this.view.dispatch(setDiagnostics(this.view.state, problems), depths);
  }

  goTo(position: number): void {
    this.view.dispatch({ selection: { anchor: Math.min(position, this.view.state.doc.length) }, scrollIntoView: true });
    this.view.focus();
  }
}
