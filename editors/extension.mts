// The VS Code extension. It carries the language server, so it needs no Instar or Node on the machine.
import type { ExtensionContext } from "vscode";
import { LanguageClient, TransportKind } from "vscode-languageclient/node";

export async function activate(context: ExtensionContext): Promise<void> {
  const server = { module: context.asAbsolutePath("language-server.js"), transport: TransportKind.stdio };
  const client = new LanguageClient("instar", "Instar", server, { documentSelector: [{ language: "instar" }] });
  context.subscriptions.push(client);
  await client.start();
}
