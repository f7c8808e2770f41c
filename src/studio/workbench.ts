// Keeps the document, the editor and the deck in step. Each change is built at once, or as soon as the last is done.
import { threads } from "virtual:studio-assets";
import type { Sounds } from "../vm/player/image.ts";
import { startWorker } from "../web/inline-code.ts";
import { KnownParts } from "../web/known-parts.ts";
import type { BuildRequest } from "./build.ts";
import type { Deck } from "./deck.ts";
import { byId, setText } from "./dom.ts";
import { Editor } from "./editor/editor.ts";
import { complain } from "./notices.ts";
import { showFindings } from "./panels/findings.ts";
import type { Project } from "./project.ts";
import type { StudioDocument } from "./storage/document.ts";
import { rememberOpened } from "./storage/drafts.ts";
import type { SentBuild } from "./threads/builder.ts";

/** A cursor on its way somewhere should not have a program compiled for each line that it passes. */
const CURSOR_REST_MS = 120;

export class Workbench {
  readonly editor: Editor;
  private readonly builder = startWorker(threads.builder).requests;
  private lookedUp: readonly string[] = [];
  private readonly knownParts = new KnownParts();
  private sentSounds?: Sounds;
  private openCount = 0;
  private isStale = false;
  private cursor: BuildRequest["cursor"];
  private isInspecting = true;
  private cursorTimer?: number;

  constructor(
    readonly deck: Deck,
    public document: StudioDocument,
  ) {
    this.editor = new Editor(byId("editor"), {
      project: () => this.document.project,
      onEdit: (text) => this.edit(text),
      onCursor: (line) => this.moveCursor(line),
    });
    let wasScoreless = false;
    deck.on("mode", (mode) => {
      if (wasScoreless !== (mode === "keys")) this.rebuild();
      wasScoreless = mode === "keys";
    });
    this.open(document);
  }

  open(next: StudioDocument): void {
    this.document.onChange = () => {};
    if (this.document.key !== next.key) this.document.close();
    this.document = next;
    this.cursor = undefined;
    next.onChange = () => {
      this.editor.replaceText(next.text);
      this.showName();
      this.rebuild();
    };
    rememberOpened(next.key);
    this.openCount++;
    this.deck.eject();
    setText(byId("bytes"), "");
    this.editor.open(next.text);
    next.onChange();
  }

  /** With only the files that it includes now. */
  get project(): Project {
    const { project } = this.document;
    const files = Object.entries(project.files).filter(([path]) => this.lookedUp.includes(path));
    return { ...project, files: Object.fromEntries(files) };
  }

  /** Picks one of the units that the inspected line makes; without one, the line as a whole. */
  chooseUnit(choice?: number): void {
    this.cursor &&= { line: this.cursor.line, choice };
    this.rebuild();
  }

  setInspecting(isOn: boolean): void {
    this.isInspecting = isOn;
    this.rebuild();
  }

  private edit(text: string): void {
    if (text === this.document.text) return;
    this.document.text = text;
    // The worker starts first, and the page does its own share meanwhile.
    this.rebuild();
    this.document.keepDraft();
    this.showName();
  }

  private moveCursor(line: number): void {
    if (line === this.cursor?.line) return;
    this.cursor = { line };
    clearTimeout(this.cursorTimer);
    this.cursorTimer = window.setTimeout(() => this.rebuild(), CURSOR_REST_MS);
  }

  private showName(): void {
    const { name, state } = this.document;
    setText(byId("name"), name);
    setText(byId("state"), state);
    window.document.title = `${name} · Instar`;
  }

  private async rebuild(): Promise<void> {
    this.isStale = true;
    if (this.deck.isAwaitingBuild) return;
    this.deck.isAwaitingBuild = true;
    while (this.isStale) {
      this.isStale = false;
      await this.build().catch(complain);
    }
    this.deck.isAwaitingBuild = false;
  }

  private async build(): Promise<void> {
    const { openCount, deck } = this;
    const { project, sounds } = this.document;
    const request: BuildRequest = {
      document: openCount,
      project,
      sounds: sounds === this.sentSounds ? undefined : sounds,
      cursor: this.isInspecting ? this.cursor : undefined,
      isScoreless: deck.mode === "keys",
    };
    this.sentSounds = sounds;
    const build = await this.builder.ask<SentBuild>(request);
    const playable = build.playable && {
      ...build.playable,
      compiled: this.knownParts.putBack(build.playable.compiled),
    };
    if (openCount !== this.openCount) return;
    if (playable) deck.load(playable);
    // Places in a text that has changed since would be wrong, and the next build is on its way.
    if (project.text !== this.document.text) return;
    this.lookedUp = build.lookedUp;
    this.document.need(build);
    this.editor.show(build);
    showFindings(build, this.editor, Boolean(deck.loaded));
  }
}
