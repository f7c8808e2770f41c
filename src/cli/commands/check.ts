import type { Command } from "commander";
import { listing } from "../../asm/print/listing.ts";
import { loadBanks } from "../../node/banks.ts";
import { type Cost, measureCosts } from "../../node/cost.ts";
import { STANDARD_OUTPUT, writeWhole } from "../../node/outputs.ts";
import { plural } from "../../vm/errors.ts";
import { firstVoices } from "../../vm/program/program.ts";
import { bankOption, FILE_HELP, open } from "../common.ts";

export function checkCommand(instar: Command): void {
  instar
    .command("check")
    .description("report mistakes and warnings")
    .argument("<file>", FILE_HELP)
    .option("--list", "print each unit's bytes, real values and stack depth")
    .option("--cost", "time each instrument over the whole piece")
    .addOption(bankOption())
    .action(async (path: string, { list, cost, bank }: { list?: boolean; cost?: boolean; bank?: string[] }) => {
      const { program, origins } = open(path);
      if (list) await writeWhole(STANDARD_OUTPUT, listing(program, origins));
      if (cost) {
        const costs = measureCosts(program, await loadBanks(program, path, bank));
        await writeWhole(STANDARD_OUTPUT, costTable(costs));
      }
      const { instruments, opcodes } = program;
      const counts = [
        plural(instruments.length, "instrument"),
        plural(firstVoices(instruments)[instruments.length], "voice"),
        plural(opcodes.length - instruments.length, "unit"),
      ];
      console.error(`${path}: no mistakes in ${counts.join(", ")}`);
    });
}

function costTable(costs: readonly Cost[]): string {
  const total = costs.reduce((sum, { load }) => sum + load, 0);
  const width = Math.max("instrument".length, ...costs.map(({ instrument }) => instrument.length));
  const row = (name: string, ...cells: string[]): string =>
    `${name.padEnd(width)}${cells.map((cell) => cell.padStart(11)).join("")}\n`;
  const percent = (share: number, digits: number): string => `${(100 * share).toFixed(digits)}%`;
  return [
    row("instrument", "voices", "of a core", "share"),
    ...costs.map(({ instrument, voices, load }) =>
      row(instrument, String(voices), percent(load, 2), percent(total && load / total, 0)),
    ),
    row("all", "", percent(total, 2)),
  ].join("");
}
