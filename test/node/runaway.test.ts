// A render names the unit in which a NaN or an infinity started, and not the one that passed it on.
import { expect, test } from "vitest";
import { assemble } from "../../src/index.ts";
import { renderToFile } from "../../src/node/index.ts";
import { workspace } from "../support/command.ts";

/** Its phase goes below -1 only once the score has raised the modulator, well into the piece. */
const SAW = `.rows 16
.instrument saw
        oscillator
depth:  gain gain=0
        invgain invgain=12dB
        send wave.phase pop
wave:   oscillator type=trisaw color=0
        svf
        pan
        out.s
.end
.automation
        depth.gain steps 0:0% 3beats:100%
.end`;

const SENT = `.rows 2
.instrument source
        loadval value=100%
        invgain invgain=0
        send inlet.left pop
.end
.instrument heard
inlet:  receive.s
        out.s
.end`;

async function warningsOf(text, hasSource) {
  const { program, origins } = assemble(text, { path: "a.iasm" });
  return (await renderToFile(program, workspace().path("a.wav"), hasSource ? { origins } : {})).warnings;
}

test("the warning gives the line", async () => {
  expect(await warningsOf(SAW, true)).toEqual([
    expect.stringMatching(/at 1\.[56]\d s.*started in `oscillator`, at a.iasm:7:9$/),
  ]);
});

test("it follows a send back to another instrument, and counts units where there is no source", async () => {
  expect(await warningsOf(SENT, false)).toEqual([expect.stringMatching(/`heard`.*`invgain`, unit 2 of `source`$/)]);
});
