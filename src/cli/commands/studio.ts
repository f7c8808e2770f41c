import { fileURLToPath } from "node:url";
import type { Command } from "commander";
import { FILE_HELP, wholeNumber } from "../common.ts";

export function studioCommand(instar: Command): void {
  instar
    .command("studio")
    .description("edit and play in a browser")
    .argument("[file]", FILE_HELP)
    .option("--port <n>", "the port on 127.0.0.1; 0 takes any that is free", wholeNumber({ min: 0, max: 65535 }))
    .action(async (file: string | undefined, { port }: { port?: number }) => {
      const { serveStudio } = await import("../../node/studio/server.ts");
      // The command runs as a bundle in `dist/bin`.
      const pageFolder = fileURLToPath(new URL("../studio", import.meta.url));
      const { address } = await serveStudio({ pageFolder, file, port });
      console.log(address);
      console.error("Open that address in a browser. Ctrl-C stops the studio.");
    });
}
