import { type Command, Option } from "commander";
import { STANDARD_OUTPUT, writeWhole } from "../../node/outputs.ts";
import type { SizeReport } from "../../pack/size.ts";
import { plural } from "../../vm/errors.ts";
import { withProgress } from "../progress.ts";
import { checkBudget, openForPacking, type PackingFlags, withPackingOptions } from "./pack.ts";

const HEADINGS = {
  code: "Shared code",
  unit: "Code of units",
  instrument: "Instruments",
  table: "Tables",
  score: "Score",
  sound: "Sound",
  page: "Page",
};

function row(bytes: number, text: string): string {
  return `${String(bytes).padStart(7)}  ${text}`;
}

function reportText({ size, shares, savings }: SizeReport): string {
  const groups = Object.entries(HEADINGS).flatMap(([group, heading]) => {
    const own = shares.filter((share) => share.group === group).sort((a, b) => b.bytes - a.bytes);
    const total = own.reduce((sum, { bytes }) => sum + bytes, 0);
    return own.length ? [row(total, heading), ...own.map(({ bytes, name }) => `  ${row(bytes, name)}`)] : [];
  });
  const rare = savings.map(({ bytes, name, uses }) => `  ${row(bytes, `${name} (${plural(uses, "use")})`)}`);
  return [
    ...groups,
    row(size, "In all"),
    ...(rare.length ? ["", "Without these, it would save about:", ...rare] : []),
    "",
  ].join("\n");
}

export function sizeCommand(instar: Command): void {
  withPackingOptions(instar.command("size").description("show where a packed player's bytes go"))
    .option("--page", "weigh the page, and not the deflated script")
    .addOption(new Option("--x86", "weigh the x86 player, by a model of Crinkler").conflicts("page"))
    .action(async (path: string, flags: PackingFlags & { page?: boolean; x86?: boolean }) => {
      const { program, options } = await openForPacking(path, flags, flags.x86 ? "asm" : flags.page ? "html" : "js");
      const { sizeReport } = await import("../../pack/size.ts");
      const report = await withProgress("packing", (onProgress) => sizeReport(program, { ...options, onProgress }));
      await writeWhole(STANDARD_OUTPUT, reportText(report));
      checkBudget(report.size, flags.budget);
    });
}
