// What is open in the editor. Each document keeps its own unsaved text, so opening one never loses another's edits.
import { crc32 } from "../../vm/ibc/crc32.ts";
import type { Sounds } from "../../vm/player/image.ts";
import type { Build } from "../build.ts";
import { download } from "../dom.ts";
import type { Project } from "../project.ts";
import { readDraft, removeDraft, writeDraft } from "./drafts.ts";

/** An example, a link or a dropped file. It lives in the browser, and saving downloads it. */
export class StudioDocument {
  readonly name: string;
  text: string;
  files: Project["files"];
  /** The bank and the samples that were dropped on it or found beside it. */
  sounds: Sounds = {};
  /** An example can be opened again from the library, so it needs no draft until it is edited. */
  private isExample = false;
  /** False if the browser would not keep its unsaved text. */
  isSafe = true;
  /** Called for changes that do not come from the editor: new text, includes or sounds, or a save. */
  onChange: () => void = () => {};
  /** The text of the draft as this tab last knew it. */
  private keptText?: string;
  protected savedText: string;
  protected version?: string;

  constructor(
    readonly key: string,
    original: Project,
  ) {
    const draft = readDraft(key);
    this.name = original.name;
    this.savedText = original.text;
    this.text = draft?.text ?? original.text;
    this.files = draft?.files ?? original.files;
    this.version = draft?.version;
    this.keptText = draft?.text;
  }

  /** The same content is the same document, with whatever edits it was last given. */
  static of(original: Project, isExample = false): StudioDocument {
    const key = crc32(new TextEncoder().encode(JSON.stringify(original))).toString(16);
    const document = new StudioDocument(key, original);
    document.isExample = isExample;
    document.keepDraft();
    return document;
  }

  get project(): Project {
    return { name: this.name, text: this.text, files: this.files };
  }

  get state(): string {
    return this.isEdited ? "edited" : "";
  }

  keepDraft(): void {
    this.keptText = this.text;
    this.isSafe = writeDraft(this.key, { ...this.project, version: this.version });
  }

  addSounds(sounds: Sounds): void {
    this.sounds = { ...this.sounds, ...sounds };
    this.onChange();
  }

  async save(): Promise<void> {
    download(this.name, this.text);
  }

  /** Called when another takes its place. An example that was only listened to is not work to be kept. */
  close(): void {
    if (!this.isEdited && this.isExample) this.dropDraft();
  }

  /** Tells it what the last build looked for. */
  need(_build: Omit<Build, "playable">): void {}

  /** Removes the draft, unless another tab has overwritten it since. */
  protected dropDraft(): void {
    if (readDraft(this.key)?.text === this.keptText) removeDraft(this.key);
    this.isSafe = true;
  }

  protected get isEdited(): boolean {
    return this.text !== this.savedText;
  }
}
