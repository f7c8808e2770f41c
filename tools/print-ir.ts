// Prints a program's IR after the passes that are named, or after all: `npx tsx tools/print-ir.ts FILE [PASS...]`.
import { printIr } from "../src/compile/ir/print.ts";
import { buildModule } from "../src/compile/module.ts";
import { ALL_PASSES, type Passes } from "../src/compile/passes/selection.ts";
import { loadFile } from "../src/node/files.ts";
import { verify } from "../src/vm/program/verify.ts";

const [path, ...named] = process.argv.slice(2);
const known = Object.keys(ALL_PASSES);
if (!path || named.some((name) => !known.includes(name))) {
  console.error(`usage: print-ir.ts FILE [PASS...], where the passes are ${known.join(", ")}`);
  process.exit(2);
}
const passes = Object.fromEntries(known.map((name) => [name, !named.length || named.includes(name)])) as Passes;
console.log(
  buildModule(verify(loadFile(path).program), { passes })
    .routines.map(printIr)
    .join("\n\n"),
);
