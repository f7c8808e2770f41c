// A player that spends bytes for speed: the exported WebAssembly module, behind the packed player's interface.
import { RENDER_FRAMES } from "../../compile/standalone/export-stage.ts";
import { exportBareWasm } from "../../export.ts";
import { InputError } from "../../vm/errors.ts";
import type { Program } from "../../vm/program/program.ts";
import { type JobOptions, settledProgram } from "../plan/job.ts";
import { surveyProgram } from "../plan/survey.ts";
import { stringLiteral } from "./data.ts";
import { playOnClick } from "./page.ts";

export function fastScript(source: Program, options: JobOptions): string {
  const { bank, samples, format, timeline } = options;
  if (timeline) throw new InputError("a fast player has no timeline");
  const verified = settledProgram(source, options);
  const { program } = verified;
  const { frames } = surveyProgram(verified, { bank, samples });
  const bytes = `Uint8Array.from(${stringLiteral([...exportBareWasm(program, { bank, samples })])},e=>e.charCodeAt())`;
  const isEndless = frames === undefined;

  // m: the module; g: the controls as last given; e: frames wanted; a: controls; t: audio; o: frames made; n: the frames of the last call.
  const names = JSON.stringify(program.controls.map(({ name }) => name)).replace(
    /[^ -~]|</g,
    (unsafe) => `\\u${unsafe.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  const takesControls = isEndless && format !== "html" && program.controls.length;
  const controls = takesControls ? `${names}.map((e,t)=>(e=a?.[e])>=0&&e!=g[t]&&m.set_control(t,g[t]=e));` : "";
  const step = `n=m.render(Math.min(e-o,${RENDER_FRAMES})),t.set(new Float32Array(m.memory.buffer,m.AUDIO.value,2*n),2*o)`;
  const render = `(e,a,t=new Float32Array(2*e),o=0,n)=>{${controls}for(;o<e${isEndless ? "" : "&&!m.ended()"};o+=n)${step};return t}`;
  const result = format === "html" ? playOnClick(render) : isEndless ? render : `(${render})(${frames})`;
  return `{let m=new WebAssembly.Instance(new WebAssembly.Module(${bytes})).exports,g=[];m.init(m.SEED.value);${result}}`;
}
