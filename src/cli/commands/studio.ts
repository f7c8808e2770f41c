import { fileURLToPath } from "node:url";
import type { Command } from "commander";
import { FILE_HELP, wholeNumber } from "../common.ts";

export function studioCommand(instar: Command): void {
  instar
    .command("studio")
    .description("edit and play in a browser")
    .argument("[file]", FILE_HELP)
    .option("--port <n>", "the port on 127.0.0.1; 0 takes any that is free", wholeNumber({ min: 0, max: 65535 }))
    .option("--attach", "show the insides of plug-ins that were exported with --inspect, as they run in other programs")
    .action(
      async (file: string | undefined, { port, attach }: { port?: number; attach?: boolean }, command: Command) => {
        if (attach && file !== undefined) command.error("error: --attach takes no file");
        const { Instances } = await import("../../node/studio/instances.ts");
        const instances = attach ? new Instances() : undefined;
        const { serveStudio } = await import("../../node/studio/server.ts");
        // The command runs as a bundle in `dist/bin`.
        const pageFolder = fileURLToPath(new URL(attach ? "../attach" : "../studio", import.meta.url));
        const { address } = await serveStudio({ pageFolder, file, port, instances });
        console.log(instances ? `${address}#${instances.key}` : address);
        console.error("Open that address in a browser. Ctrl-C stops the studio.");
      },
    );
}
