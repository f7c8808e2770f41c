// The file that `instar studio` was given: saving it, and following it and its includes as they change on disk.
import { decodeText } from "../../formats/text.ts";
import { about, InputError } from "../../vm/errors.ts";
import type { Build } from "../build.ts";
import { runJob } from "../jobs.ts";
import { announce, complain, dismiss, notify } from "../notices.ts";
import { resolvePath } from "../project.ts";
import type { Disk, DiskFile } from "./disk.ts";
import { StudioDocument } from "./document.ts";

export const FILE_KEY_PREFIX = "file:";
const POLL_MS = 400;

function textOf(name: string, file?: DiskFile): string | undefined {
  return file && about(name, () => decodeText(file.bytes));
}

export class FileDocument extends StudioDocument {
  /** A starter or an import, which is not in the file but can be made again. */
  private madeText?: string;
  private isOffline = false;
  private includes: readonly string[] = [];
  private bankFile?: string;
  private readonly known = new Map<string, DiskFile | undefined>();
  private readonly refused = new Set<string>();
  /** Reads and saves take turns, so that a save is never mistaken for another editor's change. */
  private turn: Promise<void> = Promise.resolve();

  private constructor(
    private readonly disk: Disk,
    text: string,
  ) {
    super(FILE_KEY_PREFIX + disk.opened.id, { name: disk.opened.name, text, files: {} });
  }

  static async open(disk: Disk, starter: string): Promise<FileDocument> {
    const { name, importFrom } = disk.opened;
    const source = await disk.read(importFrom ?? name);
    const imported =
      importFrom && source ? await runJob("import", { name: importFrom, bytes: source.bytes }) : undefined;
    const document = new FileDocument(disk, imported ? imported.text : (textOf(name, source) ?? starter));
    if (imported?.warnings.length) notify("import", imported.warnings.join("\n"));
    if (imported || !source) [document.madeText, document.savedText] = [document.savedText, ""];
    await document.inTurn(() => document.followFile());
    document.poll();
    return document;
  }

  override get state(): string {
    return [this.isEdited ? "unsaved" : "saved", ...(this.isOffline ? ["no server"] : [])].join(", ");
  }

  override save(version = () => this.version): Promise<void> {
    return this.inTurn(async () => {
      const { text } = this;
      const written = await this.disk.write(text, version());
      if (!written) {
        this.known.delete(this.name);
        return this.followFile();
      }
      this.settle(text, written);
      announce(`Saved ${this.name}.`);
    });
  }

  override need({ lookedUp: includes, assembled }: Omit<Build, "playable">): void {
    this.includes = includes;
    if (assembled) this.nameBank(assembled.bankFile && resolvePath(assembled.bankFile, this.name));
    if (includes.some((path) => !this.known.has(path)) || (this.bankFile && !this.known.has(this.bankFile))) {
      this.refresh();
    }
  }

  override keepDraft(): void {
    if (this.isEdited && this.text !== this.madeText) super.keepDraft();
    else this.dropDraft();
  }

  /** A recording that the text no longer names must not go on standing in for its bank. */
  private nameBank(path?: string): void {
    const old = this.bankFile;
    this.bankFile = path;
    if (!old || old === path) return;
    this.known.delete(old);
    this.addSounds({ bank: undefined });
  }

  private inTurn(action: () => Promise<void>): Promise<void> {
    const done = this.turn.then(action);
    this.turn = done.catch(() => {});
    return done;
  }

  private poll(): void {
    setTimeout(() => this.refresh().then(() => this.poll()), POLL_MS);
  }

  private async refresh(): Promise<void> {
    const wasOffline = this.isOffline;
    try {
      await this.inTurn(() => this.followFile().then(() => this.followNeighbours()));
      this.isOffline = false;
    } catch (error) {
      this.isOffline = !(error instanceof InputError);
      const { message } = error as Error;
      if (!this.isOffline && !this.refused.has(message)) complain(error);
      this.refused.add(message);
    }
    if (this.isOffline !== wasOffline) this.onChange();
  }

  /** Returns whether it has changed since it was last read. */
  private async reread(path: string): Promise<boolean> {
    const before = this.known.get(path);
    this.known.set(path, before);
    this.known.set(path, await this.disk.read(path, before));
    return this.known.get(path) !== before;
  }

  private async followFile(): Promise<void> {
    if (!(await this.reread(this.name))) return;
    const file = this.known.get(this.name);
    const theirs = textOf(this.name, file) ?? "";
    if (!file || file.version === this.version || theirs === this.text) this.settle(theirs, file?.version);
    else if (!this.isEdited) this.adopt(theirs, file.version);
    else {
      notify("conflict", `${this.name} has changed on disk, and there is unsaved text here.`, {
        "Overwrite the file": () => this.save(() => file.version).catch(complain),
        "Load the file": () => {
          StudioDocument.of({ ...this.project, name: `${this.name} (unsaved)` });
          this.adopt(theirs, file.version);
          announce("Your own text is in the library.");
        },
      });
    }
  }

  private async followNeighbours(): Promise<void> {
    for (const path of this.includes) {
      if (!(await this.reread(path))) continue;
      const text = textOf(path, this.known.get(path));
      const others = Object.entries(this.files).filter(([other]) => other !== path);
      this.files = Object.fromEntries(text === undefined ? others : [...others, [path, text]]);
      this.onChange();
    }
    const { bankFile } = this;
    // A recording is too large to be watched.
    if (!bankFile || this.known.get(bankFile) || !(await this.reread(bankFile))) return;
    this.addSounds(await runJob("sound", { name: bankFile, bytes: (this.known.get(bankFile) as DiskFile).bytes }));
  }

  private adopt(text: string, version: string): void {
    this.text = text;
    this.settle(text, version);
  }

  /** Notes what the file holds. */
  private settle(savedText: string, version?: string): void {
    [this.savedText, this.version] = [savedText, version];
    dismiss("conflict");
    this.keepDraft();
    this.onChange();
  }
}
