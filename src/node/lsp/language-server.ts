// The entry of the language server's bundle, which `instar lsp` and the VS Code extension run.
import { createConnection } from "vscode-languageserver/node";
import { LanguageServer } from "./server.ts";

new LanguageServer(createConnection(process.stdin, process.stdout)).listen();
