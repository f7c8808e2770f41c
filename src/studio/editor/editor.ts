// The text editor, with all that it knows of the language.
import { defaultKeymap, history, historyKeymap, isolateHistory, redo, undo } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { lintKeymap, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { type ChangeSet, EditorState, type Extension, type Text, type Transaction } from "@codemirror/state";
import { drawSelection, EditorView, highlightActiveLine, keymap, lineNumbers, tooltips } from "@codemirror/view";
import type { Findings } from "../../language/analyse.ts";
import { smallestChange, type TextChange } from "../../language/edits/changes.ts";
import type { EditedSource } from "../../language/source.ts";
import { statementAt } from "../../language/words.ts";
import type { Project } from "../project.ts";
import { completing } from "./completion.ts";
import { highlighting } from "./highlight.ts";
import { help } from "./hover.ts";
import { projectSource, sourceIn } from "./knowledge.ts";
import { turnableNumbers } from "./numbers.ts";
import { pinnedTooltip } from "./pinned.ts";
import { type Sounding, setSounding, soundingMarks } from "./sounding.ts";
import { setDepths, stackGutter } from "./stack-gutter.ts";

export interface EditorHost {
  project(): Project;
  onEdit(text: string): void;
  /** With the line on which the cursor's statement starts. */
  onCursor(line: number): void;
}

export class Editor {
  /** Called after the text or the cursor has changed. */
  onUpdate: () => void = () => {};
  private readonly view: EditorView;
  private readonly extensions: Extension;

  constructor(parent: HTMLElement, host: EditorHost) {
    // The host hears first, so that the edit is being built while the editor draws it.
    const dispatchTransactions = (transactions: readonly Transaction[], view: EditorView): void => {
      const { doc, selection } = transactions.at(-1)?.state ?? view.state;
      const isEdit = transactions.some(({ docChanged }) => docChanged);
      const isUpdate = isEdit || transactions.some((each) => each.selection);
      if (isUpdate) host.onCursor(statementAt(doc, selection.main.head).line);
      if (isEdit) host.onEdit(doc.toString());
      view.update(transactions);
      if (isUpdate) this.onUpdate();
    };
    this.extensions = [
      projectSource.of(host.project),
      [lineNumbers(), stackGutter, highlighting, highlightActiveLine(), drawSelection(), bracketMatching()],
      [turnableNumbers, soundingMarks, help, pinnedTooltip, tooltips({ parent: document.body })],
      [history(), completing],
      // Mod-Enter plays.
      keymap.of([{ key: "Mod-Enter", run: () => true }]),
      keymap.of([...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap]),
      EditorState.languageData.of(() => [{ commentTokens: { line: ";" } }]),
      EditorView.contentAttributes.of({ "aria-label": "Assembly text" }),
    ];
    this.view = new EditorView({ parent, dispatchTransactions });
  }

  get source(): EditedSource {
    return sourceIn(this.view.state);
  }

  get cursor(): number {
    return this.view.state.selection.main.head;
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
    this.view.dispatch({ changes: smallestChange(old, text), annotations: isolateHistory.of("full") });
  }

  /** Returns a way to change the text as it is now. Each call replaces the last one's changes, and one undo takes back all. */
  startGesture(): (changes: readonly TextChange[]) => void {
    const { view } = this;
    const start = view.state;
    let last: { changes: ChangeSet; doc: Text } | undefined;
    return (wanted) => {
      const changes = start.changes(wanted);
      // Something else has changed the text, or nothing would.
      if (view.state.doc !== (last ?? start).doc || changes.apply(start.doc).eq(view.state.doc)) return;
      view.dispatch(
        last
          ? { changes: last.changes.invert(start.doc).compose(changes), userEvent: "input.type.compose" }
          : { changes, userEvent: "input.view" },
      );
      last = { changes, doc: view.state.doc };
    };
  }

  undo(): void {
    undo(this.view);
  }

  redo(): void {
    redo(this.view);
  }

  light(sounding: Sounding): void {
    this.view.dispatch({ effects: setSounding.of(sounding) });
  }

  show({ problems, assembled }: Findings): void {
    const depths = { effects: assembled ? setDepths.of(assembled.depths) : [] };
    this.view.dispatch(setDiagnostics(this.view.state, problems), depths);
  }

  moveCursor(position: number): void {
    this.view.dispatch({ selection: { anchor: Math.min(position, this.view.state.doc.length) } });
    this.revealCursor();
  }

  /** It scrolls only the editor, since on a phone the page may be scrolled to another panel. */
  revealCursor(): void {
    const { scrollDOM } = this.view;
    const { top, bottom } = this.view.lineBlockAt(this.cursor);
    const isHidden = top < scrollDOM.scrollTop || bottom > scrollDOM.scrollTop + scrollDOM.clientHeight;
    if (isHidden) scrollDOM.scrollTop = top - scrollDOM.clientHeight / 2;
  }

  goTo(position: number): void {
    this.moveCursor(position);
    this.view.focus();
  }
}
