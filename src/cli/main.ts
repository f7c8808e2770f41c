import { constants } from "node:os";
import { Command, CommanderError } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { InputError } from "../vm/errors.ts";
import { asmCommand } from "./asm.ts";
import { checkCommand } from "./check.ts";
import { conformCommand } from "./conform.ts";
import { disasmCommand } from "./disasm.ts";
import { exportCommand } from "./export.ts";
import { fmtCommand } from "./fmt.ts";
import { importCommand } from "./import.ts";
import { packCommand } from "./pack.ts";
import { playCommand } from "./play.ts";
import { renderCommand } from "./render.ts";
import { sizeCommand } from "./size.ts";
import { studioCommand } from "./studio.ts";
import { vocodeCommand } from "./vocode.ts";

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
  conformCommand,
]) {
  addCommand(program);
}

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
