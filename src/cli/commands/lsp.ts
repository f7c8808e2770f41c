import { type Command, Option } from "commander";

export function lspCommand(instar: Command): void {
  instar
    .command("lsp")
    .description("run the language server for an editor, on standard input and output")
    // Editors add these by themselves.
    .addOption(new Option("--stdio").hideHelp())
    .addOption(new Option("--clientProcessId <id>").hideHelp())
    .action(async () => {
      // It is a bundle of its own beside the command's, so that no other command waits for it to load.
      await import(new URL("language-server.js", import.meta.url).href);
    });
}
