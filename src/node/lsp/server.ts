// The language server: keeps the editor's open files, and routes its requests.
import {
  CompletionTriggerKind,
  type Connection,
  DidChangeWatchedFilesNotification,
  LSPErrorCodes,
  ResponseError,
  type ServerCapabilities,
  type TextDocumentIdentifier,
  type TextDocumentPositionParams,
  TextDocumentSyncKind,
  TextDocuments,
  type TextEdit,
} from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { isLibraryFile } from "../../asm/expand/included-files.ts";
import type { NameReference } from "../../language/name-scope.ts";
import { covers, referenceAt } from "../../language/names.ts";
import { checkRenamable, isSamePlace, placesToRename, usesOf } from "../../language/rename.ts";
import type { EditedSource } from "../../language/source.ts";
import { InputError } from "../../vm/errors.ts";
import { Addresses, documentOf, rangeIn, rangeOfSpan } from "./addresses.ts";
import { completionsAt, depthHints, diagnosticsOf, documentSymbols, formattingOf, hoverAt } from "./answers.ts";
import { Workspace } from "./workspace.ts";

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
  completionProvider: { triggerCharacters: [".", "=", '"'] },
  hoverProvider: true,
  definitionProvider: true,
  referencesProvider: true,
  renameProvider: { prepareProvider: true },
  documentSymbolProvider: true,
  documentFormattingProvider: true,
  inlayHintProvider: true,
};

/** Keystrokes that come faster than this are checked once. */
const TYPING_REST_MS = 60;

/** The editor shows the message of a request that failed in this way. */
function explained<Result>(action: () => Result): Result | ResponseError {
  try {
    return action();
  } catch (error) {
    if (error instanceof InputError) return new ResponseError(LSPErrorCodes.RequestFailed, error.message);
    throw error;
  }
}

export class LanguageServer {
  private readonly documents = new TextDocuments(TextDocument);
  private readonly workspace = new Workspace();
  private readonly addresses = new Addresses();
  private checkTimer?: NodeJS.Timeout;

  constructor(private readonly connection: Connection) {}

  listen(): void {
    this.followFiles();
    this.answerAboutText();
    this.answerAboutNames();
    this.documents.listen(this.connection);
    this.connection.listen();
  }

  private followFiles(): void {
    const { connection, documents, workspace, addresses } = this;
    connection.onInitialize(({ workspaceFolders, rootUri, capabilities }) => {
      const uris = workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : []);
      workspace.folders = uris.map((uri) => addresses.pathOf(uri));
      if (capabilities.workspace?.didChangeWatchedFiles?.dynamicRegistration) {
        const watched = { watchers: [{ globPattern: "**/*.iasm" }] };
        connection.onInitialized(async () => {
          await connection.client.register(DidChangeWatchedFilesNotification.type, watched);
        });
      }
      return { capabilities: CAPABILITIES, serverInfo: { name: "instar" } };
    });
    const rescan = (): void => {
      workspace.rescan();
      this.checkSoon();
    };
    documents.onDidChangeContent(({ document }) => {
      workspace.setText(addresses.pathOf(document.uri), document.getText());
      this.checkSoon();
    });
    documents.onDidClose(({ document: { uri } }) => {
      workspace.setText(addresses.pathOf(uri));
      connection.sendDiagnostics({ uri, diagnostics: [] });
      rescan();
    });
    documents.onDidOpen(rescan);
    documents.onDidSave(rescan);
    connection.onDidChangeWatchedFiles(rescan);
  }

  /** Every open file is checked, since any of them may include the one that changed. */
  private checkSoon(): void {
    clearTimeout(this.checkTimer);
    this.checkTimer = setTimeout(() => {
      for (const { uri, version } of this.documents.all()) {
        try {
          this.connection.sendDiagnostics({ uri, version, diagnostics: diagnosticsOf(this.sourceOf({ uri })) });
        } catch (error) {
          this.connection.console.error(`${uri} could not be checked: ${(error as Error).stack}`);
        }
      }
    }, TYPING_REST_MS);
  }

  private answerAboutText(): void {
    const { connection } = this;
    connection.onCompletion((asked) => {
      const isAskedFor = asked.context?.triggerKind !== CompletionTriggerKind.TriggerCharacter;
      return completionsAt(...this.placeOf(asked), isAskedFor);
    });
    connection.onHover((asked) => hoverAt(...this.placeOf(asked)));
    connection.onDocumentSymbol(({ textDocument }) => documentSymbols(this.sourceOf(textDocument)));
    connection.onDocumentFormatting(({ textDocument }) => formattingOf(this.sourceOf(textDocument)));
    connection.languages.inlayHint.on(({ textDocument, range: { start, end } }) => {
      const source = this.sourceOf(textDocument);
      const document = documentOf(source.file);
      return depthHints(source, document.offsetAt(start), document.offsetAt(end));
    });
  }

  private answerAboutNames(): void {
    const { connection, workspace, addresses } = this;
    connection.onDefinition((asked) => {
      const [{ names, file }, position] = this.placeOf(asked);
      const included = names.includes.find(({ span }) => covers(span, file.path, position))?.file;
      if (included) return { uri: addresses.uriOf(included), range: rangeIn(included, 0, 0) };
      const reference = this.referenceOf(asked);
      return reference && addresses.locationOf(reference.definition.span);
    });
    // Every program that can see a definition may use it. The library's are looked for only around the use.
    const programsOf = ({ span, definition: { span: home } }: NameReference): EditedSource[] =>
      workspace.programsWith((isLibraryFile(home.file) ? span : home).file.path);
    connection.onReferences((asked) => {
      const reference = this.referenceOf(asked);
      if (!reference) return [];
      const { definition } = reference;
      return usesOf(definition, programsOf(reference))
        .filter((span) => asked.context.includeDeclaration || !isSamePlace(span, definition.span))
        .map((span) => addresses.locationOf(span));
    });
    connection.onPrepareRename((asked) => explained(() => rangeOfSpan(this.renamable(asked).span)));
    connection.onRenameRequest((asked) =>
      explained(() => {
        const reference = this.renamable(asked);
        const changes: Record<string, TextEdit[]> = {};
        for (const span of placesToRename(reference.definition, asked.newName, programsOf(reference))) {
          const { uri, range } = addresses.locationOf(span);
          changes[uri] = [{ range, newText: asked.newName }, ...(changes[uri] ?? [])];
        }
        return { changes };
      }),
    );
  }

  private sourceOf({ uri }: TextDocumentIdentifier): EditedSource {
    return this.workspace.sourceOf(this.addresses.pathOf(uri));
  }

  private placeOf({ textDocument, position }: TextDocumentPositionParams): [EditedSource, number] {
    const source = this.sourceOf(textDocument);
    return [source, documentOf(source.file).offsetAt(position)];
  }

  private referenceOf(asked: TextDocumentPositionParams): NameReference | undefined {
    const [{ names, file }, position] = this.placeOf(asked);
    return referenceAt(names, file.path, position);
  }

  private renamable(asked: TextDocumentPositionParams): NameReference {
    const reference = this.referenceOf(asked);
    if (!reference) throw new InputError("this is not a name that the program defines");
    checkRenamable(reference.definition);
    return reference;
  }
}
