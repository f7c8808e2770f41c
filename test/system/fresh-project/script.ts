// Uses all three entry points in Node.
import { InputError, pack, render } from "instar";
import { loadFile, type RenderReport, renderToFile } from "instar/node";
import * as web from "instar/web";

const { program } = loadFile("piece.iasm");
const report: RenderReport = await renderToFile(program, "library.wav", { seconds: 1, threads: 2 });
const { size } = await pack(program, { effort: 0 });
console.log(JSON.stringify({ seconds: report.seconds, size, sharesErrors: web.InputError === InputError }));

/** Each would pass if an entry point's types were lost. */
export function mistakes(): void {
  // @ts-expect-error
  render("text");
  // @ts-expect-error
  loadFile(1);
  // @ts-expect-error
  web.play(1);
}
