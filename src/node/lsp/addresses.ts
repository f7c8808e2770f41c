// Between the assembler's paths and offsets, and the protocol's URIs and positions.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Location, Range } from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { URI } from "vscode-uri";
import type { SourceFile, Span } from "../../asm/diagnostics.ts";
import { isLibraryFile } from "../../asm/expand/included-files.ts";
import { realPathOf } from "../paths.ts";

const documents = new WeakMap<SourceFile, TextDocument>();

export function documentOf(file: SourceFile): TextDocument {
  const document = documents.get(file) ?? TextDocument.create(file.path, "instar", 0, file.text);
  documents.set(file, document);
  return document;
}

export function rangeIn(file: SourceFile, from: number, to: number): Range {
  return { start: documentOf(file).positionAt(from), end: documentOf(file).positionAt(to) };
}

export function rangeOfSpan({ file, offset, length }: Span): Range {
  return rangeIn(file, offset, offset + length);
}

export class Addresses {
  /** An editor knows a file only by the URI that it gave. */
  private readonly urisByPath = new Map<string, string>();
  private libraryFolder?: string;

  /** A text that has never been saved has its URI for a path. */
  pathOf(uri: string): string {
    const { scheme, fsPath } = URI.parse(uri);
    const path = scheme === "file" ? realPathOf(fsPath) : uri;
    this.urisByPath.set(path, uri);
    return path;
  }

  uriOf(file: SourceFile): string {
    return this.urisByPath.get(file.path) ?? URI.file(isLibraryFile(file) ? this.copyOut(file) : file.path).toString();
  }

  locationOf(span: Span): Location {
    return { uri: this.uriOf(span.file), range: rangeOfSpan(span) };
  }

  /** The standard library is built in, and an editor can open only files. */
  private copyOut({ path, text }: SourceFile): string {
    if (!this.libraryFolder) {
      const folder = mkdtempSync(join(tmpdir(), "instar-library-"));
      process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
      this.libraryFolder = folder;
    }
    const copy = join(this.libraryFolder, `${path.replace(/\W/g, "-")}.iasm`);
    writeFileSync(copy, text);
    return copy;
  }
}
