#!/usr/bin/env node
// The `instar` command: registers the subcommands, and turns errors into messages and exit statuses.
import { constants } from "node:os";
import { Command, CommanderError } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { InputError } from "../vm/errors.ts";
import { asmCommand } from "./commands/asm.ts";
import { checkCommand } from "./commands/check.ts";
import { conformCommand } from "./commands/conform.ts";
import { disasmCommand } from "./commands/disasm.ts";
import { exportCommand } from "./commands/export.ts";
import { fmtCommand } from "./commands/fmt.ts";
import { importCommand } from "./commands/import.ts";
import { lspCommand } from "./commands/lsp.ts";
import { packCommand } from "./commands/pack.ts";
import { playCommand } from "./commands/play.ts";
import { renderCommand } from "./commands/render.ts";
import { sizeCommand } from "./commands/size.ts";
import { studioCommand } from "./commands/studio.ts";
import { vocodeCommand } from "./commands/vocode.ts";
import { expandWildcards } from "./wildcards.ts";

const EXIT = { badInput: 1, badUsage: 2 };

const program = new Command("instar")
  .description(manifest.description)
  .version(manifest.version)
  .showHelpAfterError("(add --help to see the usage)")
  .exitOverride();
for (const addCommand of [
  renderCommand,
  playCommand,
  checkCommand,
  asmCommand,
  disasmCommand,
  importCommand,
  packCommand,
  sizeCommand,
  exportCommand,
  vocodeCommand,
  fmtCommand,
  studioCommand,
  lspCommand,
  conformCommand,
]) {
  addCommand(program);
}
program.commands.flatMap((command) => command.registeredArguments).forEach(expandWildcards);

// Leaving by `exit` lets unfinished outputs be removed.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
  process.on(signal, () => process.exit(128 + constants.signals[signal]));
}
// A failed write is reported to its caller as well.
process.stdout.on("error", () => {});

program.parseAsync().catch((error) => {
  if (error instanceof CommanderError) process.exitCode = error.exitCode && EXIT.badUsage;
  else if (!(error instanceof InputError)) throw error;
  else if ((error as NodeJS.ErrnoException).code !== "EPIPE") {
    console.error(error.place ? error.message : `error: ${error.message}`);
    process.exitCode = EXIT.badInput;
  }
});
